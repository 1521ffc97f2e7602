// Making arrays, records and closures.
import { ts } from "ts-morph";
import { constant } from "../../../ir/ir.js";
import type { Code, Operand } from "../../../ir/ir.js";
import { isNothing, isOnly, joinAll, mayBeNumber, NOTHING, NULLISH } from "../../../ir/types.js";
import { Primitive, STRING, typeOfShape } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { accessorKey, isAssignment } from "../../syntax/nodes.js";
import { perAttempt } from "../state/context.js";
import type { Site } from "../state/site.js";
import { TAG, tagsIn } from "./dispatch.js";
import { makersOf } from "./foreign.js";
import { canBeReal, makeRealClosure } from "./verbatim.js";

/** A literal this short may be a tuple, whose entries keep their own types. */
const TUPLE_LENGTH = 8;

export function makeArray(site: Site, items: Operand[], key = "array"): Operand {
  const shape = site.shape(key, { kind: "array" });
  const isNumeric = items.every(({ type }) => isOnly(type, Primitive.number | NULLISH));
  const hasGaps =
    isNumeric &&
    items.some(({ type }) => !isNothing(type) && isOnly(type, NULLISH)) &&
    items.some(({ type }) => mayBeNumber(type));
  if (hasGaps) site.context.heap.write(shape, undefined, joinAll(items.map(({ type }) => type)));
  items.forEach((item, k) => {
    if (items.length <= TUPLE_LENGTH && !shape.slots.has(String(k)))
      shape.slots.set(String(k), { type: NOTHING });
    site.context.heap.write(shape, String(k), item.type);
  });
  return site.builder.value({ op: "array" }, items, typeOfShape(shape));
}

export function makeRecord(
  site: Site,
  shape: Shape,
  fields: Map<string, Operand>,
  base?: Operand,
): Operand {
  const tag = tagsIn(site.context).get(shape);
  if (tag) fields.set(TAG, constant(tag));
  for (const [key, value] of fields) {
    if (!shape.slots.has(key)) shape.slots.set(key, { type: NOTHING });
    site.context.heap.write(shape, key, value.type);
  }
  const keys = [...(base ? [undefined] : []), ...fields.keys()];
  return site.builder.value(
    { op: "record", keys },
    [...(base ? [base] : []), ...fields.values()],
    typeOfShape(shape),
  );
}

export function makeClosure(site: Site, code: Code, captured: Operand[]): Operand {
  const { context } = site;
  const { catalogue } = context;
  const because = catalogue.refused.get(code) ?? context.decisions.opaque.get(code.syntax);
  if (canBeReal(context, code) && (because || context.decisions.escaping.has(site.syntax)))
    return makeRealClosure(site, code, captured, because);
  for (const diagnostic of because ?? []) context.instances.fail(site.instance, diagnostic);
  const closure = makeStandIn(site, code, captured);
  if (canBeReal(context, code)) makersOf(context).set(closure.type.shapes[0], site.syntax);
  return closure;
}

/** The record that stands for a closure. */
export function makeStandIn(site: Site, code: Code, captured: Operand[]): Operand {
  const shape = site.shape("closure", { kind: "record", standsFor: "closure" });
  site.context.known.set(shape, { kind: "closure", code });
  return makeRecord(site, shape, new Map(captureKeys(code).map((key, k) => [key, captured[k]])));
}

export const captureKeys = (code: Code): string[] =>
  code.captures.map((name, k) => (code.captures.indexOf(name) === k ? name : `${name}$${k}`));

export function makeInstance(site: Site, shape: Shape): Operand {
  const instance = site.builder.value({ op: "allocate" }, [], typeOfShape(shape));
  const tag = tagsIn(site.context).get(shape);
  if (tag && !shape.prototypeOf) {
    site.context.heap.write(shape, TAG, STRING);
    site.builder.store(instance, TAG, constant(tag));
  }
  return instance;
}

export const accessorsOf = (shape: Shape, name: string): string[] =>
  (["get", "set"] as const)
    .map((kind) => accessorKey(kind, name))
    .filter((key) => shape.slots.has(key));

/** A bound function is a closure without a body, over its target, `this` and leading arguments. */
export function boundCode({ context }: Site, count: number): Code {
  return context.catalogue.once(`bound ${count}`, () => ({
    name: "bound",
    params: [],
    block: { body: [], yields: [] },
    syntax: context.linker.source.prelude,
    captures: ["target", "self", ...Array.from({ length: count }, (_, k) => `argument${k}`)],
    hasRest: false,
  }));
}

export const isBound = ({ context }: Site, code: Code): boolean =>
  code.syntax === context.linker.source.prelude;

export const rebindsMethod = (call: ts.Node): boolean =>
  isAssignment(call.parent) &&
  ts.findAncestor(call, ts.isConstructorDeclaration) !== undefined &&
  call.getText() === `${call.parent.left.getText()}.bind(this)`;

/** The user's `[]`, in which a store by index can leave gaps. */
export const emptyArraysIn = perAttempt(() => new Set<Shape>());
