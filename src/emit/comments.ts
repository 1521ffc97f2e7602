import type { Span } from "../diagnostics.js";
import { lineNumber } from "../positions.js";
import { commentText } from "./line.js";

const MAX_LENGTH = 56;

/** The comment that ties a part of a reverse sweep to the statement that it undoes. */
export function undoingComment(statement: Span, entryPath: string): string {
  const { file, start, end } = statement;
  const [firstLine] = file.text
    .slice(start, Math.min(end, start + 4 * MAX_LENGTH))
    .split(/[\r\n\u2028\u2029]/);
  const characters = [...headOf(firstLine).replace(/\s*[{;]?\s*$/, "")];
  const excerpt =
    characters.length > MAX_LENGTH
      ? `${characters.slice(0, MAX_LENGTH).join("")}…`
      : characters.join("");
  const where = file.path === entryPath ? "line " : `${file.path.split(/[\\/]/).at(-1)}:`;
  return `// ${commentText(`${where}${lineNumber(statement)}: ${excerpt}`)}`;
}

/** A loop's or an `if`'s line without its body, which gets comments of its own. */
function headOf(line: string): string {
  if (!/^(for|while|if|switch)\b/.test(line)) return line;
  let depth = 0;
  for (let k = line.indexOf("("); k >= 0 && k < line.length; k++) {
    depth += Number(line[k] === "(") - Number(line[k] === ")");
    if (depth === 0) return line.slice(0, k + 1);
  }
  return line;
}
