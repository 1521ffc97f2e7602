// Finds where numbers are rounded, and tells rounding to decimals from the taking of an index or a remainder.
import { keyOf, numberOf } from "../ir/ir.js";
import type { Fn, Instruction, Operand } from "../ir/ir.js";
import { isOneOf } from "../ir/operators.js";
import { isOnly, Primitive } from "../ir/types.js";
import { definitions, walk } from "../ir/walk.js";
import { Quantities } from "./quantities.js";

export interface Rounding {
  readonly it: Instruction;
  /** What is rounded. */
  readonly operand: Operand;
  readonly isToDecimals: boolean;
}

const TO_WHOLE = ["Math.round", "Math.floor", "Math.ceil", "Math.trunc"];

const applies = (it: Instruction | undefined, ...operators: string[]): boolean =>
  it?.op === "compute" && isOneOf(it.operator, operators);
const isNumber = ({ type }: Operand): boolean => isOnly(type, Primitive.number);

function isPowerOfTen(operand: Operand): boolean {
  const known = numberOf(operand);
  return known !== undefined && known !== 1 && /^1e/.test(known.toExponential());
}

export function findRoundings(fn: Fn): Rounding[] {
  const instructions: Instruction[] = [];
  walk(fn.block, (it) => instructions.push(it));
  const made = definitions(fn.block);
  const quantities = new Quantities(made);
  const usersOf = ({ results }: Instruction, ...operators: string[]): Instruction[] =>
    instructions.filter((it) => it.args.includes(results[0]) && applies(it, ...operators));

  /** What `it` makes a whole number of: also by `~~x` or `x | 0`. */
  const madeWhole = (it: Instruction | undefined): Operand | undefined => {
    const inner = it && made.get(it.args[0]);
    if (applies(it, "~")) return applies(inner, "~") ? inner!.args[0] : undefined;
    const isWhole = applies(it, ...TO_WHOLE) || (applies(it, "|") && numberOf(it!.args[1]) === 0);
    return isWhole ? it!.args[0] : undefined;
  };

  const isToDecimals = (rounding: Instruction): boolean => {
    let scaled = madeWhole(rounding)!;
    const shift = made.get(scaled);
    if (applies(shift, "+", "-") && applies(made.get(shift!.args[0]), "*")) [scaled] = shift!.args;
    const scaling = made.get(scaled);
    if (!scaling || !applies(scaling, "*", "/")) return false;
    const undoings = usersOf(rounding, "*", "/").filter(({ args }) =>
      scaling.args.some((scale) => args.some((arg) => quantities.areEqual(arg, scale))),
    );
    const isUndone = applies(scaling, "*") && undoings.some((it) => applies(it, "/"));
    // In `x - floor(x / 10) * 10` the slope 0 is the one that is wanted.
    const leavesRemainder = [rounding, ...undoings]
      .flatMap((it) => usersOf(it, "-"))
      .flatMap(({ args }) => args)
      .some((arg) => [scaled, ...scaling.args].some((it) => quantities.areEqual(arg, it)));
    return (isUndone || scaling.args.some(isPowerOfTen)) && !leavesRemainder;
  };

  /** What makes the text that `it` turns into a number. */
  const textParsedBy = (it: Instruction | undefined): Instruction | undefined => {
    const parses =
      applies(it, "toNumber") ||
      (it?.op === "foreign" && /^(Number|(Number\.)?parseFloat)\($/.test(it.parts[0]));
    return parses ? made.get(it!.args[0]) : undefined;
  };

  /** The number in `x + "e2"`, which moves the decimal point without a rounding error. */
  const shiftedIn = (text: Instruction | undefined): Operand | undefined => {
    if (!text || !(applies(text, "+") || text.op === "foreign")) return undefined;
    const suffix = text.op === "foreign" ? text.parts[1]?.slice(1) : keyOf(text.args[1]);
    const isExponent = /^e[+-]?(\d|$|\$)/.test(suffix ?? "");
    return isExponent ? text.args[0] : shiftedIn(made.get(text.args[0]));
  };

  /** The number in `Number(x.toFixed(2))`, `Number(Math.round(x + "e2") + "e-2")` and their kin. */
  const roundedAsText = (it: Instruction): Operand | undefined => {
    const text = textParsedBy(it);
    if (text?.op === "foreign" && /^\.to(Fixed|Precision)\(/.test(text.parts[1] ?? ""))
      return text.args[0];
    const whole = shiftedIn(text);
    const scaled = whole && madeWhole(made.get(whole));
    const source = scaled && made.get(scaled);
    return shiftedIn(textParsedBy(source) ?? source);
  };

  return instructions.flatMap((it) => {
    const whole = madeWhole(it);
    const operand = whole ?? roundedAsText(it);
    return operand && isNumber(operand)
      ? [{ it, operand, isToDecimals: !whole || isToDecimals(it) }]
      : [];
  });
}
