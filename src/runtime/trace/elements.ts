// Reading and writing by computed key. A float array cannot hold a box, so it holds NaN in its place
// and the box is kept beside it: whatever reads the array unawares spoils the run and is found out.
import { Active, unbox } from "./active.js";
import type { Numeric } from "./active.js";
import { isFloatArray } from "../containers.js";
import type { FloatArray } from "../containers.js";
import { operate, same, Site } from "./operators.js";
import { refuse } from "./recording.js";
import { tokenFor } from "./text.js";

type Indexed = Record<PropertyKey, unknown>;

interface Memory {
  /** By byte offset ÷ 2. */
  readonly boxes: (Active | undefined)[];
  /** The range of bytes that views of integers cover. */
  bitsFrom: number;
  bitsTo: number;
}

const memories = new WeakMap<object, Memory>();

function memoryOf({ buffer }: ArrayBufferView): Memory {
  let memory = memories.get(buffer);
  if (!memory) memories.set(buffer, (memory = { boxes: [], bitsFrom: Infinity, bitsTo: 0 }));
  return memory;
}

const offsetOf = (list: FloatArray, index: unknown): number =>
  list.byteOffset + Number(index) * list.BYTES_PER_ELEMENT;

const refuseBits = (): never =>
  refuse("the bits of a number, which a view of integers over its buffer can read");

/** Notes a view of integers, or a `DataView`, over a buffer that was there before it. */
export function noteBitView(view: ArrayBufferView): void {
  const memory = memoryOf(view);
  const [from, to] = [view.byteOffset, view.byteOffset + view.byteLength];
  if (memory.boxes.slice(from >> 1, (to + 1) >> 1).some(Boolean)) refuseBits();
  memory.bitsFrom = Math.min(memory.bitsFrom, from);
  memory.bitsTo = Math.max(memory.bitsTo, to);
}

/** `value` must fit the list as it is. */
export function storeFloat(list: FloatArray, index: number, value: Numeric): void {
  if (!(index in list)) return;
  const memory = memoryOf(list);
  const offset = offsetOf(list, index);
  list[index] = NaN;
  if (!(value instanceof Active)) return void (memory.boxes[offset >> 1] = undefined);
  if (offset >= memory.bitsFrom && offset < memory.bitsTo) refuseBits();
  memory.boxes[offset >> 1] = value;
}

const roundedFor = (list: FloatArray, value: unknown): Numeric =>
  list.BYTES_PER_ELEMENT === 8 ? (value as Numeric) : operate("Math.fround", Math.fround, value, 0);

/** An array takes the value as an index. A record has it as a key only if it had it before. */
function keyOf(object: unknown, key: Active): PropertyKey {
  const value = Active.value(key);
  const isList = Array.isArray(object) || ArrayBuffer.isView(object) || typeof object === "string";
  return isList || (value in Object(object) && same(key, value, Site.key)) ? value : tokenFor(key);
}

export function get(object: unknown, given: unknown): unknown {
  const key = given instanceof Active ? keyOf(object, given) : (given as PropertyKey);
  const value = (object as Indexed)[key];
  if (value === value || !isFloatArray(object)) return value;
  return memoryOf(object).boxes[offsetOf(object, key) >> 1] ?? value;
}

export function set<T>(object: unknown, given: unknown, value: T): T {
  const key = given instanceof Active ? keyOf(object, given) : (given as PropertyKey);
  if (!(value instanceof Active) && value === value) return ((object as Indexed)[key] = value);
  const isItem = ArrayBuffer.isView(object) && (typeof key === "number" || key in object);
  if (isItem && isFloatArray(object)) storeFloat(object, Number(key), roundedFor(object, value));
  else {
    const isWhole = isItem || (key === "length" && Array.isArray(object));
    (object as Indexed)[key] = isWhole ? unbox(value) : value;
  }
  return value;
}

export const has = (key: unknown, object: object): boolean =>
  (key instanceof Active ? keyOf(object, key) : (key as PropertyKey)) in object;

/** `object[key]` as the target of a pattern or a loop. */
export const place = (object: unknown, key: unknown): { value: unknown } => ({
  set value(value: unknown) {
    set(object, key, value);
  },
});

/** `list` as the methods of `Array` can use it: a typed array's boxes are among its items. */
export function withBoxes<T>(list: T): T {
  if (!ArrayBuffer.isView(list)) return list;
  return new Proxy(list, {
    get: (target, key) => get(target, key),
    set: (target, key, value) => (set(target, key, value), true),
  });
}
