// Checks a tangent against differences, and an adjoint against the tangent, at one point.
import { forEachPlace, isNumberList, keysOf, objectsIn, stepTo } from "./containers.js";
import { snapshot } from "./saved.js";
import { markOf } from "./dependencies.js";
import { Numbers } from "./numbers.js";
import type { Shadows } from "./passes.js";
import { shadowsOf, zerosLike } from "./shadow.js";
import { slopesOf } from "./slopes.js";
import { copyShadow } from "./transfer.js";
import { tabulate } from "./verdict.js";
import type { Comparison, Verification } from "./verdict.js";

type AnyFunction = (...args: never[]) => unknown;

export interface Verifiable {
  readonly f: AnyFunction;
  readonly tangent: AnyFunction;
  readonly adjoint?: AnyFunction;
  /** The arguments by name, in the order of the signature. They are left as they were. */
  readonly at: Readonly<Record<string, unknown>>;
  /** The independent parameters. Default: all. */
  readonly wrt?: readonly string[];
  /** Relative to the largest entry of a row. Default: 1e-6, or 1e-3 in single precision. */
  readonly tolerance?: number;
}

/** With more inputs or outputs, this many are taken singly and the rest only all at once. */
const MAX_SINGLE = 50;

/** A direction or a set of weights. */
interface Probe {
  readonly name: string;
  readonly entries: readonly (readonly [index: number, size: number])[];
}

function namesOfNumbers(shadow: unknown, name: string): string[] {
  const names: string[] = [];
  forEachPlace([shadow], [0], "", (part, key, above) => {
    const path = above ? above + stepTo(key) : name;
    if (typeof part === "number") names.push(path);
    if (isNumberList(part)) for (let k = 0; k < part.length; k++) names.push(path + stepTo(k));
    return path;
  });
  return names;
}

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

/** Runs the functions at one point, each time from the same memory. */
class Point {
  readonly inputs: readonly string[];
  /** The result, and the arguments that the function changes. */
  readonly outputs: string[] = ["return"];
  readonly restore: () => void;
  private readonly args: Shadows;

  constructor(private readonly subject: Verifiable) {
    this.args = { ...subject.at };
    this.inputs = subject.wrt ?? Object.keys(this.args);
    this.restore = snapshot([this.args]);
  }

  /** The numbers under some keys of `d`, in the layout that the values have now. */
  numbers(d: Shadows, names: readonly string[], result?: unknown): number[] {
    const values: Shadows = { ...this.args, return: result };
    const parts = names.map((name) => copyShadow(values[name], d[name], undefined));
    return Array.from(new Numbers(parts, keysOf(parts)).values());
  }

  values(names: readonly string[], result?: unknown): number[] {
    return this.numbers({ ...this.args, return: result }, names, result);
  }

  names(names: readonly string[], result?: unknown): string[] {
    const values: Shadows = { ...this.args, return: result };
    return names.flatMap((name) => namesOfNumbers(zerosLike(values[name]), name));
  }

  call(fn: AnyFunction, ...leading: unknown[]): unknown {
    return fn(...([...leading, ...Object.values(this.args)] as never[]));
  }

  /** The first run, which finds the outputs. */
  explore(): unknown {
    const names = Object.keys(this.args);
    const before = names.map((name) => this.values([name]).join());
    const result = this.call(this.subject.f);
    this.outputs.push(...names.filter((name, k) => this.values([name]).join() !== before[k]));
    return result;
  }

  /** The outputs after a move; nothing where that leaves the function's domain. */
  moved({ entries }: Probe, shift: number): number[] | undefined {
    this.restore();
    const numbers = new Numbers(this.args, this.inputs);
    const start = Array.from(numbers.values());
    for (const [index, size] of entries) numbers.set(index, start[index] + size * shift);
    try {
      return this.values(this.outputs, this.call(this.subject.f));
    } catch {
      return undefined;
    }
  }

  private zeros(): Shadows {
    this.restore();
    return { ...shadowsOf(this.args, Object.keys(this.args)), return: undefined };
  }

