// Methods and accessors: choosing the member that an instance's class has.
import { typeAt } from "../../../ir/builder.js";
import { constant, VOID } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { join, MISSING, Primitive, without } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { ITERATOR } from "../../syntax/nodes.js";
import { hasAnyClass } from "../primitives/class-tests.js";
import { dispatch, knownValue } from "../primitives/dispatch.js";
import type { Case } from "../primitives/dispatch.js";
import { ITERATOR_KEY } from "../primitives/keys.js";
import { callOpaqueMethod } from "../primitives/opaque-calls.js";
import { guardAgainstOverride } from "../primitives/open-objects.js";
import { castTo } from "../primitives/operators.js";
import { classSpelling, findMember, isShared, lineage, methodSpelling } from "../state/classes.js";
import { refuseIfPatched } from "../state/classes.js";
import type { Member } from "../state/classes.js";
import type { Callable, Class } from "../state/known.js";
import { callDirected, plain } from "../state/site.js";
import type { Arguments, Proceed, Site } from "../state/site.js";
import { getMember, putMember } from "./access.js";
import { callSource, trust } from "./calls.js";
import type { OpaqueCall } from "./calls.js";
import { callMethod } from "./methods.js";
import { packageValue, readPackageMember } from "./package-values.js";

/** Runs what `find` gives for each possible class of `object`, or `otherwise` where it gives nothing. */
function byClass<T>(
  site: Site,
  object: Operand,
  name: string,
  find: (shape: Shape, owner: Class) => readonly [identity: unknown, found: T] | undefined,
  run: (site: Site, found: T, self: Operand) => Operand,
  otherwise: (self: Operand) => Operand,
): Operand | undefined {
  const groups = new Map<unknown, { found?: T; shapes: Shape[] }>();
  for (const shape of object.type.shapes) {
    const owner = site.context.classes.get(shape);
    const [identity, found] = (owner && find(shape, owner)) ?? [];
    if (identity) for (const it of lineage(site.context, owner)) refuseIfPatched(site, it, name);
    groups.set(identity, { found, shapes: [...(groups.get(identity)?.shapes ?? []), shape] });
  }
  if ([...groups.keys()].every((identity) => !identity)) return undefined;
  const ordered = [...groups].sort(([a], [b]) => Number(!a) - Number(!b));
  const cases = ordered.map(([identity, { found, shapes }]): Case => {
    const self = (): Operand => castTo(site, object, { primitives: 0, shapes });
    return {
      isLastResort: !identity,
      test: () => hasAnyClass(site, object, shapes),
      run: () => (identity ? run(site.part(identity), found!, self()) : otherwise(self())),
    };
  });
  return dispatch(site, cases);
}

const identityOf = ({ node, loaded }: Callable): object => (loaded?.node === node ? loaded : node);

export function callInstanceMethod(
  site: Site,
  object: Operand,
  name: string,
  args: Arguments,
): Operand | undefined {
  const { context } = site;
  const key = name === ITERATOR ? ITERATOR_KEY : constant(name);
  const find = (shape: Shape, owner: Class): [object, Callable] | undefined => {
    const method = shape.slots.has(name) ? undefined : findMember(context, owner, name)?.method;
    return method && [identityOf(method), method];
  };
  const run = (part: Site, method: Callable, self: Operand): Operand => {
    const isReachable =
      !name.startsWith("#") &&
      self.type.shapes.every(
        (shape) => !method.loaded || isShared(context, context.classes.get(shape)!),
      );
    guardAgainstOverride(part, self, name, method);
    const proceed: Proceed = (given, trusted) => {
      const opaquely: OpaqueCall = (effect, because) =>
        callOpaqueMethod(part, self, key, given, trust(effect, trusted), because);
      return callSource(
        part,
        method.node,
        self,
        given,
        isReachable ? opaquely : undefined,
        method.loaded,
      );
    };
    const spelling = methodSpelling(part, self, name, method);
    return (
      callDirected(part, { kind: "function", ...method, spelling }, args, { self }, proceed) ??
      proceed(args)
    );
  };
  return byClass(site, object, name, find, run, (self) => callMethod(site, self, key, args));
}

/** A read or, with `value`, a write that involves the class; `undefined` if none does. */
export function accessInstance(
  site: Site,
  object: Operand,
  name: string,
  value: Operand | undefined,
): Operand | undefined {
  const { context, builder } = site;
  const { shapes } = object.type;
  if (!shapes.some((shape) => context.classes.has(shape))) return undefined;
  if (name.startsWith("#") && shapes.some((shape) => shape.origin !== "local"))
    site.refuse(
      `generated code cannot reach \`${name}\` of an instance that was made elsewhere`,
      "Declare it `private` instead.",
    );
  const find = (_: Shape, owner: Class): [unknown, Member] | undefined => {
    const member = findMember(context, owner, name);
    if (value) return member?.set && [identityOf(member.set), member];
    if (name === "constructor" && !owner.prototype) return [owner, {}];
    const found = member?.get ?? member?.method;
    return member && [found ? identityOf(found) : member.holder, member];
  };
  const run = (part: Site, { method, get, set, holder }: Member, self: Operand): Operand => {
    const accessor = value ? set : get;
    if (accessor) guardAgainstOverride(part, self, name, accessor);
    if (accessor)
      return callSource(
        part,
        accessor.node,
        self,
        plain(value ? [value] : []),
        undefined,
        accessor.loaded,
      );
    const owner = context.classes.get(self.type.shapes[0])!;
    const inherited = (): Operand => {
      if (holder) return readPackageMember(part, holder, name);
      if (method?.loaded?.node === method?.node && method?.loaded)
        return packageValue(part, method.loaded.value);
      if (!method)
        return knownValue(part, {
          kind: "class",
          node: owner.node!,
          spelling: classSpelling(context, owner),
        });
      guardAgainstOverride(part, self, name, method);
      return knownValue(part, {
        kind: "function",
        ...method,
        spelling: methodSpelling(part, self, name, method),
      });
    };
    if (!self.type.shapes.some((shape) => shape.slots.has(name))) return inherited();
    const own = builder.load(self, name, join(typeAt(self.type, name), MISSING));
    const present = (): Operand[] => [
      castTo(part, own, without(own.type, Primitive.undefined | Primitive.missing)),
    ];
    return builder.branch(builder.compute("===", own, VOID), () => [inherited()], present)[0];
  };
  return byClass(site, object, name, find, run, (self) =>
    value
      ? (putMember(site, self, constant(name), value), VOID)
      : getMember(site, self, constant(name)),
  );
}
