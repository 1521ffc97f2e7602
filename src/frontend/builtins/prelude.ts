// JavaScript's built-in methods in plain TypeScript. This file is never run: the front end lowers
// it like a user's. `listMap` serves `array.map(…)`, `mapValues` serves `map.values()`, and so on.

/** Whether a sparse array has a gap here. It is `false` when compiling for all other lists. */
declare function isGap(list: ArrayLike<unknown>, index: number): boolean;
/** `value`, with the derivative of `model`. */
declare function withSlope(value: number, model: number): number;
/** `Math.hypot(...list)`, without a derivative. */
declare function nativeNorm(list: number[]): number;

type Visitor<T, R> = (item: T, index: number, list: T[]) => R;
type Reducer<T> = (total: T, item: T, index: number, list: T[]) => T;
type Order<T> = (a: T, b: T) => number;

export function toArray<T>(list: T[]): T[] {
  return Array.from(list);
}

export function restFrom<T>(list: T[], start: number): T[] {
  return Array.isArray(list) ? list.slice(start) : Array.from<T>(list).slice(start);
}

export function append<T>(list: T[], item: T): void {
  list.push(item);
}

export function appendAll<T>(list: T[], items: T[]): void {
  const count = items.length;
  for (let i = 0; i < count; i++) list.push(items[i]);
}

export function mapInto<T>(mapped: T[], list: T[], map?: (item: T, index: number) => T): T[] {
  const count = Math.trunc(list.length);
  for (let i = 0; i < count; i++) {
    const item = map ? map(list[i], i) : list[i];
    if (Array.isArray(mapped)) mapped.push(item);
    else (mapped as T[])[i] = item;
  }
  return mapped;
}

/** An index as `slice` reads it: counted from the end if negative, and kept within the list. */
function position(index: number, length: number): number {
  const whole = Math.trunc(index) || 0;
  return whole < 0 ? Math.max(length + whole, 0) : Math.min(whole, length);
}

export function listAt<T>(list: T[], index: number): T {
  const whole = Math.trunc(index) || 0;
  return list[whole < 0 ? list.length + whole : whole];
}

export function listForEach<T>(list: T[], visit: Visitor<T, void>, self?: unknown): void {
  const count = list.length;
  for (let i = 0; i < count; i++) if (!isGap(list, i)) visit.call(self, list[i], i, list);
}

export function listMap<T>(list: T[], map: Visitor<T, T>, self?: unknown): T[] {
  const count = list.length;
  const mapped: T[] = Array.isArray(list) ? [] : (list as T[]).slice();
  for (let i = 0; i < count; i++) {
    if (isGap(list, i)) mapped.length++;
    else if (Array.isArray(list)) mapped.push(map.call(self, list[i], i, list));
    else mapped[i] = map.call(self, list[i], i, list);
  }
  return mapped;
}

export function listFilter<T>(list: T[], keep: Visitor<T, unknown>, self?: unknown): T[] {
  const count = list.length;
  const kept: T[] = [];
  for (let i = 0; i < count; i++) {
    const item = list[i];
    if (!isGap(list, i) && keep.call(self, item, i, list)) kept.push(item);
  }
  if (Array.isArray(list)) return kept;
  const typed = (list as T[]).slice(0, kept.length);
  for (let i = 0; i < kept.length; i++) typed[i] = kept[i];
  return typed;
}

export function listReduce<T>(list: T[], reduce: Reducer<T>, total: T, first = 0): T {
  const count = list.length;
  for (let i = first; i < count; i++) if (!isGap(list, i)) total = reduce(total, list[i], i, list);
  return total;
}

export function listReduceFromItem<T>(list: T[], reduce: Reducer<T>): T {
  let first = 0;
  while (isGap(list, first) && first < list.length) first++;
  if (first >= list.length) throw new TypeError("Reduce of empty array with no initial value");
  return listReduce(list, reduce, list[first], first + 1);
}

export function listReduceRight<T>(
  list: T[],
  reduce: Reducer<T>,
  total: T,
  first = list.length - 1,
): T {
  for (let i = first; i >= 0; i--) if (!isGap(list, i)) total = reduce(total, list[i], i, list);
  return total;
}

export function listReduceRightFromItem<T>(list: T[], reduce: Reducer<T>): T {
  let first = list.length - 1;
  while (isGap(list, first) && first >= 0) first--;
  if (first < 0) throw new TypeError("Reduce of empty array with no initial value");
  return listReduceRight(list, reduce, list[first], first - 1);
}

export function listFindIndex<T>(list: T[], test: Visitor<T, unknown>, self?: unknown): number {
  const count = list.length;
  for (let i = 0; i < count; i++) if (test.call(self, list[i], i, list)) return i;
  return -1;
}

