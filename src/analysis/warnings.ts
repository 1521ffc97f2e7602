// Derivatives that are right by the rules and still unlikely to be what the user wants.
import type { Diagnostic, Span } from "../diagnostics.js";
import { isInstalled } from "../files/paths.js";
import type { Fn, Instruction, Operand } from "../ir/ir.js";
import { functionsFrom } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { numberPlaces } from "./flow.js";
import { atOwnLines } from "./package-warnings.js";
import { isSilenced, placesAbove } from "./remarks.js";
import type { WarningKind } from "./remarks.js";
import { findRoundings } from "./roundings.js";
import type { Rounding } from "./roundings.js";
import { findSearches } from "./searches.js";
import { findShortcuts } from "./shortcuts.js";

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
  const suspects = [
    ...findShortcuts(activity).map((found): Suspect => ({ kind: "equality", ...found })),
    ...functionsFrom(root).flatMap((fn) =>
      findRoundings(fn)
        .filter(losesDerivative)
        .map(({ it }): Suspect => ({ kind: "rounding", it, fn })),
    ),
  ];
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
