// Tells whether arithmetic gives 0 whatever its inputs are, by trying it on irregular ones.
import type { Instruction, Operand } from "../../src/ir/ir.js";

/** Relative to the terms that cancel. */
const ROUNDING = 1e-12;

/** How many operations are looked through. */
const DEPTH = 200;

type Compute = (...operands: number[]) => number | boolean;

const OPERATORS: Record<string, Compute | undefined> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "**": (a, b) => a ** b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  "===": (a, b) => a === b,
  negate: (a) => -a,
  times: (a, b) => a * b,
  select: (condition, a, b) => (condition ? a : b),
  stopGradient: (a) => a,
  withSlope: (a) => a,
};

const computeOf = (operator: string): Compute | undefined =>
  OPERATORS[operator] ?? Reflect.get(Math, operator.replace("Math.", ""));

export class Samples {
  private readonly values = new Map<Operand, number>();

  /** `zero` has the value 0, and what no arithmetic defines lies between 0.5 and 1.5. */
  constructor(
    zero: Operand,
    private readonly definitionOf: (value: Operand) => Instruction | undefined,
  ) {
    this.values.set(zero, 0);
  }

  valueOf(value: Operand, depth = DEPTH): number {
    if (value.kind === "constant") return Number(value.value);
    if (!this.values.has(value)) this.values.set(value, this.evaluate(value, depth));
    return this.values.get(value)!;
  }

  private evaluate(value: Operand, depth: number): number {
    const it = this.definitionOf(value);
    const compute = depth > 0 && it?.op === "compute" && computeOf(it.operator);
    if (!compute) return 1 + Math.sin(this.values.size ** 2) / 2;
    const operands = it.args.map((arg) => this.valueOf(arg, depth - 1));
    const result = Number(compute(...operands));
    const isSum = it.operator === "+" || it.operator === "-";
    return isSum && Math.abs(result) < ROUNDING * Math.abs(operands[0]) ? 0 : result;
  }

  vanishes(value: Operand): boolean {
    return this.valueOf(value) === 0;
  }
}