export function listFindLastIndex<T>(list: T[], test: Visitor<T, unknown>, self?: unknown): number {
  for (let i = list.length - 1; i >= 0; i--) if (test.call(self, list[i], i, list)) return i;
  return -1;
}

export function listFind<T>(list: T[], test: Visitor<T, unknown>, self?: unknown): T | undefined {
  const index = listFindIndex(list, test, self);
  return index < 0 ? undefined : list[index];
}

export function listFindLast<T>(
  list: T[],
  test: Visitor<T, unknown>,
  self?: unknown,
): T | undefined {
  const index = listFindLastIndex(list, test, self);
  return index < 0 ? undefined : list[index];
}

export function listSome<T>(list: T[], test: Visitor<T, unknown>, self?: unknown): boolean {
  const count = list.length;
  for (let i = 0; i < count; i++)
    if (!isGap(list, i) && test.call(self, list[i], i, list)) return true;
  return false;
}

export function listEvery<T>(list: T[], test: Visitor<T, unknown>, self?: unknown): boolean {
  const count = list.length;
  for (let i = 0; i < count; i++)
    if (!isGap(list, i) && !test.call(self, list[i], i, list)) return false;
  return true;
}

export function appendAllFlat<T>(list: T[], parts: (T | T[])[], keepsGaps = false): void {
  for (let i = 0; i < parts.length; i++)
    if (!isGap(parts, i)) appendFlat(list, parts[i], keepsGaps);
}

export function appendFlat<T>(list: T[], part: T | T[], keepsGaps = false): void {
  if (Array.isArray(part)) {
    const count = part.length;
    for (let i = 0; i < count; i++)
      if (!isGap(part, i)) list.push(part[i]);
      else if (keepsGaps) list.length++;
  } else list.push(part);
}

export function listFlat<T>(list: (T | T[])[]): T[] {
  const flat: T[] = [];
  appendAllFlat(flat, list);
  return flat;
}

export function listFlatMap<T>(list: T[], map: Visitor<T, T | T[]>, self?: unknown): T[] {
  const count = list.length;
  const flat: T[] = [];
  for (let i = 0; i < count; i++)
    if (!isGap(list, i)) appendFlat(flat, map.call(self, list[i], i, list));
  return flat;
}

export function listReverse<T>(list: T[]): T[] {
  for (let i = 0, j = list.length - 1; i < j; i++, j--) {
    const item = list[i];
    list[i] = list[j];
    list[j] = item;
  }
  return list;
}

export function listToReversed<T>(list: T[]): T[] {
  return listReverse(list.slice());
}

export function listWith<T>(list: T[], index: number, item: T): T[] {
  const whole = Math.trunc(index) || 0;
  const at = whole < 0 ? list.length + whole : whole;
  if (at < 0 || at >= list.length) throw new RangeError(`Invalid index : ${whole}`);
  const changed = list.slice();
  changed[at] = item;
  return changed;
}

export function listShift<T>(list: T[]): T {
  const first = list[0];
  for (let i = 1; i < list.length; i++) list[i - 1] = list[i];
  list.pop();
  return first;
}

export function listUnshift<T>(list: T[], ...items: T[]): number {
  replaceRange(list, 0, 0, items);
  return list.length;
}

export function listSplice<T>(list: T[], start: number, count?: number, ...items: T[]): T[] {
  const from = position(start, list.length);
  const to =
    count === undefined
      ? list.length
      : Math.min(from + Math.max(Math.trunc(count) || 0, 0), list.length);
  const removed = list.slice(from, to);
  replaceRange(list, from, to, items);
  return removed;
}

export function listToSpliced<T>(list: T[], start: number, count?: number, ...items: T[]): T[] {
  const spliced = list.slice();
  listSplice(spliced, start, count, ...items);
  return spliced;
}

function replaceRange<T>(list: T[], from: number, to: number, items: T[]): void {
  const tail = list.slice(to);
  list.length = from;
  appendAll(list, items);
  appendAll(list, tail);
}

export function listCopyWithin<T>(list: T[], target: number, start: number, end?: number): T[] {
  const moved = list.slice(start, end);
  const to = position(target, list.length);
  const count = Math.min(moved.length, list.length - to);
  for (let i = 0; i < count; i++) list[to + i] = moved[i];
  return list;
}

export function listSort<T>(list: T[], compare?: Order<T>): T[] {
  const items = list.slice();
  // A comparison that never answers 0 orders ties by the way it is asked, so it is asked as V8 does.
  const order = Array.isArray(list)
    ? sortedOrder(items, (a, b) => (compare ? compare(b, a) < 0 : `${a}` > `${b}`))
    : sortedOrder(items, (a, b) =>
        compare ? compare(a, b) > 0 : isLarger(a as number, b as number),
      );
  for (let i = 0; i < order.length; i++) list[i] = items[order[i]];
  return list;
}

export function listToSorted<T>(list: T[], compare?: Order<T>): T[] {
  return listSort(list.slice(), compare);
}

