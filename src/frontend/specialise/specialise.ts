// Turns lowered functions into a typed program, with a copy of each function for each call.
// Types start from the entry's declared ones and are inferred from there, so generics, callbacks
// and untyped JavaScript all go the same way.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { Builder } from "../../ir/builder.js";
import { VOID } from "../../ir/ir.js";
import type { Fn } from "../../ir/ir.js";
import { Primitive, reachableShapes, without } from "../../ir/types.js";
import type { Shape, Type } from "../../ir/types.js";
import { hasPlainDefault, selfTypeOf } from "../signature.js";
import type { FunctionNode } from "../source.js";
import { ownParameters } from "../syntax.js";
import { typeOfParameter } from "../untyped.js";
import type { Original } from "./as-it-is.js";
import { specialiseBody } from "./body.js";
import { classOfNode, classSpelling } from "./classes.js";
import type { ClassNode } from "./classes.js";
import { typeFromDeclaration } from "./declared.js";
import { letEscape } from "./foreign.js";
import { newInstance } from "./instances.js";
import { settleCopies } from "./private-state.js";
import { findComparedCopies } from "./remade.js";
import { World } from "./world.js";
import type { Catalogue, Instance } from "./world.js";

export interface Specialised {
  readonly fn: Fn;
  /** Where there are any, `fn` is incomplete and only serves to find further errors. */
  readonly refusals: readonly Diagnostic[];
  /** The specialisations whose function could be imported and called instead. */
  readonly originals: ReadonlyMap<Fn, Original>;
  /** The private objects of which the program writes to a copy. */
  readonly scratch: ReadonlySet<Shape>;
}

export function specialise(catalogue: Catalogue, entry: FunctionNode, name: string): Specialised {
  const { code, refusals } = catalogue.lower(entry);
  // What one function cannot follow, with its arguments, another may.
  catalogue.opaque.clear();
  catalogue.compared.clear();
  const real = new Set<ts.Node>();
  for (;;) {
    const world = new World(catalogue, real);
    const realBefore = real.size;
    const root = newInstance(world, code, { name });
    const self = selfTypeOf(world.checker, entry);
    const owner =
      ts.isMethodDeclaration(entry) && !self && classOfNode(world, entry.parent as ClassNode);
    const receiver = self
      ? typeFromDeclaration(world, self, "parameter")
      : owner
        ? world.typeOfKnown({
            kind: "class",
            node: owner.node!,
            spelling: classSpelling(world, owner),
          })
        : VOID.type;
    const declared = ownParameters(entry).map((parameter) => parameterType(world, parameter));
    [receiver, ...declared].forEach(
      (type, k) => root.params[k] && world.grow(root.params[k], type),
    );
    do {
      world.changed = false;
      world.refusals = [];
      world.round++;
      specialiseBody(world, root);
      for (const { type } of [root.result, ...root.params]) {
        world.list(reachableShapes(type));
        const diagnostic = letEscape(world, type, root.fn.block.body.at(-1)?.at);
        if (diagnostic) world.refusals.push({ instance: root, diagnostic });
      }
    } while (world.changed);
    if (real.size > realBefore || findComparedCopies(world, root.fn)) continue;

    // A refused function may still be called as it is, if no derivative turns out to enter it.
    const before = new Set(catalogue.opaque.keys());
    const own = [...refusals];
    for (const { instance, diagnostic } of world.refusals) {
      const fallback =
        diagnostic.category === "unsupported" ? fallbackFor(instance, before) : undefined;
      const reason = { calls: instance.fn.calls, ...diagnostic };
      if (fallback)
        catalogue.opaque.set(fallback, [...(catalogue.opaque.get(fallback) ?? []), reason]);
      else if (
        !own.some(({ message }) => message === reason.message && message.includes("is private to"))
      )
        own.push(reason);
    }
    if (catalogue.opaque.size > before.size) continue;
    if (own.length === 0 && !settleCopies(world, root.fn)) continue;
    if (!self) {
      const [unused] = root.fn.params.splice(0, 1);
      if (owner)
        root.fn.block.body.unshift(
          new Builder().add(
            { op: "global", spelling: classSpelling(world, owner), constant: true },
            [],
            [unused],
          ),
        );
    }
    return { fn: root.fn, refusals: own, originals: world.originals, scratch: world.scratch };
  }
}

function parameterType(world: World, parameter: ts.ParameterDeclaration): Type {
  const { checker } = world;
  const declared = typeOfParameter(checker, parameter);
  const optional =
    parameter.initializer && !hasPlainDefault(checker, parameter)
      ? checker.getNullableType(declared, checker.getUndefinedType().flags)
      : declared;
  const type = typeFromDeclaration(world, optional, "parameter");
  const isChecked =
    world.linker.source.strictNullChecks && /tsx?$/.test(parameter.getSourceFile().fileName);
  return isChecked ? without(type, Primitive.missing) : type;
}

/** The innermost caller that could be left as it is, and has not been tried. */
function fallbackFor(
  instance: Instance | undefined,
  tried: ReadonlySet<ts.Node>,
): ts.Node | undefined {
  if (!instance) return undefined;
  const { fallback, caller } = instance;
  return fallback && !tried.has(fallback) ? fallback : fallbackFor(caller, tried);
}
