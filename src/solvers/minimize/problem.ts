// The user's functions and bounds, on flat lists.
import { multiply } from "../../runtime/linear/products.js";
import { Numbers } from "../../runtime/numbers.js";
import { buildMatrix, forEachEntry } from "../../runtime/linear/pattern.js";
import type { SparseMatrix } from "../../runtime/linear/pattern.js";
import { checkFinite, checkIsFunction, checkLimit } from "../common/checks.js";
import { checkEntries, toSparse } from "../common/matrices.js";
import { addMultiple } from "../common/vectors.js";
import { Layout } from "./layout.js";
import type { MinimizeOptions } from "./types.js";

export interface Point {
  readonly x: Float64Array;
  readonly value: number;
  readonly gradient: Float64Array;
  /** The equalities come first. */
  readonly constraints: Float64Array;
  readonly jacobian: SparseMatrix;
}

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export const project = ({ lower, upper }: Box, x: Float64Array): Float64Array =>
  x.map((entry, j) => Math.min(Math.max(entry, lower[j]), upper[j]));

/** Whether a bound keeps number `j` of `x` from going down a `slope`. */
export const isHeld = ({ lower, upper }: Box, x: Float64Array, j: number, slope: number): boolean =>
  (slope >= 0 && x[j] === lower[j]) || (slope <= 0 && x[j] === upper[j]);

/** The gradient of f + multipliers · c. */
export function lagrangianGradient(point: Point, multipliers: Float64Array): Float64Array {
  const gradient = multiply(point.jacobian, multipliers, true);
  addMultiple(gradient, 1, point.gradient);
  return gradient;
}

const KINDS = ["equalities", "inequalities"] as const;
type Kind = (typeof KINDS)[number];

const areFinite = (values: Float64Array): boolean => values.every(Number.isFinite);

export class Problem<X> implements Box {
  readonly layout: Layout<X>;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly start: Point;
  /** How many constraints there are. */
  readonly counts = { equalities: 0, inequalities: 0 };
  readonly maxStep: number;
  evaluations = 0;

  constructor(private readonly options: MinimizeOptions<X>) {
    checkIsFunction("minimize", "gradient", options.gradient);
    for (const kind of KINDS)
      if (options[kind] !== undefined) checkIsFunction("minimize", kind, options[kind]);
    checkLimit("minimize", options.maxEvaluations);
    this.maxStep = options.maxStep ?? Infinity;
    if (!(this.maxStep > 0))
      throw new RangeError(`minimize: maxStep must be positive, but is ${this.maxStep}`);
    const layout = (this.layout = new Layout(options.x0));
    if (layout.size === 0) throw new RangeError("minimize: x0 has no numbers");
    const x0 = layout.numbersOf("x0", options.x0);
    this.checkNumbers("x0", x0);
    this.lower = layout.numbersOf("lower", options.lower, -Infinity);
    this.upper = layout.numbersOf("upper", options.upper, Infinity);
    this.lower.forEach((lower, j) => {
      const upper = this.upper[j];
      if (!(lower <= upper && lower < Infinity && upper > -Infinity))
        throw new RangeError(
          `minimize: the bounds of ${layout.nameOf("x0", j)}, ${lower} and ${upper}, leave it no value`,
        );
    });
    this.start = this.evaluate(project(this, x0))!;
  }

  get isOutOfEvaluations(): boolean {
    return this.evaluations >= (this.options.maxEvaluations ?? 15_000);
  }

  /** `undefined` if anything there is not finite, which at the start is an error. */
  evaluate(x: Float64Array): Point | undefined {
    const isStart = this.evaluations++ === 0;
    const name = `gradient(${isStart ? "x0" : "x"})`;
    const { value, grad } = this.options.gradient(this.layout.shaped(x)) ?? {};
    if (typeof value !== "number")
      throw new TypeError(`minimize: ${name} must return { value, grad }, as fGrad does`);
    if (!Number.isFinite(value)) {
      if (isStart) throw new RangeError(`minimize: ${name}.value is ${value}, not a finite number`);
      return undefined;
    }
    const fields = Object.entries(grad ?? {});
    if (fields.length !== 1 || Array.isArray(grad))
      throw new TypeError(
        `minimize: ${name}.grad must be a record with one field, the gradient by x. Name that parameter with @wrt`,
      );
    const [[field, shadow]] = fields;
    const gradient = this.layout.numbersOf(`${name}.grad.${field}`, shadow);
    if (isStart) this.checkNumbers(`${name}.grad.${field}`, gradient);

    const [first, second] = KINDS.map((kind) => this.constraintsAt(kind, x, isStart));
    const constraints = new Float64Array([...first.values, ...second.values]);
    const jacobian = buildMatrix(constraints.length, x.length, (i, add) =>
      i < first.values.length
        ? forEachEntry(first.jacobian, i, add)
        : forEachEntry(second.jacobian, i - first.values.length, add),
    );
    const isFinite = [gradient, constraints, jacobian.values].every(areFinite);
    return isFinite ? { x, value, gradient, constraints, jacobian } : undefined;
  }

  private constraintsAt(
    kind: Kind,
    x: Float64Array,
    isStart: boolean,
  ): { values: Float64Array; jacobian: SparseMatrix } {
    const name = `${kind}(${isStart ? "x0" : "x"})`;
    const given = this.options[kind]?.(this.layout.shaped(x)) ?? { value: [], jacobian: [] };
    if (given.value === undefined || given.jacobian === undefined)
      throw new TypeError(`minimize: ${name} must return { value, jacobian }, as fJacobian does`);
    const values = Float64Array.from(new Numbers(given, ["value"]).values());
    if (isStart) this.counts[kind] = values.length;
    if (values.length !== this.counts[kind])
      throw new RangeError(
        `minimize: ${name}.value has ${values.length} numbers, but had ${this.counts[kind]} at x0`,
      );
    const jacobian = toSparse(
      "minimize",
      `${name}.jacobian`,
      given.jacobian,
      values.length,
      x.length,
    );
    if (isStart) {
      checkFinite("minimize", `${name}.value`, values);
      checkEntries("minimize", `${name}.jacobian`, jacobian);
    }
    return { values, jacobian };
  }

  private checkNumbers(name: string, numbers: Float64Array): void {
    const j = numbers.findIndex((entry) => !Number.isFinite(entry));
    if (j >= 0)
      throw new RangeError(
        `minimize: ${this.layout.nameOf(name, j)} is ${numbers[j]}, not a finite number`,
      );
  }
}
