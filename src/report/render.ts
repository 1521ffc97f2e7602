import path from "node:path";
import { styleText } from "node:util";
import { isError, type Problem } from "./problem.js";

type Style = Parameters<typeof styleText>[0];

const LABELS: Record<Problem["category"], string> = {
  invalid: "error",
  unsupported: "error",
  internal: "internal error",
  warning: "warning",
};

/** A path as messages show it. */
export function shownPath(file: string): string {
  return path.relative(".", file).replaceAll(path.sep, "/") || ".";
}

export function placeOf({ file, line, column }: Pick<Problem, "file" | "line" | "column">): string {
  return line === undefined ? shownPath(file) : `${shownPath(file)}:${line}:${column}`;
}

/** The chain of calls, innermost first like a stack trace, and the way out. */
export function notesOf({ calls, hint }: Problem): string[] {
  const chain = calls.map((call) => `in ${call.callee}, called at ${placeOf(call)}`).reverse();
  return hint === undefined ? chain : [...chain, `help: ${hint}`];
}

/** The text that the command prints for `problem`. */
export function formatProblem(problem: Problem, options: { colour?: boolean } = {}): string {
  const paint = (style: Style, text: string): string =>
    options.colour ? styleText(style, text, { validateStream: false }) : text;
  const tone = isError(problem) ? "red" : "yellow";
  const label = paint(tone, LABELS[problem.category]);
  const frame = problem.frame?.replace(/(?<=^ +\|\s+)\^+$/gm, (marks) => paint(tone, marks));
  return [
    `${paint("bold", placeOf(problem))}: ${label}: ${problem.message}`,
    ...(frame === undefined ? [] : [frame]),
    ...notesOf(problem).map((note) => `  ${note}`),
  ].join("\n");
}

export function printProblems(problems: readonly Problem[]): void {
  const colour = process.stderr.isTTY && process.stderr.hasColors();
  for (const problem of problems) process.stderr.write(`${formatProblem(problem, { colour })}\n\n`);
}
