// Decides which specialisation a call goes to.
import type { ts } from "ts-morph";
import { constant } from "../../../ir/ir.js";
import type { Code, Operand } from "../../../ir/ir.js";
import type { Type } from "../../../ir/types.js";
import type { Context } from "../state/context.js";
import type { Instance } from "../state/instances.js";
import type { Site } from "../state/site.js";

export const MAX_CALL_DEPTH = 200;
export const MAX_SPECIALISATIONS = 20_000;
/** Beyond this many copies of a function, calls with like arguments share one. */
const OWN_COPIES = 64;

/** Calls `code`; `args` match its parameters one to one. */
export function callCode(site: Site, code: Code, args: Operand[], fallback?: ts.Node): Operand {
  const { context, builder } = site;
  const instance = site.once(code, () => chooseInstance(site, code, args, fallback));
  args.forEach((arg, k) => context.heap.grow(instance.params[k], arg.type));
  if (instance.round < context.instances.round) context.registry.specialiseBody(context, instance);
  const result = builder.value({ op: "call", callee: instance.fn }, args, instance.result.type);
  // A test that types decide stays decided outside the function that makes it.
  return typeof instance.answer === "boolean" ? constant(instance.answer) : result;
}

function chooseInstance(
  site: Site,
  code: Code,
  args: Operand[],
  fallback: ts.Node | undefined,
): Instance {
  const { context, instance: caller } = site;
  const signature = args.map((arg) => functionsIn(context, arg.type)).join();
  for (let outer: Instance | undefined = caller; outer; outer = outer.caller)
    if (outer.code === code && outer.signature === signature && outer.caller) return outer;

  const copies = context.instances.of(code);
  const kinds = args.map((arg) => kindsIn(arg.type)).join();
  const isAlike = (copy: Instance): boolean =>
    copy.signature === signature && copy.params.map(({ type }) => kindsIn(type)).join() === kinds;
  const shared = copies.length >= OWN_COPIES && copies.slice(OWN_COPIES - 1).find(isAlike);
  if (shared) return shared;

  if (caller.depth >= MAX_CALL_DEPTH)
    site.refuse(
      `calls are nested more than ${MAX_CALL_DEPTH} functions deep here`,
      "Merge some of the functions.",
    );
  if (context.instances.all.length >= MAX_SPECIALISATIONS)
    site.refuse(
      `the function needs more than ${MAX_SPECIALISATIONS} specialised callees`,
      "Differentiate it in parts.",
    );
  const at = site.builder.at!;
  const isPrelude = context.linker.isPrelude(code.syntax.getSourceFile());
  const calls = isPrelude
    ? caller.fn.calls
    : [...(caller.fn.calls ?? []), { callee: code.name, at }];
  const origin = isPrelude ? at : undefined;
  const naming = { calls, anonymous: code.anonymous || isPrelude };
  return context.instances.add(code, naming, {
    caller,
    depth: caller.depth + 1,
    signature,
    origin,
    fallback,
  });
}

function functionsIn(context: Context, type: Type): string {
  const names = type.shapes.map((shape) => {
    const known = context.known.get(shape);
    if (!known) return "";
    return known.kind === "closure"
      ? `${known.code.name}@${known.code.syntax.pos}`
      : known.spelling;
  });
  return [...new Set(names.filter(Boolean))].sort().join("|");
}

function kindsIn(type: Type, depth = 3): string {
  const shapes = type.shapes.map((shape) => {
    const parts =
      depth === 0
        ? []
        : [...shape.slots].slice(0, 8).map(([key, slot]) => key + kindsIn(slot.type, depth - 1));
    return `${shape.typedArray ?? shape.kind}(${parts.join()}${depth === 0 ? "" : kindsIn(shape.rest.type, depth - 1)})`;
  });
  return [type.primitives, ...new Set(shapes)].join("|");
}
