// The augmented Lagrangian of Hestenes, Powell and Rockafellar: f + Σ λc + ½ρc², where an inequality's
// term is constant once λ + ρc < 0. Without constraints it is f.
import { magnitudes, multiply } from "../../runtime/linear/products.js";
import { norm } from "../common/vectors.js";
import type { Point } from "./problem.js";

/** At first a constraint gives way by about 1/STIFFNESS of the length of x. */
const STIFFNESS = 100;
/** The penalties grow when an update of the multipliers leaves more than this share of the misfit. */
const SLOW = 0.25;
const GROWTH = 10;
const MAX_GROWTH = 1e12;
/** A step may not take a constraint beyond this multiple of its size at the start. */
const FURTHEST = 10;

export class Lagrangian {
  multipliers: Float64Array;
  penalties: Float64Array;
  /** How much each constraint changes over the length of x. */
  private readonly sizes: Float64Array;
  private lastMisfit = Infinity;
  private growth = 1;

  constructor(
    start: Point,
    private readonly equalities: number,
    private readonly ctol: number,
  ) {
    const { rowStart, values } = start.jacobian;
    const length = Math.max(1, norm(start.x));
    const objectiveSize = length * norm(start.gradient) || 1;
    this.sizes = start.constraints.map(
      (c, i) =>
        Math.max(Math.abs(c), length * norm(values.subarray(rowStart[i], rowStart[i + 1]))) || 1,
    );
    this.multipliers = new Float64Array(this.sizes.length);
    this.penalties = this.sizes.map((size) => (STIFFNESS * objectiveSize) / size / size);
  }

  /** Whether no penalty has made the constraints hold. */
  get isExhausted(): boolean {
    return this.growth > MAX_GROWTH;
  }

  /** Whether constraint `i` has a say where its value is `c`. */
  isActive(i: number, c: number): boolean {
    return i < this.equalities || this.multipliers[i] + this.penalties[i] * c > 0;
  }

  /** The derivatives by the constraints, which estimate their true multipliers. */
  estimates(constraints: Float64Array): Float64Array {
    return constraints.map((c, i) =>
      this.admissible(i, this.multipliers[i] + this.penalties[i] * c),
    );
  }

  /** An inequality's multiplier is not negative. */
  admissible(i: number, multiplier: number): number {
    return i < this.equalities ? multiplier : Math.max(multiplier, 0);
  }

  value({ value, constraints }: Point): number {
    return constraints.reduce((sum, given, i) => {
      const c = this.isActive(i, given) ? given : -this.multipliers[i] / this.penalties[i];
      return sum + c * (this.multipliers[i] + 0.5 * this.penalties[i] * c);
    }, value);
  }

  violation({ constraints }: Point): number {
    return constraints.reduce((most, c, i) => Math.max(most, Math.abs(this.admissible(i, c))), 0);
  }

  /** Far from the constraints, f may fall faster than any penalty rises. */
  isNear({ constraints }: Point): boolean {
    return constraints.every((c, i) => Math.abs(this.admissible(i, c)) <= FURTHEST * this.sizes[i]);
  }

  /** Whether each constraint holds, with equality where it has a multiplier. */
  holdsAt({ x, constraints, jacobian }: Point, multipliers: Float64Array): boolean {
    if (constraints.length === 0) return true;
    const terms = multiply(magnitudes(jacobian), x.map(Math.abs));
    return constraints.every((c, i) => {
      const allowed = this.ctol * Math.min(1, this.sizes[i]) + 16 * Number.EPSILON * terms[i];
      return (i < this.equalities || multipliers[i] > 0 ? Math.abs(c) : c) <= allowed;
    });
  }

  /** About how much the minimum rises if the multipliers become `next`. */
  gainFrom(next: Float64Array): number {
    return next.reduce(
      (sum, it, i) => sum + (it - this.multipliers[i]) ** 2 / this.penalties[i],
      0,
    );
  }

  update(next: Float64Array, point: Point): void {
    const misfit = norm(
      next.map((it, i) => (it - this.multipliers[i]) / this.penalties[i] / this.sizes[i]),
    );
    if (misfit > SLOW * this.lastMisfit && !this.holdsAt(point, next)) {
      this.penalties = this.penalties.map((penalty) => GROWTH * penalty);
      this.growth *= GROWTH;
    }
    this.multipliers = next;
    this.lastMisfit = misfit;
  }
}
