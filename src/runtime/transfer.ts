// Moving derivatives between the caller's shadows and the twins inside generated code.
import { checkShadow, findMisfit, shareMemory } from "./checks.js";
import {
  isContainer,
  isFloatArray,
  isList,
  isMap,
  isNumberList,
  keysOf,
  objectsIn,
  read,
  write,
} from "./containers.js";
import type { Container } from "./containers.js";
import { snapshot } from "./saved.js";
import { emptyLike, zerosLike } from "./shadow.js";
import type { Made } from "./shadow.js";

/**
 * The shadow of `value` that `twin` holds, with zeros for the parts that `twin` lacks. It is written
 * into `target` as far as that has the right form, but never into what `spared` reaches.
 */
export function copyShadow<S>(value: unknown, twin: unknown, target: S, spared?: unknown): S {
  return (
    isNumberList(value)
      ? copyNumbers(value, twin, target)
      : copy(value, twin, target, objectsIn(spared))
  ) as S;
}

/**
 * The shadow of an output that the function may lengthen. An earlier call has left it in its final
 * layout, so it is cut back to the initial one where the function builds the output up.
 */
export function refitShadow<S>(
  name: string,
  value: unknown,
  shadow: S,
  isRebuilt: boolean,
  inputs?: unknown,
): S {
  const isFlat = isNumberList(value) && !(Array.isArray(shadow) && shadow.some(isContainer));
  // That call may also have put another argument's shadow into it.
  if (isRebuilt && !isFlat && !shareMemory(value, inputs)) return zerosLike(value) as S;
  const isBuiltUp = isRebuilt || (isContainer(value) && keysOf(value).length === 0);
  if (isBuiltUp && findMisfit(value, shadow)) return copyShadow(value, undefined, shadow);
  checkShadow(name, value, shadow);
  return shadow;
}

function copyNumbers(value: ArrayLike<number>, twin: unknown, target: unknown): Container {
  const { length } = value;
  const fits =
    Array.isArray(target) || (target instanceof Float64Array && target.length === length);
  if (
    !fits &&
    Array.isArray(value) &&
    Array.isArray(twin) &&
    twin.length === length &&
    !twin.includes(undefined)
  )
    return twin.slice();
  const shadow = fits ? (target as number[]) : isFloatArray(value) ? new Float64Array(length) : [];
  if (shadow.length > length) (shadow as number[]).length = length;
  if (shadow instanceof Float64Array && twin instanceof Float64Array && twin.length === length) {
    if (shadow !== twin) shadow.set(twin);
    return shadow;
  }
  const source = (twin ?? []) as ArrayLike<number>;
  for (let k = 0; k < length; k++) shadow[k] = source[k] ?? 0;
  return shadow;
}

function copy(root: unknown, rootTwin: unknown, rootTarget: unknown, used: Set<unknown>): unknown {
  const made: Made = new Map();
  const unfilled: [value: Container, twin: unknown][] = [];
  const shadowOf = (value: unknown, twin: unknown, offered: unknown): unknown => {
    if (typeof value === "number") return typeof twin === "number" ? twin : 0;
    if (!isContainer(value)) return undefined;
    if (made.has(value)) return made.get(value);
    const target = used.has(offered) ? undefined : offered;
    used.add(target);
    if (isNumberList(value)) return made.set(value, copyNumbers(value, twin, target)).get(value);
    const fits =
      isContainer(target) &&
      !isFloatArray(target) &&
      isList(target) === isList(value) &&
      isMap(target) === isMap(value);
    unfilled.push([value, twin]);
    return made.set(value, fits ? target : emptyLike(value)).get(value);
  };
  const whole = shadowOf(root, rootTwin, rootTarget);
  for (const [value, twin] of unfilled) {
    const shadow = made.get(value)!;
    const partAt = (key: unknown): unknown =>
      shadowOf(read(value, key), read(twin, key), read(shadow, key));
    refill(shadow, new Map(keysOf(value).map((key) => [key, partAt(key)])));
  }
  return whole;
}

/** The keys must come in the order of `parts`, which is the order in which numbers are counted. */
function refill(shadow: Container, parts: ReadonlyMap<unknown, unknown>): void {
  if (Array.isArray(shadow)) shadow.length = Math.min(shadow.length, parts.size);
  else if (isMap(shadow)) shadow.clear();
  else {
    const wanted = [...parts.keys()].filter((key) => parts.get(key) !== undefined);
    let inOrder = 0;
    for (const key of Object.keys(shadow))
      if (key === wanted[inOrder]) inOrder++;
      else Reflect.deleteProperty(shadow, key);
  }
  for (const [key, part] of parts)
    if (part !== undefined || Array.isArray(shadow)) write(shadow, key, part);
}

/** Adds the `weights` of `value`, which is called `name`, to its twin. */
export function addShadow(name: string, value: unknown, twin: unknown, weights: unknown): void {
  checkShadow(name, value, weights);
  addWeights(value, twin, weights, isNumberList(value) ? undefined : new Map());
}

/** `added` keeps a shadow that is reached twice from being added to the same twin twice. */
export function addWeights(
  root: unknown,
  rootTwin: unknown,
  rootWeights: unknown,
  added?: Map<object, Set<object>>,
): void {
  const pending = [[root, rootTwin, rootWeights]];
  for (const [value, twin, weights] of pending) {
    if (twin === weights || !isContainer(value) || !isContainer(twin) || !isContainer(weights))
      continue;
    if (added?.get(weights)?.has(twin)) continue;
    added?.set(weights, (added.get(weights) ?? new Set<object>()).add(twin));
    if (isNumberList(value)) addNumbers(value.length, twin as number[], weights as number[]);
    else
      for (const key of keysOf(value)) {
        const [part, held, weight] = [read(value, key), read(twin, key), read(weights, key)];
        if (typeof part !== "number") pending.push([part, held, weight]);
        else if (typeof held === "number" && typeof weight === "number")
          write(twin, key, held + weight);
      }
  }
}

function addNumbers(length: number, into: number[], from: readonly number[]): void {
  // The weights may be laid out as the list was at first, with an object where a number is now.
  for (let k = Math.min(length, from.length) - 1; k >= 0; k--)
    if (typeof from[k] === "number") into[k] += from[k];
}

/** Sets the numbers of `shadow` to 0, except those that belong to `kept` too. */
export function clearShadow(shadow: unknown, kept?: unknown): void {
  const restore = shareMemory(shadow, kept) ? snapshot(kept) : undefined;
  if (isNumberList(shadow)) (shadow as number[]).fill(0);
  else objectsIn(shadow).forEach(clearOwnNumbers);
  restore?.();
}

export function clearOwnNumbers(container: Container): void {
  if (isNumberList(container)) (container as number[]).fill(0);
  else
    for (const key of keysOf(container))
      if (typeof read(container, key) === "number") write(container, key, 0);
}
