// Dense Jacobians, from one tangent per input number or one reverse sweep per output number.
import { isContainer, isNumberList, keysOf, read, snapshot, write } from "./containers.js";
import type { Container } from "./containers.js";
import { shadowsOf, zerosLike } from "./shadow.js";
import { copyShadow } from "./transfer.js";

/** Which arguments are what, by name; `outputs` is `["return"]` where the function returns numbers. */
interface Roles {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly written: readonly string[];
}

type Shadows = Record<string, unknown>;
type Place = readonly [Container, unknown];

/** The places of the numbers under `keys`, in the order in which they are counted. */
function placesIn(
  container: Container,
  keys: readonly unknown[],
  places: Place[] = [],
  within: unknown[] = [],
): Place[] {
  for (const key of keys) {
    const part = read(container, key);
    if (typeof part === "number") places.push([container, key]);
    else if (isContainer(part) && !within.includes(part))
      placesIn(part, keysOf(part), places, [...within, part]);
  }
  return places;
}

function numbersIn(d: Shadows, names: readonly string[]): ArrayLike<number> {
  const only = names.length === 1 ? d[names[0]] : undefined;
  return isNumberList(only)
    ? only
    : placesIn(d, names).map(([container, key]) => read(container, key) as number);
}

/**
 * Runs `tangent` once per input number. `args` are the arguments that have shadows. `changing` holds
 * all that the function writes to, which is put back before each further run.
 */
export function jacobianByColumns<D, R>(
  args: Shadows,
  roles: Roles,
  changing: readonly unknown[],
  tangent: (d: D) => R,
): { value: R; jacobian: number[][] } {
  const restore = snapshot(changing);
  const fresh = (): Shadows => ({ ...shadowsOf(args, roles.written), return: 0 });
  let d = fresh();
  let places = placesIn(d, roles.inputs);
  const columns = places.length;
  let jacobian: number[][] | undefined;
  for (let column = 0; ; column++) {
    if (column < columns) write(...places[column], 1);
    const value = tangent(d as D);
    // A caller's records may list their keys in another order than their twins do.
    const outputs =
      roles.outputs[0] === "return"
        ? d
        : Object.fromEntries(
            roles.outputs.map((name) => [name, copyShadow(args[name], d[name], undefined)]),
          );
    const slopes = numbersIn(outputs, roles.outputs);
    jacobian ??= Array.from({ length: slopes.length }, () => new Array<number>(columns).fill(0));
    if (column < columns)
      for (let row = 0; row < slopes.length; row++) jacobian[row][column] = slopes[row];
    if (column + 1 >= columns) return { value, jacobian };
    restore();
    if (roles.written.length === 0) write(...places[column], 0);
    else places = placesIn((d = fresh()), roles.inputs);
  }
}

/**
 * For a function that must run only once. `sweeps` runs it, then sweeps back over the recording for
 * as long as `next` puts new weights into `d`.
 */
export function jacobianByRows<D, R>(
  args: Shadows,
  roles: Roles,
  sweeps: (d: D, next: (value: unknown) => boolean) => R,
): { value: R; jacobian: number[][] } {
  const d: Shadows = shadowsOf(args, []);
  const jacobian: number[][] = [];
  let row = -1;
  const value = sweeps(d as D, (result) => {
    if (row++ >= 0) jacobian.push(Array.from(numbersIn(d, roles.inputs)));
    Object.assign(d, shadowsOf(args, []), { return: zerosLike(result) });
    const place = placesIn(d, roles.outputs).at(row);
    if (place) write(...place, 1);
    return place !== undefined;
  });
  return { value, jacobian };
}
