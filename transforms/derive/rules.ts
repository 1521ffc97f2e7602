// The partial derivatives of every operator. All modes share this table.
import type { Builder } from "../../src/ir/builder.js";
import { constant, FALSE, numberOf } from "../../src/ir/ir.js";
import type { Constant, Operand } from "../../src/ir/ir.js";
import type { Operator } from "../../src/ir/operators.js";

type Number = Operand | number;

/**
 * A partial derivative: the product of `factors`, or one over `over`, negated if `minus`. A weight is
 * multiplied by one factor after the other, because their product can be out of range where the
 * weighted one is not: the slope of 1 / y at 1e200 is −1e-400.
 */
export interface Partial {
  readonly factors: readonly Operand[];
  readonly over?: Operand;
  readonly minus?: boolean;
}

interface Context {
  /** The first two operands, all of them, and the result. */
  readonly x: Operand;
  readonly y: Operand;
  readonly all: readonly Operand[];
  readonly r: Operand;
  /** The position of the operand that the partial is with respect to. */
  readonly k: number;
  readonly c: (operator: Operator, ...operands: Number[]) => Operand;
}

type Rule = (context: Context) => Number | Partial | undefined;

const product = (...factors: Operand[]): Partial => ({ factors });
const minus = (...factors: Operand[]): Partial => ({ factors, minus: true });
const named = (name: "LOG2E" | "LOG10E"): Constant => ({
  ...constant(Math[name]),
  spelling: `Math.${name}`,
});
/** `value`, except that it is 0 where `at` is 0. */
const zeroAtZero = (c: Context["c"], at: Operand, value: Operand): Operand =>
  c("select", c("===", at, 0), 0, value);
/** The product is accurate near ±1, and the square's slope near 0. */
const oneMinusSquare = ({ c, x }: Context): Operand =>
  c("withSlope", c("*", c("-", 1, x), c("+", 1, x)), c("negate", c("*", x, x)));

const fixedPower = ({ c, x, y, r }: Context, exponent: number): ReturnType<Rule> => {
  if (exponent === 0) return undefined;
  if (exponent < 0) return product(zeroAtZero(c, x, c("/", 1, x)), zeroAtZero(c, x, c("*", y, r)));
  if (exponent === 1 || exponent === 2) return exponent === 1 ? 1 : c("*", 2, x);
  const lower = Number.isInteger(2 * exponent) ? exponent - 1 : c("-", y, 1);
  const slope = c("*", y, c("**", x, lower));
  return exponent > 1 ? slope : zeroAtZero(c, x, slope);
};

const power: Rule = (context) => {
  const { c, x, y, r, k } = context;
  if (k === 1) return c("select", c("<=", x, 0), 0, c("times", r, c("Math.log", x)));
  const known = numberOf(y);
  if (known !== undefined) return fixedPower(context, known);
  // Where the exponent has no slope, it has none in the slope of the base either.
  const exponent = c("select", c("<=", x, 0), c("stopGradient", y), y);
  const isFalling = c("<=", y, 0);
  const lower = c("select", isFalling, r, c("**", x, c("-", exponent, 1)));
  return product(
    c("select", isFalling, zeroAtZero(c, x, c("/", 1, x)), 1),
    c("select", c("select", c("===", x, 0), c("<", y, 1), FALSE), 0, c("*", exponent, lower)),
  );
};

const extreme =
  (beats: "<" | ">"): Rule =>
  ({ c, all, r, k }) => {
    if (all.length === 2)
      return c(
        "select",
        c(beats, all[k], all[1 - k]),
        1,
        c("select", c("===", all[0], all[1]), 0.5, 0),
      );
    const ties = all
      .map((operand) => c("select", c("===", operand, r), 1, 0))
      .reduce((a, b) => c("+", a, b));
    return c("select", c("===", all[k], r), c("/", 1, ties), 0);
  };

