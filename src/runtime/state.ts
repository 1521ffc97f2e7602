// The memory of a loop that is run again: its values, and the twins that hold their derivatives.
import {
  forEachPlace,
  isContainer,
  isNumberList,
  keysOf,
  objectsIn,
  read,
  write,
} from "./containers.js";
import type { Container } from "./containers.js";
import { Journal } from "./journal.js";
import { Saved } from "./saved.js";

/** Twins by their path from the roots. A pass that makes new objects leaves other twins on the same paths. */
export type Outline = ReadonlyMap<string, Container>;
const NO_TWINS: Outline = new Map();

export class LoopState extends Journal {
  protected readonly values: unknown[] = [];
  protected readonly twins: unknown[] = [];
  /** A short name for each path, since those into a linked list are as long as the list. */
  private readonly paths = new Map<string, string>();
  private readonly spared = new Map<object, number>();

  /** What `state` reaches is saved and restored. */
  hold(state: unknown): void {
    this.values.push(state);
  }

  /** Except this, which the loop only reads, unless it turns out to be there under a second name. */
  spare(constant: unknown): void {
    if (isContainer(constant)) this.spared.set(constant, (this.spared.get(constant) ?? 0) + 1);
  }

  /** Which twin stands where is saved and restored; their numbers are not. */
  follow(twin: unknown): void {
    this.twins.push(twin);
  }

  protected heldObjects(): Set<object> {
    const found = new Set<object>();
    const isSpared = this.spared.size > 0 ? allowing(new Map(this.spared)) : undefined;
    for (const state of this.values) objectsIn(state, found, isSpared);
    return found;
  }

  /** Returns what restores the present state. The copies go `into` memory that may be used again. */
  protected save(into = new Saved(), objects = this.heldObjects()): () => void {
    into.save(objects);
    const layouts: (() => void)[] = [];
    for (const twin of this.twins)
      for (const container of objectsIn(twin))
        if (!isNumberList(container)) layouts.push(saveLayout(container));
    return () => {
      into.restore();
      for (const restore of layouts) restore();
    };
  }

  /** Given the values that have the first twins, it finds each of their parts on the path of its twin. */
  protected outline(roots: readonly unknown[] = this.twins): Outline {
    if (roots.length === 0) return NO_TWINS;
    const outline = new Map<string, Container>();
    forEachPlace(roots, keysOf(roots), "", (part, key, above, container) => {
      if (!isContainer(part)) return above;
      const step = `${above}/${typeof key === "object" ? keysOf(container).indexOf(key) : String(key)}`;
      if (!this.paths.has(step)) this.paths.set(step, String(this.paths.size));
      outline.set(this.paths.get(step)!, part);
      return this.paths.get(step)!;
    });
    return outline;
  }
}

/** A test that holds for each object as many times as it is allowed. */
const allowing =
  (allowance: Map<object, number>) =>
  (object: object): boolean => {
    const left = allowance.get(object) ?? 0;
    if (left > 0) allowance.set(object, left - 1);
    return left > 0;
  };

function saveLayout(container: Container): () => void {
  const parts = keysOf(container).map((key) => [key, read(container, key)] as const);
  const objects = parts.filter(([, part]) => typeof part !== "number");
  return () => {
    if (Array.isArray(container) && container.slice(parts.length).some(isContainer))
      container.length = parts.length;
    // A gap may have gained an adjoint since, which must stay.
    for (const [key, part] of objects)
      if (typeof read(container, key) !== "number") write(container, key, part);
  };
}

const numberKeys = (container: Container): unknown[] =>
  keysOf(container).filter((key) => typeof read(container, key) === "number");

/** Lists of numbers, and single numbers as lists of one, by their path. */
export type Leaves = ReadonlyMap<string, ArrayLike<number>>;

export function leavesOf(outline: Outline): Leaves {
  const leaves = new Map<string, ArrayLike<number>>();
  for (const [path, container] of outline)
    if (isNumberList(container)) leaves.set(path, container);
    else
      for (const key of numberKeys(container))
        leaves.set(`${path}.${String(key)}`, [read(container, key) as number]);
  return leaves;
}

/** The pairs of different twins that two outlines have on the same path; a twin counts once. */
function differences(from: Outline, to: Outline): [Container, Container][] {
  const seen = new Set<Container>();
  const pairs: [Container, Container][] = [];
  for (const [path, source] of from) {
    const target = to.get(path);
    if (!target || seen.has(source)) continue;
    seen.add(source);
    if (target !== source) pairs.push([source, target]);
  }
  return pairs;
}

function numbersOf(container: Container): [unknown[] | undefined, number[]] {
  if (isNumberList(container)) return [undefined, Array.from(container, (number) => number ?? 0)];
  const keys = numberKeys(container);
  return [keys, keys.map((key) => read(container, key) as number)];
}

/** Takes the adjoints out of the twins of `from` and adds them to those of `to`, all at once. */
export function moveAdjoints(from: Outline, to: Outline): void {
  if (from === to) return;
  const taken = differences(from, to).map(([source, target]) => {
    const [keys, numbers] = numbersOf(source);
    numbers.forEach((_, k) => write(source, keys?.[k] ?? k, 0));
    return { target, keys, numbers };
  });
  for (const { target, keys, numbers } of taken)
    numbers.forEach((number, k) => {
      const held = read(target, keys?.[k] ?? k);
      if (typeof held === "number") write(target, keys?.[k] ?? k, held + number);
    });
}

/** Gives the twins of `to` the tangents of those of `from`, all at once. */
export function copyTangents(from: Outline, to: Outline): void {
  const copies = differences(to, from).map(
    ([target, source]) => [target, ...numbersOf(source)] as const,
  );
  for (const [target, keys, numbers] of copies)
    numbers.forEach((number, k) => write(target, keys?.[k] ?? k, number));
}
