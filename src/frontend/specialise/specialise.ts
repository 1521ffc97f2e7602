// Turns lowered functions into a typed program, with a copy of each function for each call.
// Types start from the entry's declared ones and are inferred from there, so generics, callbacks
// and untyped JavaScript all go the same way.
import type { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { VOID } from "../../ir/ir.js";
import type { Fn } from "../../ir/ir.js";
import type { Type } from "../../ir/types.js";
import type { FunctionNode } from "../source.js";
import { hasPlainDefault } from "../signature.js";
import { ownParameters } from "../syntax.js";
import { specialiseBody } from "./body.js";
import { typeFromDeclaration } from "./declared.js";
import { letEscape } from "./foreign.js";
import { newInstance } from "./instances.js";
import { World } from "./world.js";
import type { Catalogue, Instance } from "./world.js";

export interface Specialised {
  readonly fn: Fn;
  /** Where there are any, `fn` is incomplete and only serves to find further errors. */
  readonly refusals: readonly Diagnostic[];
}

export function specialise(catalogue: Catalogue, entry: FunctionNode, name: string): Specialised {
  const { code, refusals } = catalogue.lower(entry);
  for (;;) {
    const world = new World(catalogue);
    const root = newInstance(world, code, { name });
    const declared = ownParameters(entry).map((parameter) => parameterType(world, parameter));
    [VOID.type, ...declared].forEach(
      (type, k) => root.params[k] && world.grow(root.params[k], type),
    );
    do {
      world.changed = false;
      world.refusals = [];
      world.round++;
      specialiseBody(world, root);
      for (const { type } of [root.result, ...root.params]) {
        const diagnostic = letEscape(world, type, root.fn.block.body.at(-1)?.at);
        if (diagnostic) world.refusals.push({ instance: root, diagnostic });
      }
    } while (world.changed);

    // A refused function may still be called as it is, if no derivative turns out to enter it.
    const opaqueBefore = catalogue.opaque.size;
    const own = [...refusals];
    for (const { instance, diagnostic } of world.refusals) {
      const fallback = diagnostic.category === "unsupported" ? fallbackFor(instance) : undefined;
      const reason = { calls: instance.fn.calls, ...diagnostic };
      if (fallback)
        catalogue.opaque.set(fallback, [...(catalogue.opaque.get(fallback) ?? []), reason]);
      else own.push(reason);
    }
    if (catalogue.opaque.size > opaqueBefore) continue;
    root.fn.params.shift();
    return { fn: root.fn, refusals: own };
  }
}

function parameterType(world: World, parameter: ts.ParameterDeclaration): Type {
  const { checker } = world;
  const declared = checker.getTypeAtLocation(parameter);
  const optional =
    parameter.initializer && !hasPlainDefault(checker, parameter)
      ? checker.getNullableType(declared, checker.getUndefinedType().flags)
      : declared;
  return typeFromDeclaration(world, optional, "parameter");
}

function fallbackFor(instance: Instance | undefined): ts.Node | undefined {
  return instance && (instance.fallback ?? fallbackFor(instance.caller));
}
