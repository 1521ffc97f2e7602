// Every operator that the code list knows, with each operand active alone and together.
import path from "node:path";
import { beforeAll, describe, test } from "vitest";
import { MODES } from "../src/frontend/tags/modes.js";
import { ARITHMETIC, BITWISE, COMPARISONS, MATH_FUNCTIONS } from "../src/ir/operators.js";
import { check } from "./support/check.js";
import type { Callable } from "./support/check.js";
import { Batch, FIXTURES } from "./support/fixtures.js";
import type { Values } from "./support/values.js";

const OPERANDS = ["x, y", "x, x", "x, 1.7", "1.7, y"];
const EXPONENTS = ["0", "1", "2", "3", "-1", "-2", "0.5", "1.5", "-0.5", "0.1"];
const VALUES = [-2.43, -0.61, 0.34, 0.83, 1.27, 7.19];
/** Their slope is 1 by convention, which differences cannot confirm. */
const ROUNDINGS = ["fround", "f16round"];

const math = Math as unknown as Record<string, Callable>;
// Node has it from version 24. Any rounding serves to try the rule.
math.f16round ??= (x) => Math.fround(x as number);

function callsOf(name: string) {
  const variadic = ["max", "min", "hypot"].includes(name) ? ["x", "x, y, 0.5", "y, x, y"] : [];
  const lists = math[name].length === 1 ? ["x"] : [...OPERANDS, ...variadic];
  return lists.map((list) => `Math.${name}(${list})`);
}

const formulas = [
  ...MATH_FUNCTIONS.flatMap(callsOf),
  ...[...ARITHMETIC, ...BITWISE].flatMap((it) =>
    OPERANDS.map((list) => list.replace(",", ` ${it}`)),
  ),
  ...COMPARISONS.map((it) => `x ${it} y ? x * y : x / y`),
  ...EXPONENTS.map((exponent) => `x ** ${exponent}`),
  ...["-x", "+x", "~x", "Number(x)", "x as number", "!x ? x : y"],
];

const source = path.join(FIXTURES, "rules.ts");
const modes = MODES.filter((mode) => ["tangent", "adjoint", "grad", "hessian"].includes(mode));
const text = formulas.map(
  (formula, k) => `/** @differentiable ${modes.join(" ")} */
    export function f${k}(x: number, y: number): number { return ${formula}; }`,
);

describe("the rule for", () => {
  let modules: { original: Values; derived: Values };
  beforeAll(async () => {
    modules = await new Batch([source], new Map([[source, text.join("\n")]])).load(source);
  });

  test.each(formulas.map((formula, k) => [formula, `f${k}`]))("%s", (formula, name) => {
    const f = modules.original[name] as Callable;
    const derived = Object.fromEntries(
      Object.entries(modules.derived).map(([key, it]) => [
        key.replace(new RegExp(`^${name}(?!\\d)`), "f"),
        it,
      ]),
    );
    const points = VALUES.flatMap((x) => VALUES.map((y) => ({ x, y: y + 0.1 }))).filter(
      ({ x, y }) => Number.isFinite(f(x, y)),
    );
    const isRounding = ROUNDINGS.some((it) => formula.includes(it));
    check({ f, derived }, points, isRounding ? points.map(() => [1, 0]) : []);
  });
});
