/** Prints a table as Prettier would lay it out, so that it can be pasted into a page. */
export function printTable(
  headings: readonly string[],
  rows: readonly (readonly string[])[],
): void {
  const widths = headings.map((heading, j) =>
    Math.max(3, heading.length, ...rows.map((row) => row[j].length)),
  );
  for (const cells of [headings, widths.map((width) => "-".repeat(width)), ...rows])
    console.log(`| ${cells.map((cell, j) => cell.padEnd(widths[j])).join(" | ")} |`);
  console.log();
}

/** Two significant digits, or the nearest whole number from 10 on. */
export const figure = (value: number): string =>
  value < 9.95 ? value.toPrecision(2) : Math.round(value).toLocaleString("en");

export function duration(seconds: number): string {
  if (seconds >= 1) return `${figure(seconds)} s`;
  return seconds >= 1e-3 ? `${figure(seconds * 1e3)} ms` : `${figure(seconds * 1e6)} µs`;
}
