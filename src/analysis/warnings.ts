// Derivatives that are right by the rules and still unlikely to be what the user wants.
import type { Diagnostic, Span } from "../diagnostics.js";
import { isInstalled } from "../files/paths.js";
import { numberOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { EQUALITIES, isOneOf } from "../ir/operators.js";
import { isOnly, Primitive } from "../ir/types.js";
import { contains, functionsFrom } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { numberPlaces, WRITES } from "./flow.js";
import { atOwnLines, guardsLength } from "./package-warnings.js";
import { isSilenced, placesAbove } from "./remarks.js";
import type { WarningKind } from "./remarks.js";
import { findRoundings } from "./roundings.js";
import type { Rounding } from "./roundings.js";
import { findSearches } from "./searches.js";

const WHERE = "on or above this line, a call that leads here, or the function";

export const WARNINGS: Record<
  Exclude<WarningKind, "constant">,
  { message: string; hint: string }
> = {
  equality: {
    message:
      "this test selects a different formula at one exact value, where the derivative is that of the formula and may not be that of the function",
    hint: "Use one formula on both sides, or a series around the value.",
  },
  bisection: {
    message:
      "this search sees an input only through comparisons, so the derivative of what it finds is that of its first bracket, and not that of the root",
    hint: "Put the search in a function with `@implicit residual`.",
  },
  adaptive: {
    message:
      "this loop chooses its steps by the error of the values, and cannot see that of the derivatives, which may be far larger",
    hint: "Limit the step to what the derivatives need, or take fixed steps.",
  },
  rounding: {
    message: "rounding to decimals has the derivative 0, so none passes through here",
    hint: `For the derivative of the unrounded number, write \`// adgen-straight-through\` ${WHERE}.`,
  },
};

/** The ways out where the usual one is to edit the code. */
const IN_PACKAGE: Partial<Record<WarningKind, string>> = {
  equality: "Keep the arguments off that value, or give the function a rule with `@partialsOf`.",
  bisection: "Call it from a function of your own with `@implicit residual`.",
};

interface Suspect {
  readonly kind: keyof typeof WARNINGS;
  readonly it: Instruction;
  readonly fn: Fn;
}

function warningsOf(suspects: readonly Suspect[], entry: Span): Diagnostic[] {
  const found = suspects.flatMap(({ kind, it: { op, at }, fn }): Diagnostic[] => {
    if (!at || isSilenced(kind, [at, ...placesAbove(fn, entry)])) return [];
    const { message, hint: usual } = WARNINGS[kind];
    const hint = (isInstalled(at.file.path) && IN_PACKAGE[kind]) || usual;
    const where = kind === "rounding" ? "there" : WHERE;
    return [
      {
        category: "warning",
        message,
        hint: `${hint} If this is meant, write \`// adgen-ignore ${kind}\` ${where}.`,
        at: op === "loop" ? { ...at, end: at.start + 1 } : at,
        calls: fn.calls,
      },
    ];
  });
  return atOwnLines(found, entry);
}

/** For tidied code, which shows the searches that keep their state in records or step in helpers. */
export const findLateWarnings = (root: Fn, analyse: () => Activity, at: Span): Diagnostic[] =>
  warningsOf(findSearches(root, analyse), at);

/** `at` is the name of the differentiated function. */
export function findWarnings(activity: Activity, name: string, at: Span): Diagnostic[] {
  const { root, varied, useful } = activity;
  const losesDerivative = ({ it, operand, isToDecimals }: Rounding): boolean =>
    isToDecimals && varied.has(operand) && useful.has(it.results[0]);
  const suspects = functionsFrom(root).flatMap((fn): Suspect[] => [
    ...shortcutsIn(fn, activity).map((it): Suspect => ({ kind: "equality", it, fn })),
    ...findRoundings(fn)
      .filter(losesDerivative)
      .map(({ it }): Suspect => ({ kind: "rounding", it, fn })),
  ]);
  const found = warningsOf([...suspects, ...findSearches(root, () => activity)], at);
  if (!isConstantFunction(activity) || isSilenced("constant", [at])) return found;
  const message = `the result of \`${name}\` does not depend on any independent parameter, so its derivatives are all zero`;
  const hint =
    "Check `@wrt`, and look for rounding, comparisons or `stopGradient` on the way. If this is meant, write `// adgen-ignore constant` above the function.";
  return [...found, { category: "warning", message, hint, at }];
}

function isConstantFunction({ root, varied, written, flow }: Activity): boolean {
  const isVaried = (it: Operand): boolean =>
    varied.has(it) || numberPlaces(it.type).some((place) => varied.has(place));
  const receives = (k: number): boolean =>
    numberPlaces(root.params[k].type, (shape) => flow.written.has(shape)).some((place) =>
      varied.has(place),
    );
  return !root.block.yields.some(isVaried) && !written.some(receives);
}

/** The comparisons of an active number with a constant that decide which numbers are computed. */
function shortcutsIn(fn: Fn, activity: Activity): Instruction[] {
  const tests = new Map<Operand, Instruction[]>();
  const found = new Set<Instruction>();
  const isShortcut = (it: Instruction): boolean =>
    it.op === "compute" &&
    isOneOf(it.operator, EQUALITIES) &&
    it.args.some((arg, k) => activity.isActive(arg) && Number.isFinite(numberOf(it.args[1 - k]))) &&
    // What a built-in's model compares is attributed to the user's call.
    it.at !== undefined &&
    !(isInstalled(it.at.file.path) && guardsLength(it, fn)) &&
    /^case\b|^[^(]*(\([^]*\)[^(]*)?[!=]=/.test(it.at.file.text.slice(it.at.start, it.at.end));
  const throws = (arm: Block): boolean =>
    arm.body.some((it) => it.op === "throw" || (it.op === "if" && it.blocks.every(throws)));
  const matters = (it: Instruction): boolean =>
    (WRITES.has(it.op) && activity.carries(it.args[0])) ||
    (it.op === "call" &&
      activity.isActiveFunction(it.callee) &&
      contains(it.callee.block, (inner) => WRITES.has(inner.op)));
  const visit = (block: Block): void => {
    for (const it of block.body) {
      it.blocks.forEach(visit);
      const decidedBy = (operands: Operand[]): Instruction[] =>
        operands.flatMap((operand) => tests.get(operand) ?? []);
      if (isShortcut(it)) tests.set(it.results[0], [it]);
      else if (it.op === "compute" && isOnly(it.results[0].type, Primitive.boolean))
        tests.set(it.results[0], decidedBy(it.args));
      if (it.op !== "if" || it.blocks.some(throws)) continue;
      it.results.forEach((result, k) => {
        if (isOnly(result.type, Primitive.boolean))
          tests.set(result, decidedBy([it.args[0], ...it.blocks.map((arm) => arm.yields[k])]));
      });
      if (
        it.results.some((result) => activity.carries(result)) ||
        it.blocks.some((arm) => contains(arm, matters))
      )
        for (const test of decidedBy(it.args)) found.add(test);
    }
  };
  visit(fn.block);
  return [...found];
}
