// Warnings about the code of packages, which the user did not write and cannot change.
import type { Diagnostic, Span } from "../diagnostics.js";
import { isInstalled } from "../files/paths.js";
import { numberOf, ZERO } from "../ir/ir.js";
import type { Fn, Instruction, Operand } from "../ir/ir.js";
import { walk } from "../ir/walk.js";

/**
 * Whether `test` compares a length or a determinant with 0. What is divided by that has no derivative
 * there by any formula, unlike a quotient such as (eˣ − 1) / x.
 */
export function guardsLength(test: Instruction, fn: Fn): boolean {
  const computed = new Map<Operand, Instruction>();
  walk(fn.block, (it) => void (it.op === "compute" && computed.set(it.results[0], it)));
  const isMadeBy = (value: Operand, ...operators: string[]): boolean => {
    const it = computed.get(value);
    return it?.op === "compute" && operators.includes(it.operator);
  };
  const isSumOfProducts = (value: Operand): boolean =>
    isMadeBy(value, "+", "-") &&
    computed.get(value)!.args.every((term) => isMadeBy(term, "*", "**") || isSumOfProducts(term));
  return test.args.some(
    (arg, k) =>
      numberOf(test.args[1 - k] ?? ZERO) === 0 &&
      (isMadeBy(arg, "Math.sqrt", "Math.hypot") || isSumOfProducts(arg)),
  );
}

/** Moves each warning in a package to the user's call that leads there, where one of a kind is enough. */
export function atOwnLines(warnings: readonly Diagnostic[], entry: Span): Diagnostic[] {
  const distinct = new Map<unknown, Diagnostic>();
  for (const warning of warnings) {
    const { at, calls = [], message } = warning;
    if (!at || !isInstalled(at.file.path)) {
      distinct.set(warning, warning);
      continue;
    }
    const depth = calls.findLastIndex((call) => !isInstalled(call.at.file.path));
    const own = calls[depth]?.at ?? entry;
    const place = `${at.file.path.replace(/^.*node_modules[\\/]/, "")}:${at.file.text.slice(0, at.start).split("\n").length}`;
    const key = `${own.file.path} ${own.start} ${message}`;
    if (!distinct.has(key))
      distinct.set(key, {
        ...warning,
        message: `in ${place}, ${message}`,
        at: own,
        calls: calls.slice(0, Math.max(depth, 0)),
      });
  }
  return [...distinct.values()];
}
