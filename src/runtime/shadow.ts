import {
  isContainer,
  isFloatArray,
  isMap,
  isNumberList,
  keysOf,
  read,
  write,
} from "./containers.js";
import type { Container, FloatArray } from "./containers.js";

type Shadowless =
  | string
  | boolean
  | bigint
  | symbol
  | null
  | undefined
  | ((...args: never[]) => unknown)
  | Int8Array
  | Int16Array
  | Int32Array
  | Uint8Array
  | Uint8ClampedArray
  | Uint16Array
  | Uint32Array;

/** The type of a value's derivatives: its shape, with only the numbers left. */
export type Shadow<T> = T extends number
  ? number
  : T extends FloatArray
    ? Float64Array
    : T extends Shadowless
      ? undefined
      : T extends readonly unknown[]
        ? ListShadow<T>
        : T extends ReadonlyMap<infer K, infer V>
          ? Map<K, Shadow<V>>
          : T extends ArrayLike<number> & { readonly [index: number]: number }
            ? string extends keyof T
              ? Record<string, number>
              : number[] | Float64Array
            : T extends object
              ? { -readonly [K in keyof T as T[K] extends Shadowless ? never : K]: Shadow<T[K]> }
              : unknown;

/** TypeScript expands a mapped list at once, which never ends for `type Tree = number | Tree[]`. */
type ListShadow<T extends readonly unknown[]> = T[number][] extends T
  ? Shadow<T[number]>[]
  : T extends readonly [infer A, infer B]
    ? [Shadow<A>, Shadow<B>]
    : T extends readonly [infer A, infer B, infer C]
      ? [Shadow<A>, Shadow<B>, Shadow<C>]
      : { -readonly [K in keyof T]: Shadow<T[K]> };

/** The shadows made so far, by their object, or by the buffer that views share. */
export type Made = Map<object, object>;

/**
 * A shadow of zeros for `value`. An object that occurs twice in it has one shadow, and the shadows of
 * views that overlap do so too.
 */
export function zerosLike<T>(value: T): Shadow<T> {
  if (typeof value === "number") return 0 as Shadow<T>;
  if (isNumberList(value)) return flatZeros(value) as Shadow<T>;
  const made: Made = new Map();
  const shadow = zeros(value, made);
  return (anyOverlap(made.keys()) ? zeros(value, new Map(), undefined, true) : shadow) as Shadow<T>;
}

function anyOverlap(objects: Iterable<object>): boolean {
  const views = [...objects].filter(isFloatArray);
  const byBuffer = new Map<object, FloatArray[]>();
  for (const view of views.length > 1 ? views : [])
    if (!byBuffer.get(view.buffer)?.push(view)) byBuffer.set(view.buffer, [view]);
  return [...byBuffer.values()].some((kin) =>
    kin
      .sort((a, b) => a.byteOffset - b.byteOffset)
      .some((view, k) => k > 0 && view.byteOffset < kin[k - 1].byteOffset + kin[k - 1].byteLength),
  );
}

function flatZeros(value: ArrayLike<number>): Container {
  return Array.isArray(value)
    ? new Array<number>(value.length).fill(0)
    : new Float64Array(value.length);
}

export const emptyLike = (value: Container): Container =>
  Array.isArray(value) ? [] : isMap(value) ? new Map() : {};

/** `shared` has the shadows of written objects; with `writes`, views of one buffer overlap alike. */
function zeros(root: unknown, made: Made, shared?: Made, writes = false): unknown {
  const unfilled: Container[] = [];
  const shadowOf = (value: unknown): unknown => {
    if (!isContainer(value)) return typeof value === "number" ? 0 : undefined;
    const known = made.get(value) ?? shared?.get(value);
    if (known) return known;
    const views = isFloatArray(value) && (writes ? made : shared?.has(value.buffer) && shared);
    const isFlat = isNumberList(value);
    const shadow = views ? viewOfZeros(value, views) : isFlat ? flatZeros(value) : emptyLike(value);
    made.set(value, shadow);
    if (!isFlat) unfilled.push(value);
    return shadow;
  };
  const whole = shadowOf(root);
  for (const value of unfilled) {
    const shadow = made.get(value)!;
    for (const key of keysOf(value)) {
      const isGap = Array.isArray(value) && !((key as number) in value);
      const part = isGap ? 0 : shadowOf(read(value, key));
      if (part !== undefined || Array.isArray(value)) write(shadow, key, part);
    }
  }
  return whole;
}

function viewOfZeros(view: FloatArray, made: Made): Float64Array {
  const { buffer, BYTES_PER_ELEMENT: size } = view;
  if (!made.has(buffer)) made.set(buffer, new Float64Array(Math.floor(buffer.byteLength / size)));
  const whole = made.get(buffer) as Float64Array;
  const start = view.byteOffset / size;
  return start === 0 && view.length === whole.length
    ? whole
    : whole.subarray(start, start + view.length);
}

/**
 * Zero shadows for arguments by name. What the `written` ones reach has one shadow, whichever
 * arguments it is part of; otherwise each argument gets its own.
 */
export function shadowsOf<T extends object>(
  args: T,
  written: readonly string[],
): { [K in keyof T]: Shadow<T[K]> } {
  const shared: Made | undefined = written.length > 0 ? new Map() : undefined;
  for (const name of written) zeros(read(args, name), shared!, undefined, true);
  const shadows: Record<string, unknown> = { ...(args as object) };
  for (const name of Object.keys(args)) shadows[name] = zeros(shadows[name], new Map(), shared);
  return shadows as { [K in keyof T]: Shadow<T[K]> };
}
