// Copying values and addressing their numbers. It shares no code with the runtime, which it judges.

export type Path = readonly unknown[];
export type Values = Record<string, unknown>;

type FloatArray = Float32Array | Float64Array;

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isFloatArray = (value: unknown): value is FloatArray =>
  value instanceof Float64Array || value instanceof Float32Array;
const holdsNumbers = (value: unknown): value is object =>
  isObject(value) && (!ArrayBuffer.isView(value) || isFloatArray(value));

function entriesOf(value: object): [unknown, unknown][] {
  if (value instanceof Map || Array.isArray(value) || isFloatArray(value))
    return [...value.entries()];
  return Object.entries(value);
}

function put(holder: unknown, key: unknown, part: unknown) {
  if (holder instanceof Map) holder.set(key, part);
  else (holder as Values)[key as string] = part;
}

export function get(value: unknown, path: Path): unknown {
  return path.reduce(
    (part, key) => (part instanceof Map ? part.get(key) : (part as Values)?.[key as string]),
    value,
  );
}

export const numberAt = (value: unknown, path: Path) => get(value, path) as number;

export function set(value: unknown, path: Path, number: number) {
  put(get(value, path.slice(0, -1)), path.at(-1), number);
}

/** The paths of all numbers in `value`, in the order in which Jacobians count them. */
export function pathsIn(value: unknown, prefix: Path = [], within: unknown[] = []): Path[] {
  if (typeof value === "number") return [prefix];
  if (!holdsNumbers(value) || within.includes(value)) return [];
  const below = [...within, value];
  return entriesOf(value).flatMap(([key, part]) => pathsIn(part, [...prefix, key], below));
}

export const pathsUnder = (record: Values, names: readonly string[]) =>
  names.flatMap((name) => pathsIn(record[name], [name]));

export const showPath = (path: Path) =>
  path.map((key, k) => (typeof key === "number" ? `[${key}]` : `${k ? "." : ""}${key}`)).join("");

/** Groups the `paths` that lead to the same piece of memory. */
export function byCell(value: unknown, paths: readonly Path[]): Path[][] {
  const cells = new Map<unknown, Map<unknown, Path[]>>();
  const groups: Path[][] = [];
  for (const path of paths) {
    let [owner, key] = [get(value, path.slice(0, -1)), path.at(-1)];
    if (isFloatArray(owner))
      [owner, key] = [owner.buffer, owner.byteOffset / owner.BYTES_PER_ELEMENT + (key as number)];
    const own = cells.get(owner) ?? cells.set(owner, new Map()).get(owner)!;
    if (!own.has(key)) groups.push(own.set(key, []).get(key)!);
    own.get(key)!.push(path);
  }
  return groups;
}

/** A deep copy that keeps classes, holes, and which parts share memory. */
export function clone<T>(value: T, made = new Map<unknown, unknown>()): T {
  if (!isObject(value)) return value;
  if (made.has(value)) return made.get(value) as T;
  if (value instanceof ArrayBuffer) return made.set(value, value.slice(0)).get(value) as T;
  if (value instanceof Set) return made.set(value, new Set(value)).get(value) as T;
  if (ArrayBuffer.isView(value)) {
    const { buffer, byteOffset, length } = value as unknown as Float64Array<ArrayBuffer>;
    const View = value.constructor as Float64ArrayConstructor;
    return made.set(value, new View(clone(buffer, made), byteOffset, length)).get(value) as T;
  }
  const copy = Array.isArray(value)
    ? value.slice()
    : value instanceof Map
      ? new Map()
      : Object.create(Object.getPrototypeOf(value));
  made.set(value, copy);
  for (const [key, part] of entriesOf(value))
    if (part !== undefined || !Array.isArray(value)) put(copy, key, clone(part, made));
  return copy;
}

/** The objects and buffers that `value` reaches in more than one way. */
export function sharedIn(value: unknown): Set<unknown> {
  const [seen, shared] = [new Set(), new Set()];
  const visit = (part: unknown) => {
    if (!isObject(part)) return;
    if (seen.has(part)) return void shared.add(part);
    seen.add(part);
    if (ArrayBuffer.isView(part)) visit(part.buffer);
    else for (const [, below] of entriesOf(part)) visit(below);
  };
  visit(value);
  return shared;
}

/** A shadow of zeros, in which only the objects and buffers among `shared` have a single shadow. */
export function zeros<T>(
  value: T,
  shared = sharedIn(value),
  made = new Map<unknown, unknown>(),
): T {
  if (!holdsNumbers(value)) return (typeof value === "number" ? 0 : undefined) as T;
  if (shared.has(value) && made.has(value)) return made.get(value) as T;
  if (isFloatArray(value)) {
    const { buffer, byteOffset, length, BYTES_PER_ELEMENT: size } = value;
    if (!shared.has(buffer) || !made.has(buffer))
      made.set(buffer, new Float64Array(buffer.byteLength / size));
    const start = byteOffset / size;
    const view = (made.get(buffer) as Float64Array).subarray(start, start + length);
    return made.set(value, view).get(value) as T;
  }
  const shadow = Array.isArray(value) ? [] : value instanceof Map ? new Map() : {};
  made.set(value, shadow);
  for (const [key, part] of entriesOf(value)) {
    const zero = zeros(part, shared, made);
    if (Array.isArray(value)) put(shadow, key, (key as number) in value ? zero : 0);
    else if (zero !== undefined) put(shadow, key, zero);
  }
  return shadow as T;
}

export const layoutOf = (value: unknown) => pathsIn(value).map(showPath).join();