  tangent({ entries }: Probe): number[] {
    const d = this.zeros();
    const direction = new Numbers(d, this.inputs);
    for (const [index, size] of entries) direction.set(index, size);
    return this.numbers(d, this.outputs, this.call(this.subject.tangent, d));
  }

  /** `layout` holds zero shadows of the outputs as the function leaves them. */
  adjoint({ entries }: Probe, layout: Shadows): number[] {
    const d = this.zeros();
    for (const name of this.outputs) d[name] = copyShadow(layout[name], undefined, d[name]);
    const weights = new Numbers(d, this.outputs);
    for (const [index, size] of entries) weights.set(index, size);
    this.call(this.subject.adjoint!, d);
    this.restore();
    return this.numbers(d, this.inputs);
  }

  layout(result: unknown): Shadows {
    return { ...shadowsOf(this.args, []), return: zerosLike(result) };
  }
}

const largestFinite = (numbers: readonly number[]): number =>
  numbers.reduce((most, it) => (Math.abs(it) < Infinity ? Math.max(most, Math.abs(it)) : most), 0);

function compareAt(point: Point, subject: Verifiable): Verification {
  const start = point.values(point.inputs);
  const directions = probesFor(point.names(point.inputs), "inputs");
  const result = point.explore();
  const centre = point.values(point.outputs, result);
  const outputs = point.names(point.outputs, result);
  const layout = point.layout(result);
  if (directions.length === 0 || outputs.length === 0)
    throw new RangeError(`There are no ${outputs.length ? "inputs" : "outputs"} at this point`);
  const isSingle = Array.from(objectsIn([subject.at, result])).some(
    (object) => object instanceof Float32Array,
  );
  const tolerance = subject.tolerance ?? (isSingle ? 1e-3 : 1e-6);
  const precision = isSingle ? 2 ** -23 : Math.max(2 ** -51, tolerance ** 2 / 2 ** 12);

  const columns = directions.map((direction) => point.tangent(direction));
  const sizes = outputs.map((_, i) => largestFinite(columns.map((column) => column[i])));
  const kinks: string[] = [];
  const byDifferences = directions.flatMap((direction, j) => {
    const scale = largestFinite(direction.entries.map(([index]) => start[index]));
    const slopes = slopesOf((shift) => point.moved(direction, shift), centre, scale, precision);
    const scales = slopes.map(({ value }, i) => largestFinite([sizes[i], value]));
    if (slopes.some(({ gap }, i) => gap > 1e-3 * scales[i] + 1e-9)) kinks.push(direction.name);
    return slopes.map(({ value, error }, i): Comparison => ({
      output: outputs[i],
      input: direction.name,
      got: columns[j][i],
      expected: value,
      allowed: tolerance * scales[i],
      doubt: error,
      size: scales[i],
    }));
  });
  const checks: [string, Comparison[]][] = [["tangent / differences", byDifferences]];
  if (!subject.adjoint) return tabulate(checks, kinks);

  const byTangent = probesFor(outputs, "outputs").flatMap((weights) => {
    const row = point.adjoint(weights, layout);
    const size = along(weights, sizes);
    return directions.map((direction, j): Comparison => ({
      output: weights.name,
      input: direction.name,
      got: along(direction, row),
      expected: along(weights, columns[j]),
      allowed: (subject.tolerance ?? 1e-9) * size,
      doubt: 0,
      size,
    }));
  });
  return tabulate([...checks, ["adjoint / tangent", byTangent]], kinks);
}

/** Compares `tangent` with differences of `f`, and `adjoint` with `tangent`. It calls each many times. */
export function verifyDerivatives(subject: Verifiable): Verification {
  const unknown = subject.wrt?.find((name) => !(name in subject.at));
  if (unknown !== undefined) throw new RangeError(`wrt names ${unknown}, which is not in at`);
  const point = new Point(subject);
  try {
    return compareAt(point, subject);
  } finally {
    point.restore();
  }
}
