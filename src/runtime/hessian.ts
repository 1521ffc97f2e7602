// Second derivatives, as the tangent of a function that returns `{ value, grad }`.
import { read, write } from "./containers.js";
import { jacobianOf } from "./jacobian.js";
import { MovingShadows } from "./moving.js";
import { Runs, zeroShadows } from "./passes.js";
import type { Pass, Roles, Shadows } from "./passes.js";
import { shadowsOf } from "./shadow.js";
import type { Shadow } from "./shadow.js";
import { checkShadow } from "./checks.js";
import { addWeights } from "./transfer.js";

const open = new WeakMap<object, { readonly d: object; readonly moving: MovingShadows<object> }>();

/** Twins of zeros for arguments of which the function writes to some. */
export function openGradient<T extends Shadows>(
  args: T,
  written: readonly string[],
): { [K in keyof T]: Shadow<T[K]> } {
  const d = shadowsOf(args, written);
  const moving = new MovingShadows(d, args, written, true);
  open.set(moving.twins, { d, moving });
  return moving.twins;
}

/** What has gathered in those twins, in the layout that the arguments had at first. */
export function closeGradient<T extends object>(twins: T): T {
  const { d, moving } = open.get(twins)!;
  moving.finish();
  return d as T;
}

export function hvpOf<D, V, G>(
  v: G,
  roles: Roles,
  tangent: Pass<D, { value: V; grad: G }>,
): { value: V; grad: G; hvp: G } {
  const d: Shadows = roles.written.length > 0 ? zeroShadows(roles) : { ...(v as Shadows) };
  // The tangent would overwrite the direction of an argument that the function writes to.
  const added = new Map<object, Set<object>>();
  for (const name of roles.written.length > 0 ? roles.inputs : []) {
    checkShadow(name, roles.args[name], read(v, name));
    if (typeof d[name] === "number") d[name] = read(v, name);
    else addWeights(roles.args[name], d[name], read(v, name), added);
  }
  d["return"] = undefined;
  const { value, grad } = tangent.run([d as D], new Runs([]));
  return { value, grad, hvp: read(d["return"], "grad") as G };
}

/** A gradient has an entry for a number that was left out, but a Hessian has no row for it. */
export function withoutAbsent<D, R>({ args, inputs }: Roles, pass: Pass<D, R>): Pass<D, R> {
  const absent = inputs.filter((name) => args[name] === undefined || args[name] === null);
  const run: Pass<D, R>["run"] = (ds, journal) => {
    const result = pass.run(ds, journal);
    for (const d of ds)
      for (const name of absent) write(read(read(d, "return"), "grad") as object, name, undefined);
    return result;
  };
  return { width: pass.width, run };
}

export function hessianOf<D, V, G>(
  roles: Roles,
  tangents: Pass<D, { value: V; grad: G }>,
): { value: V; grad: G; hessian: number[][] } {
  const { value, jacobian } = jacobianOf({ ...roles, tangents: withoutAbsent(roles, tangents) });
  // The first row belongs to the value.
  return { ...value, hessian: jacobian.slice(1) };
}
