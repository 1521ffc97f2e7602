// Between a value of any shape and the list of its numbers, in the order of a Jacobian's columns.
import {
  isContainer,
  isFloatArray,
  isList,
  isMap,
  keysOf,
  read,
  write,
} from "../../runtime/containers.js";

const isFlat = (value: unknown): value is ArrayLike<number> =>
  isFloatArray(value) || (Array.isArray(value) && value.every((it) => typeof it === "number"));

const spell = (name: string, key: unknown): string =>
  typeof key === "string" ? `${name}.${key}` : `${name}[${String(key)}]`;

/** A part of `x0` that holds the numbers from `start` up to `end`. Numbers and flat lists have no `parts`. */
interface Part {
  readonly original: unknown;
  readonly start: number;
  readonly end: number;
  readonly parts?: ReadonlyMap<unknown, Part>;
}

function describe(original: unknown, start: number, within: readonly unknown[]): Part {
  if (typeof original === "number") return { original, start, end: start + 1 };
  if (isFlat(original)) return { original, start, end: start + original.length };
  if (!isContainer(original) || within.includes(original)) return { original, start, end: start };
  const parts = new Map<unknown, Part>();
  let end = start;
  for (const key of keysOf(original)) {
    const part = describe(read(original, key), end, [...within, original]);
    parts.set(key, part);
    end = part.end;
  }
  return { original, start, end, parts };
}

function rebuild({ original, start, end, parts }: Part, numbers: Float64Array): unknown {
  if (start === end) return original;
  if (typeof original === "number") return numbers[start];
  if (!parts) {
    const run = numbers.subarray(start, end);
    if (Array.isArray(original)) return Array.from(run);
    const list = (original as Float64Array).slice();
    list.set(run);
    return list;
  }
  const copy: object = Array.isArray(original)
    ? []
    : isMap(original)
      ? new Map()
      : Object.create(Object.getPrototypeOf(original));
  for (const [key, part] of parts) write(copy, key, rebuild(part, numbers));
  return copy;
}

export class Layout<X> {
  readonly size: number;
  private readonly root: Part;

  constructor(x0: X) {
    this.root = describe(x0, 0, []);
    this.size = this.root.end;
  }

  /** A new value like `x0`, with which it shares the parts that have no numbers. */
  shaped(numbers: Float64Array): X {
    return rebuild(this.root, numbers) as X;
  }

  /** With `absent`, a part may be left out, or be one number for all in it. */
  numbersOf(name: string, whole: unknown, absent?: number): Float64Array {
    const numbers = new Float64Array(this.size);
    const collect = ({ original, start, end, parts }: Part, value: unknown): void => {
      if (start === end) return;
      const fail = (fault: string): never => {
        throw new RangeError(`minimize: ${this.nameOf(name, start, original)} ${fault}`);
      };
      const isScalar = typeof original === "number";
      value ??= absent;
      if (typeof value === "number" && (isScalar || absent !== undefined))
        return void numbers.fill(value, start, end);
      if (isScalar) fail(`is ${typeof value === "object" ? "an object" : value}, not a number`);
      if (typeof value !== "object" || isList(value) !== isList(original))
        fail("does not have the shape that it has in x0");
      if (isList(original) && isList(value) && value.length !== original.length)
        fail(`has ${value.length} entries, but ${original.length} in x0`);
      if (parts) for (const [key, part] of parts) collect(part, read(value, key));
      else numbers.set(value as ArrayLike<number>, start);
    };
    collect(this.root, whole);
    return numbers;
  }

  /** The path to number `index`, or to the part `upTo` that holds it. */
  nameOf(name: string, index: number, upTo?: unknown): string {
    for (let part = this.root; part.original !== upTo && typeof part.original !== "number";) {
      if (!part.parts) return spell(name, index - part.start);
      const [key, inner] = [...part.parts].find(([, it]) => index < it.end)!;
      [name, part] = [spell(name, key), inner];
    }
    return name;
  }
}
