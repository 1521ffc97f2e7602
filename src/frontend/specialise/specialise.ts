// Turns lowered functions into a typed program, with a copy of each function for each call.
// Types start from the entry's declared ones and are inferred from there, so generics, callbacks
// and untyped JavaScript all go the same way.
import { ts } from "ts-morph";
import { Refusal } from "../../diagnostics.js";
import type { Diagnostic } from "../../diagnostics.js";
import { Builder } from "../../ir/builder.js";
import { VOID } from "../../ir/ir.js";
import type { Fn } from "../../ir/ir.js";
import { Primitive, reachableShapes, without } from "../../ir/types.js";
import type { Shape, Type } from "../../ir/types.js";
import { hasPlainDefault, selfTypeOf } from "../link/signature.js";
import { ownParameters } from "../syntax/nodes.js";
import { typeOfParameter } from "../syntax/untyped.js";
import type { FunctionNode } from "../tags/request.js";
import { specialiseBody } from "./body.js";
import { checkCopies } from "./finish/private-copies.js";
import { findComparedCopies } from "./finish/rematerialised.js";
import { checkReplaceable } from "./primitives/replaceable.js";
import { letEscape } from "./primitives/foreign.js";
import { originalsIn } from "./primitives/opaque-calls.js";
import type { Original } from "./primitives/opaque-calls.js";
import { REGISTRY } from "./registry.js";
import type { Catalogue } from "./state/catalogue.js";
import { classOfNode, classSpelling } from "./state/classes.js";
import { Context } from "./state/context.js";
import { Decisions } from "./state/decisions.js";
import { typeFromDeclaration } from "./state/declared.js";
import type { Failure, Instance } from "./state/instances.js";
import type { Class, ClassNode } from "./state/known.js";

export interface Specialised {
  readonly fn: Fn;
  /** Where there are any, `fn` is incomplete and only serves to find further errors. */
  readonly refusals: readonly Diagnostic[];
  /** The specialisations whose function could be imported and called instead. */
  readonly originals: ReadonlyMap<Fn, Original>;
  /** The private objects of which the program writes to a copy. */
  readonly scratch: ReadonlySet<Shape>;
}

/** How often functions of packages are specialised, in all rounds, before a program with refusals is given up. */
const PACKAGE_BUDGET = 10_000;

interface Budget {
  left: number;
}

export function specialise(catalogue: Catalogue, entry: FunctionNode, name: string): Specialised {
  const { code, refusals: unlowered } = catalogue.lower(entry);
  const decisions = new Decisions();
  const budget = { left: PACKAGE_BUDGET };
  for (;;) {
    const { count, opaque } = decisions;
    const context = new Context(catalogue, REGISTRY, decisions);
    const root = context.instances.add(code, { name });
    infer(context, root, entry, budget);
    findComparedCopies(context, root.fn);
    if (decisions.count > count) continue;
    const refusals = [...unlowered, ...fallBack(context.instances.failures, opaque)];
    if (decisions.count > count) continue;
    const scratch = refusals.length === 0 ? checkCopies(context, root.fn) : new Set<Shape>();
    if (decisions.count > count) continue;
    checkReplaceable(context, root.fn);
    dropReceiver(context, root.fn, entry);
    return { fn: root.fn, refusals, originals: originalsIn(context), scratch };
  }
}

/** The class that `entry` is a static method of. */
function ownerOfStatic(context: Context, entry: FunctionNode): Class | undefined {
  return ts.isMethodDeclaration(entry) && !selfTypeOf(context.checker, entry)
    ? classOfNode(context, entry.parent as ClassNode)
    : undefined;
}

/** Finding every way out of a large package takes long, and seldom succeeds. */
function spend({ instances, catalogue, decisions }: Context, budget: Budget): void {
  budget.left -= instances.all.filter(({ code }) => catalogue.loadedFunctions.has(code)).length;
  const [failure] = instances.failures;
  const cause =
    [...decisions.opaque.values()][0]?.[0] ??
    (failure && { calls: failure.instance.fn.calls, ...failure.diagnostic });
  if (budget.left < 0 && cause) throw new Refusal(cause);
}

/** Specialises the program again and again, until no type grows. */
function infer(context: Context, root: Instance, entry: FunctionNode, budget: Budget): void {
  const { heap, instances } = context;
  const self = selfTypeOf(context.checker, entry);
  const owner = ownerOfStatic(context, entry);
  const receiver = self
    ? typeFromDeclaration(context, self, "parameter")
    : owner
      ? context.typeOfKnown({
          kind: "class",
          node: owner.node!,
          spelling: classSpelling(context, owner),
        })
      : VOID.type;
  const declared = ownParameters(entry).map((parameter) => parameterType(context, parameter));
  [receiver, ...declared].forEach((type, k) => root.params[k] && heap.grow(root.params[k], type));
  heap.takeChanges();
  do {
    spend(context, budget);
    instances.startRound();
    specialiseBody(context, root);
    for (const { type } of [root.result, ...root.params]) {
      heap.list(reachableShapes(type));
      const diagnostic = letEscape(context, type, root.fn.block.body.at(-1)?.at);
      if (diagnostic) instances.fail(root, diagnostic);
    }
  } while (heap.takeChanges());
}

/**
 * A refused function may still be called opaquely, if no derivative turns out to enter it. This adds
 * those to `opaque`, and returns the refusals for which there is no such way out.
 */
function fallBack(failures: readonly Failure[], opaque: Decisions["opaque"]): Diagnostic[] {
  const tried = new Set(opaque.keys());
  const refusals: Diagnostic[] = [];
  for (const { instance, diagnostic } of failures) {
    const fallback =
      diagnostic.category === "unsupported" ? fallbackFor(instance, tried) : undefined;
    const reason = { calls: instance.fn.calls, ...diagnostic };
    if (fallback) opaque.set(fallback, [...(opaque.get(fallback) ?? []), reason]);
    else if (!reason.cause || !refusals.some(({ cause }) => cause === reason.cause))
      refusals.push(reason);
  }
  return refusals;
}

/** Only an instance method takes its `this` from the caller. */
function dropReceiver(context: Context, fn: Fn, entry: FunctionNode): void {
  if (selfTypeOf(context.checker, entry)) return;
  const [receiver] = fn.params.splice(0, 1);
  const owner = ownerOfStatic(context, entry);
  if (!owner) return;
  const read = { op: "global", spelling: classSpelling(context, owner), constant: true } as const;
  fn.block.body.unshift(new Builder().add(read, [], [receiver]));
}

function parameterType(context: Context, parameter: ts.ParameterDeclaration): Type {
  const { checker } = context;
  const declared = typeOfParameter(checker, parameter);
  const optional =
    parameter.initializer && !hasPlainDefault(checker, parameter)
      ? checker.getNullableType(declared, checker.getUndefinedType().flags)
      : declared;
  const type = typeFromDeclaration(context, optional, "parameter");
  const isChecked =
    context.linker.source.strictNullChecks && /tsx?$/.test(parameter.getSourceFile().fileName);
  return isChecked ? without(type, Primitive.missing) : type;
}

/** The innermost caller that could be called opaquely, and has not been tried. */
function fallbackFor(
  instance: Instance | undefined,
  tried: ReadonlySet<ts.Node>,
): ts.Node | undefined {
  if (!instance) return undefined;
  const { fallback, caller } = instance;
  return fallback && !tried.has(fallback) ? fallback : fallbackFor(caller, tried);
}