const RULES: { readonly [O in Operator]?: Rule } = {
  "+": () => 1,
  "-": ({ k }) => (k === 0 ? 1 : minus()),
  "*": ({ c, x, y, k }) => (x !== y ? [y, x][k] : k === 0 ? c("*", 2, x) : undefined),
  "/": ({ c, y, r, k }) =>
    k === 1 ? minus(c("/", 1, y), r) : numberOf(y) ? { factors: [], over: y } : c("/", 1, y),
  "%": ({ c, x, y, r, k }) => (k === 0 ? 1 : c("Math.round", c("/", c("-", r, x), y))),
  "**": power,
  negate: () => minus(),
  toNumber: () => 1,
  cast: () => 1,
  times: ({ x, y, k }) => [y, x][k],
  withSlope: ({ k }) => (k === 1 ? 1 : undefined),
  "Math.abs": ({ c, x }) => c("Math.sign", x),
  "Math.acos": (it) => minus(it.c("/", 1, it.c("Math.sqrt", oneMinusSquare(it)))),
  "Math.acosh": ({ c, x }) =>
    c("/", 1, c("*", c("Math.sqrt", c("-", x, 1)), c("Math.sqrt", c("+", x, 1)))),
  "Math.asin": (it) => it.c("/", 1, it.c("Math.sqrt", oneMinusSquare(it))),
  "Math.asinh": ({ c, x }) => c("/", 1, c("Math.hypot", x, 1)),
  "Math.atan": ({ c, x }) => {
    const scale = c("stopGradient", c("/", 1, c("Math.max", 1, c("Math.abs", x))));
    return product(scale, c("/", 1, c("+", scale, c("*", c("*", scale, x), x))));
  },
  "Math.atan2": ({ c, x, y, k }) => {
    const radius = c("Math.hypot", x, y);
    return {
      factors: [1, [y, x][k]].map((side) => zeroAtZero(c, radius, c("/", side, radius))),
      minus: k === 1,
    };
  },
  "Math.atanh": (it) => it.c("/", 1, oneMinusSquare(it)),
  "Math.cbrt": ({ c, r }) => zeroAtZero(c, r, c("/", 1, c("*", c("*", 3, r), r))),
  "Math.cos": ({ c, x }) => minus(c("Math.sin", x)),
  "Math.cosh": ({ c, x }) => c("Math.sinh", x),
  "Math.exp": ({ r }) => r,
  "Math.expm1": ({ c, x }) => c("Math.exp", x),
  "Math.f16round": () => 1,
  "Math.fround": () => 1,
  "Math.hypot": ({ c, all, r, k }) => zeroAtZero(c, r, c("/", all[k], r)),
  "Math.log": ({ c, x }) => c("/", 1, x),
  "Math.log10": ({ c, x }) => c("/", named("LOG10E"), x),
  "Math.log1p": ({ c, x }) => c("/", 1, c("+", 1, x)),
  "Math.log2": ({ c, x }) => c("/", named("LOG2E"), x),
  "Math.max": extreme(">"),
  "Math.min": extreme("<"),
  "Math.pow": power,
  "Math.sin": ({ c, x }) => c("Math.cos", x),
  "Math.sinh": ({ c, x }) => c("Math.cosh", x),
  // A root is often divided by, and that rule has the same reciprocal.
  "Math.sqrt": ({ c, r }) => zeroAtZero(c, r, c("*", 0.5, c("/", 1, r))),
  "Math.tan": ({ c, r }) => c("+", 1, c("*", r, r)),
  // The first form needs no further call, but cancels in the tails.
  "Math.tanh": ({ c, x, r }) => {
    const square = c("*", r, r);
    return c("select", c("<", square, 0.99), c("-", 1, square), c("**", c("Math.cosh", x), -2));
  },
};

export const hasRule = (operator: Operator): boolean => operator in RULES;

/** The partial of `result = operator(…args)` with respect to `args[k]`; `undefined` where it is 0. */
export function partial(
  builder: Builder,
  operator: Operator,
  args: readonly Operand[],
  result: Operand,
  k: number,
): Partial | undefined {
  const rule = RULES[operator];
  if (!rule) throw new Error(`no derivative rule for ${operator}`);
  const found = rule({
    x: args[0],
    y: args[1],
    all: args,
    r: result,
    k,
    c: (...parts) => builder.compute(...parts),
  });
  if (typeof found === "number") return found === 1 ? product() : product(constant(found));
  return found && "kind" in found ? product(found) : found;
}

/**
 * Whether 0 × ∞ counts as 0 inside this operator's rule. A square is a product like any other, and
 * the slope of a sine is neither 0 nor infinite at any floating-point number.
 */
export function letsZeroWin(operator: Operator, args: readonly Operand[]): boolean {
  const isSquare = (operator === "**" || operator === "Math.pow") && numberOf(args[1]) === 2;
  return operator !== "*" && operator !== "Math.sin" && !isSquare;
}
