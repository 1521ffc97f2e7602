// Layouts: values in the shape of a shadow, which hold the node of each number.
import { isContainer, isFloatArray, keysOf, read, stepTo, write } from "../containers.js";
import type { Container } from "../containers.js";
import { emptyLike } from "../shadow.js";
import { Active, isNumeric, nodeOf, unbox } from "./active.js";
import type { Numeric } from "./active.js";
import { get, storeFloat } from "./elements.js";
import { recording } from "./recording.js";

const holdsParts = (value: unknown): value is Container => isContainer(value) && !isNumeric(value);

const partOf = (container: Container, key: unknown): unknown =>
  isFloatArray(container) ? get(container, key) : read(container, key);

/** A shadow of `root` that has what `convert` makes of each number. */
export function mapNumbers(
  root: unknown,
  convert: (number: Numeric, container: Container, key: unknown) => number,
): unknown {
  const made = new Map<Container, Container>();
  const shadowOf = (container: Container, key: unknown): unknown => {
    const part = partOf(container, key);
    if (isNumeric(part)) return convert(part, container, key);
    if (!holdsParts(part))
      return Array.isArray(container) && !((key as number) in container) ? 0 : undefined;
    if (!made.has(part))
      made.set(part, isFloatArray(part) ? new Float64Array(part.length) : emptyLike(part));
    return made.get(part);
  };
  const whole = shadowOf([root], 0);
  for (const [value, shadow] of made)
    for (const key of keysOf(value)) {
      const part = shadowOf(value, key);
      if (part !== undefined || Array.isArray(value)) write(shadow, unbox(key), part);
    }
  return whole;
}

export const layoutOf = (value: unknown): unknown => mapNumbers(value, nodeOf);

/** The shadow that has, for each node of `layout`, its entry in `numbers`. */
export const shadowFrom = (layout: unknown, numbers: Float64Array): unknown =>
  mapNumbers(layout, (node) => numbers[node as number]);

/** Makes inputs of the numbers in `values[index]`. */
export function activate(
  values: unknown[],
  index: number,
  move?: (value: number, node: number) => number,
): void {
  const input = (value: number): Active => {
    const node = recording.ties.addInput();
    return new Active(move ? move(value, node) : value, node);
  };
  if (typeof values[index] === "number") return void (values[index] = input(values[index]));
  mapNumbers(values[index], (number, container, key) => {
    if (number instanceof Active) return 0;
    if (isFloatArray(container)) storeFloat(container, key as number, input(number));
    else write(container, key, input(number));
    return 0;
  });
}

/**
 * Walks the places of `model` and `other` side by side, each pair of objects once, until `visit`
 * returns true; then it gives the path there. `visit` also sees each part that holds others.
 */
export function findPlace(
  model: unknown,
  other: unknown,
  visit: (own: unknown, counterpart: unknown, container: Container, key: unknown) => unknown,
): string | undefined {
  interface Step {
    readonly own: Container;
    readonly theirs: Container;
    readonly above?: Step;
    readonly key?: unknown;
  }
  const pathTo = (step: Step, key: unknown): string =>
    step.above ? pathTo(step.above, step.key) + stepTo(key) : "";
  const seen = new Map<Container, Set<Container>>();
  const steps: Step[] = [{ own: [model], theirs: [other] }];
  for (const step of steps)
    for (const key of keysOf(step.own)) {
      const [own, theirs] = [partOf(step.own, key), partOf(step.theirs, key)];
      if (visit(own, theirs, step.theirs, key)) return pathTo(step, key);
      if (!holdsParts(own) || !holdsParts(theirs) || seen.get(own)?.has(theirs)) continue;
      seen.set(own, (seen.get(own) ?? new Set<Container>()).add(theirs));
      steps.push({ own, theirs, above: step, key });
    }
  return undefined;
}

export type IsClose = (real: number, traced: number) => boolean;

/** The path to the first number in which a traced value differs from the real one. */
export function firstDifference(
  real: unknown,
  traced: unknown,
  isClose?: IsClose,
): string | undefined {
  return findPlace(real, traced, (own, theirs) => {
    if (holdsParts(own)) return !holdsParts(theirs) || keysOf(own).length !== keysOf(theirs).length;
    if (!isNumeric(own) && !isNumeric(theirs)) return holdsParts(theirs);
    const [a, b] = [own as number, unbox(theirs) as number];
    return !(Object.is(a, b) || isClose?.(a, b));
  });
}