function isLarger(a: number, b: number): boolean {
  return a > b || (a !== a && b === b) || (a === 0 && b === 0 && 1 / a > 1 / b);
}

/** A stable merge sort of the indices, so any consistent order gives what the engine's sort gives. */
function sortedOrder<T>(items: T[], mustSwap: (earlier: T, later: T) => boolean): Int32Array {
  const count = items.length;
  let order = new Int32Array(count);
  let merged = new Int32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  for (let width = 1; width < count; width *= 2) {
    for (let start = 0; start < count; start += 2 * width) {
      const middle = Math.min(start + width, count);
      const end = Math.min(middle + width, count);
      for (let k = start, left = start, right = middle; k < end; k++) {
        const fromRight =
          left >= middle || (right < end && mustSwap(items[order[left]], items[order[right]]));
        merged[k] = fromRight ? order[right++] : order[left++];
      }
    }
    const spare = order;
    order = merged;
    merged = spare;
  }
  return order;
}

export function listKeys(list: unknown[]): number[] {
  const keys: number[] = [];
  for (let i = 0; i < list.length; i++) keys.push(i);
  return keys;
}

export function listValues<T>(list: T[]): T[] {
  return list;
}

export function listEntries<T>(list: T[]): [number, T][] {
  const entries: [number, T][] = [];
  for (let i = 0; i < list.length; i++) entries.push([i, list[i]]);
  return entries;
}

export function largest(list: number[]): number {
  let top = -Infinity;
  for (let i = 0; i < list.length; i++) top = Math.max(top, list[i]);
  return withSlope(top, meanOfTies(list, top));
}

export function smallest(list: number[]): number {
  let bottom = Infinity;
  for (let i = 0; i < list.length; i++) bottom = Math.min(bottom, list[i]);
  return withSlope(bottom, meanOfTies(list, bottom));
}

function meanOfTies(list: number[], extreme: number): number {
  let sum = 0;
  let ties = 0;
  for (let i = 0; i < list.length; i++) {
    if (list[i] !== extreme) continue;
    sum += list[i];
    ties++;
  }
  return sum / ties;
}

export function norm(list: number[]): number {
  const value = nativeNorm(list);
  // In units of the norm itself, no square leaves the range.
  const unit = value || 1;
  let squares = 0;
  for (let i = 0; i < list.length; i++) squares += (list[i] / unit) ** 2;
  return withSlope(value, unit * Math.sqrt(squares));
}

export function setAll<K, V>(map: Map<K, V>, entries: [K, V][]): void {
  for (const [key, value] of entries) map.set(key, value);
}

export function addItem<T>(set: Map<T, T>, item: T): void {
  if (!set.has(item)) set.set(item, item);
}

export function addAll<T>(set: Map<T, T>, items: T[]): void {
  for (const item of items) addItem(set, item);
}

export function allKeys<K>(map: Map<K, unknown>): K[] {
  const keys: K[] = [];
  for (const key of map.keys()) keys.push(key);
  return keys;
}

export function allValues<V>(map: Map<unknown, V>): V[] {
  const values: V[] = [];
  for (const value of map.values()) values.push(value);
  return values;
}

export function allEntries<K, V>(map: Map<K, V>): [K, V][] {
  const entries: [K, V][] = [];
  for (const entry of map.entries()) entries.push(entry);
  return entries;
}

export function mapForEach<K, V>(
  map: Map<K, V>,
  visit: (value: V, key: K, map: Map<K, V>) => void,
  self?: unknown,
): void {
  for (const [key, value] of map.entries()) visit.call(self, value, key, map);
}

export function iteratorOf<T>(list: T[]): Iterator<T> {
  let index = 0;
  return { next: () => ({ done: index >= list.length, value: list[index++] }) };
}

export function pullStep<T>(items: T[], iterator: Iterator<T>): boolean {
  const step = iterator.next();
  if (!step.done) items.push(step.value);
  return !step.done;
}

export function allSteps<T>(iterator: Iterator<T>): T[] {
  const items: T[] = [];
  while (pullStep(items, iterator));
  return items;
}

export function assignAll<V>(target: Record<string, V>, source?: Record<string, V>): void {
  if (source) for (const key of Object.keys(source)) target[key] = source[key];
}

export function recordValues<V>(record: Record<string, V>): V[] {
  const values: V[] = [];
  for (const key of Object.keys(record)) values.push(record[key]);
  return values;
}

export function recordEntries<V>(record: Record<string, V>): [string, V][] {
  const entries: [string, V][] = [];
  for (const key of Object.keys(record)) entries.push([key, record[key]]);
  return entries;
}

export function recordFromEntries<V>(entries: [string, V][]): Record<string, V> {
  const record: Record<string, V> = {};
  for (const [key, value] of entries) record[key] = value;
  return record;
}
