// Checks a tangent and second derivatives against differences, and an adjoint against the tangent.
import { objectsIn } from "./containers.js";
import { markOf } from "./dependencies.js";
import { Point } from "./point.js";
import type { AnyFunction, Probe } from "./point.js";
import { slopesOf } from "./slopes.js";
import { tabulate } from "./verdict.js";
import type { Comparison, Verification } from "./verdict.js";

export interface Verifiable {
  readonly f: AnyFunction;
  readonly tangent: AnyFunction;
  readonly adjoint?: AnyFunction;
  /** The function of the mode `hvp`, whose products are compared with differences of its gradient. */
  readonly hvp?: AnyFunction;
  /** The arguments by name, in the order of the signature. They are left as they were. */
  readonly at: Readonly<Record<string, unknown>>;
  /** The independent parameters. Default: all. */
  readonly wrt?: readonly string[];
  /** Relative to the largest entry of a row. Default: 1e-6, or 1e-3 in single precision. */
  readonly tolerance?: number;
}

/** With more inputs or outputs, this many are taken singly and the rest only all at once. */
const MAX_SINGLE = 50;

function probesFor(names: readonly string[], what: string): Probe[] {
  const count = Math.min(names.length, MAX_SINGLE);
  const probes = Array.from({ length: count }, (_, k): Probe => {
    const index = Math.round((k * (names.length - 1)) / Math.max(count - 1, 1));
    return { name: names[index], entries: [[index, 1]] };
  });
  if (count === names.length) return probes;
  const entries = names.map((_, k) => [k, 0.5 + Math.floor(markOf(k) / 2 ** 45) / 16] as const);
  return [...probes, { name: `(all ${what})`, entries }];
}

const along = ({ entries }: Probe, numbers: ArrayLike<number>): number =>
  entries.reduce((sum, [index, size]) => sum + size * numbers[index], 0);

const largestFinite = (numbers: readonly number[]): number =>
  numbers.reduce((most, it) => (Math.abs(it) < Infinity ? Math.max(most, Math.abs(it)) : most), 0);

/** Some numbers as a function of the inputs, and what is claimed for their slopes. */
interface Claim {
  readonly names: readonly string[];
  readonly centre: readonly number[];
  /** Gives the numbers for the arguments as they are. */
  readonly evaluate: () => number[];
  /** One for each direction. */
  readonly columns: readonly number[][];
}

interface Steps {
  readonly start: readonly number[];
  readonly directions: readonly Probe[];
  readonly tolerance: number;
  /** The relative accuracy of the numbers. */
  readonly precision: number;
}

const rowSizes = ({ names, columns }: Claim): number[] =>
  names.map((_, i) => largestFinite(columns.map((column) => column[i])));

/** It adds the directions along which the numbers have a kink to `kinks`. */
function byDifferences(point: Point, steps: Steps, claim: Claim, kinks: Set<string>): Comparison[] {
  const { start, directions, tolerance, precision } = steps;
  const { names, centre, evaluate, columns } = claim;
  const sizes = rowSizes(claim);
  return directions.flatMap((direction, j) => {
    const scale = largestFinite(direction.entries.map(([index]) => start[index]));
    const moved = (shift: number): number[] | undefined => point.moved(direction, shift, evaluate);
    const slopes = slopesOf(moved, centre, scale, precision);
    const scales = slopes.map(({ value }, i) => largestFinite([sizes[i], value]));
    if (slopes.some(({ gap }, i) => gap > 1e-3 * scales[i] + 1e-9)) kinks.add(direction.name);
    return slopes.map(({ value, error }, i): Comparison => ({
      output: names[i],
      input: direction.name,
      got: columns[j][i],
      expected: value,
      allowed: tolerance * scales[i],
      doubt: error,
      size: scales[i],
    }));
  });
}

function byTangent(
  { directions }: Steps,
  claim: Claim,
  rowFor: (weights: Probe) => number[],
  tolerance = 1e-9,
): Comparison[] {
  const sizes = rowSizes(claim);
  return probesFor(claim.names, "outputs").flatMap((weights) => {
    const row = rowFor(weights);
    const size = along(weights, sizes);
    return directions.map((direction, j): Comparison => ({
      output: weights.name,
      input: direction.name,
      got: along(direction, row),
      expected: along(weights, claim.columns[j]),
      allowed: tolerance * size,
      doubt: Number.isFinite(along(weights, claim.centre)) ? 0 : Infinity,
      size,
    }));
  });
}

function gradientClaim(point: Point, { directions }: Steps, hvp: AnyFunction): Claim {
  const evaluate = (): number[] => point.secondOrder(hvp, { name: "", entries: [] }, "grad");
  point.restore();
  return {
    names: point.names(point.inputs).map((name) => `(∂return/∂${name})`),
    centre: evaluate(),
    evaluate,
    columns: directions.map((direction) => point.secondOrder(hvp, direction, "hvp")),
  };
}

function compareAt(point: Point, subject: Verifiable): Verification {
  const { f, tangent, adjoint, hvp } = subject;
  const start = point.values(point.inputs);
  const directions = probesFor(point.names(point.inputs), "inputs");
  const result = point.explore(f);
  const centre = point.values(point.outputs, result);
  const names = point.names(point.outputs, result);
  const layout = point.layout(result);
  if (directions.length === 0 || names.length === 0)
    throw new RangeError(`There are no ${names.length ? "inputs" : "outputs"} at this point`);
  const isSingle = Array.from(objectsIn([subject.at, result])).some(
    (object) => object instanceof Float32Array,
  );
  const tolerance = subject.tolerance ?? (isSingle ? 1e-3 : 1e-6);
  const precision = isSingle ? 2 ** -23 : Math.max(2 ** -51, tolerance ** 2 / 2 ** 12);
  const steps = { start, directions, tolerance, precision };
  const claim: Claim = {
    names,
    centre,
    evaluate: () => point.values(point.outputs, point.call(f)),
    columns: directions.map((direction) => point.tangent(tangent, direction)),
  };

  const kinks = new Set<string>();
  const checks = new Map([["tangent / differences", byDifferences(point, steps, claim, kinks)]]);
  if (adjoint) {
    const rowFor = (weights: Probe): number[] => point.adjoint(adjoint, weights, layout);
    checks.set("adjoint / tangent", byTangent(steps, claim, rowFor, subject.tolerance));
  }
  if (hvp) {
    const second = gradientClaim(point, steps, hvp);
    checks.set("Hessian / differences", byDifferences(point, steps, second, kinks));
  }
  const values = names.map((name, i) => [name, centre[i]] as const);
  const nonFinite = new Map(values.filter(([, value]) => !Number.isFinite(value)));
  return tabulate([...checks], [...kinks], nonFinite);
}

/** Compares `tangent` with differences of `f`, and the others as they are given. It calls each many times. */
export function verifyDerivatives(subject: Verifiable): Verification {
  const unknown = subject.wrt?.find((name) => !(name in subject.at));
  if (unknown !== undefined) throw new RangeError(`wrt names ${unknown}, which is not in at`);
  const point = new Point(subject.at, subject.wrt);
  try {
    return compareAt(point, subject);
  } finally {
    point.restore();
  }
}
