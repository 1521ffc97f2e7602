/**
 * Prints the headings and returns a function that prints a row at once, so that a long run shows
 * its progress. Pad a heading to widen its column; one that ends in a space is aligned left.
 */
export function startTable(...headings: string[]): (...cells: (string | number)[]) => void {
  const printRow = (...cells: (string | number)[]): void => {
    const padded = cells.map((cell, j) => {
      const width = headings[j].length;
      return headings[j].endsWith(" ") ? `${cell}`.padEnd(width) : `${cell}`.padStart(width);
    });
    console.log(padded.join("  ").trimEnd());
  };
  printRow(...headings);
  return printRow;
}
