// Calls every derivative of a module with its kernels and without them, and compares all that the caller can see.
import assert from "node:assert/strict";
import { messageOf } from "../../src/report/problem.js";
import type { Callable } from "../support/check.js";
import { clone, get, numberAt, pathsIn, set, showPath } from "../support/values.js";
import type { Values } from "../support/values.js";
import { watch } from "./watch.js";

/** Relative to the largest derivative. */
const TOLERANCE = 1e-10;

export interface Use {
  isInKernel: boolean;
  isInLanes: boolean;
}

/** Their shadows have double precision. */
const singlesIn = (value: object) =>
  pathsIn(value)
    .map((path) => path.slice(0, -1))
    .filter((path) => get(value, path) instanceof Float32Array);

/** Something shaped like `value`, with other numbers. */
function seeded<T>(value: T, seed: number): T {
  const holder = clone({ value });
  for (const path of singlesIn(holder))
    set(holder, path, Float64Array.from(get(holder, path) as Float32Array) as never);
  pathsIn(holder).forEach((path, k) => set(holder, path, Math.sin(seed + k)));
  return holder.value;
}

function outcomeOf(f: Callable, derived: Callable, suffix: string, point: Values) {
  const args = clone(point);
  const shadows = (seed: number): Values => ({ ...seeded(point, seed), return: 0.7 });
  const ds = [1, 2, 3, 4, 5].slice(0, suffix === "Tangents" ? 5 : 1).map(shadows);
  const takesShadows = /^(Tangents?|Adjoint|Hvp)$/.test(suffix);
  try {
    if (suffix === "Adjoint") ds[0].return = seeded(f(...Object.values(clone(point))), 9);
    const leading = takesShadows ? [suffix === "Tangents" ? ds : ds[0]] : [];
    const result = derived(...leading, ...Object.values(args)) as Values;
    const { value, ...rest } = takesShadows && suffix !== "Hvp" ? { value: result } : result;
    return { exact: { value, args }, slopes: { ds, rest } };
  } catch (error) {
    return { exact: { error: messageOf(error), args }, slopes: {} };
  }
}

function assertClose(actual: object, expected: object) {
  const paths = pathsIn(expected);
  assert.equal(pathsIn(actual).length, paths.length, "The derivatives differ in their shapes.");
  const sizes = paths.map((path) => Math.abs(numberAt(expected, path))).filter(Number.isFinite);
  const scale = sizes.reduce((a, b) => Math.max(a, b), 1);
  for (const path of paths) {
    const [got, wanted] = [numberAt(actual, path), numberAt(expected, path)];
    if (!Object.is(got, wanted) && !(Math.abs(got - wanted) <= TOLERANCE * scale))
      assert.fail(`${showPath(path)} is ${got}, and ${get(expected, path)} in TypeScript.`);
  }
}

/** Values and written arguments must be the same bits. Derivatives may differ by the order of their sums. */
export function assertAgreement(f: Callable, module: Values, points: readonly Values[]): Use {
  const use = { isInKernel: false, isInLanes: false };
  const calls = Object.keys(module).flatMap((name) =>
    name === "fRounding" ? [] : points.map((point) => ({ name, point })),
  );
  const callAll = () =>
    calls.map(({ name, point }) => outcomeOf(f, module[name] as Callable, name.slice(1), point));
  const [reference, ...runs] = (["never", "always", "without lanes"] as const).map((policy) =>
    watch(policy, callAll),
  );
  for (const [run, { result }] of runs.entries())
    calls.forEach(({ name, point }, k) => {
      try {
        assert.deepEqual(result[k].exact, reference.result[k].exact);
        assertClose(result[k].slopes, reference.result[k].slopes);
      } catch (error) {
        const where = `${name} at point ${points.indexOf(point)}${run === 1 ? ", without lanes" : ""}`;
        throw new Error(`${where}: ${messageOf(error).slice(0, 1000)}`, { cause: error });
      }
    });
  use.isInKernel = runs[0].kept > 0;
  use.isInLanes = use.isInKernel && runs[0].saving !== runs[1].saving;
  return use;
}
