// Calls: finding the functions that a callee may be, and passing the arguments.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../../diagnostics.js";
import { constant, VOID } from "../../../ir/ir.js";
import type { Code, ForeignEffect, Operand } from "../../../ir/ir.js";
import type { LoadedFunction } from "../../packages/realm.js";
import { isFunctionWithBody } from "../../syntax/nodes.js";
import type { FunctionLike } from "../../syntax/nodes.js";
import { captureKeys, isBound, makeArray, rebindsMethod } from "../primitives/allocate.js";
import { callCode } from "../primitives/call-code.js";
import { dispatchOnKnown, markIfOptional } from "../primitives/dispatch.js";
import { makersOf, throwTypeError } from "../primitives/foreign.js";
import { callOpaque, callSpelled, causesOf, draw } from "../primitives/opaque-calls.js";
import { noteOriginal, unreadable } from "../primitives/opaque-calls.js";
import { castTo } from "../primitives/operators.js";
import { opaqueCalleesIn } from "../primitives/private-state.js";
import { canBeReal } from "../primitives/verbatim.js";
import { classOfKnown } from "../state/classes.js";
import type { Known, Spelled } from "../state/known.js";
import { callDirected, isSpread, plain } from "../state/site.js";
import type { Arguments, Proceed, Site } from "../state/site.js";
import { knownLength, loadAt } from "./access.js";
import { runConstructor } from "./construct.js";

/** Writes out a spread list of arguments whose length is known, so that each keeps its own type. */
export function unspread(site: Site, args: Arguments): Arguments {
  const lengths = args.values.map((value, k) => (args.spreads[k] ? knownLength(site, value) : 1));
  if (!isSpread(args) || lengths.includes(undefined)) return args;
  return plain(
    args.values.flatMap((value, k) =>
      args.spreads[k]
        ? Array.from({ length: lengths[k]! }, (_, n) => loadAt(site, value, n))
        : [value],
    ),
  );
}

export function callValue(site: Site, callee: Operand, self: Operand, args: Arguments): Operand {
  return dispatchOnKnown(site, callee, (known, narrowed, part) => {
    if (known) return callKnown(part, known, narrowed, self, args);
    const label = "this call of a function that is not known when compiling";
    const unknown = { label, parts: ["", ""], operands: [narrowed] };
    const result = callOpaque(part, unknown, args, "unknown", causesOf(site, narrowed));
    return markIfOptional(part, narrowed, result);
  });
}

function callKnown(
  site: Site,
  known: Known,
  callee: Operand,
  self: Operand,
  args: Arguments,
): Operand {
  const proceed: Proceed = (given, trusted) => {
    const opaquely: OpaqueCall = (effect, because) =>
      callSpelled(site, known as Spelled, self, given, trust(effect, trusted), because);
    switch (known.kind) {
      case "closure":
        return callClosure(site, known.code, callee, self, given);
      case "function": {
        const isReachable = callee.type.shapes.every((shape) => !shape.standsFor);
        const result = callSource(
          site,
          known.node,
          self,
          given,
          isReachable ? opaquely : undefined,
          known.loaded,
        );
        if (isReachable) noteOriginal(site, known, result);
        return result;
      }
      case "builtIn":
        return known.draws
          ? draw(site, known.spelling)
          : site.context.registry.callBuiltIn(site, known.spelling, given, false, self);
      case "bodiless":
        return opaquely("unknown", unreadable(site, known.symbol));
      case "class":
        // Transpiled code calls the constructor of its base class like a function.
        if (known.loaded && self.type.shapes.some((shape) => site.context.classes.has(shape)))
          return runConstructor(site, classOfKnown(site.context, known), self, given);
    }
    return throwTypeError(site, "The value is not a function");
  };
  return callDirected(site, known, args, { self, closure: callee }, proceed) ?? proceed(args);
}

export type OpaqueCall = (effect: ForeignEffect, because?: readonly Diagnostic[]) => Operand;

/** A tag can vouch for a function that might otherwise write to its arguments. */
export const trust = (effect: ForeignEffect, trusted: ForeignEffect | undefined): ForeignEffect =>
  effect === "unknown" || effect === "mutates" ? (trusted ?? effect) : effect;

function callClosure(
  site: Site,
  code: Code,
  closure: Operand,
  self: Operand,
  args: Arguments,
): Operand {
  const captured = captureKeys(code).map((key) => site.builder.load(closure, key));
  if (isBound(site, code)) {
    const [target, receiver, ...leading] = captured;
    const spreads = [...leading.map(() => false), ...args.spreads];
    // `this.f = this.f.bind(this)` binds the method, though by its type the field could bind itself.
    const others = target.type.shapes.filter((shape) => !closure.type.shapes.includes(shape));
    if (
      others.length < target.type.shapes.length &&
      !closure.type.shapes.every((shape) => rebindsMethod(makersOf(site.context).get(shape)!))
    )
      site.refuse("a function may be bound again and again here", "Use an arrow function.");
    return callValue(site, castTo(site, target, { primitives: 0, shapes: others }), receiver, {
      values: [...leading, ...args.values],
      spreads,
    });
  }
  const fallback = canBeReal(site.context, code) ? code.syntax : undefined;
  return callCode(site, code, [...captured, self, ...bindArguments(site, code, args)], fallback);
}

/** Calls a top-level function or a method through its source or, if that is refused, opaquely. */
export function callSource(
  site: Site,
  node: FunctionLike,
  self: Operand,
  args: Arguments,
  opaquely: OpaqueCall | undefined,
  loaded?: LoadedFunction,
): Operand {
  const { context } = site;
  const { refusals } = context.catalogue.lower(node, loaded);
  const because = refusals.length > 0 ? refusals : context.decisions.opaque.get(node);
  if (because && opaquely) {
    if (loaded) opaqueCalleesIn(context).add(node);
    return opaquely(effectOfSource(site, node), because);
  }
  return callLowered(site, node, loaded, opaquely && node, (code) => [
    self,
    ...bindArguments(site, code, args),
  ]);
}

/** Calls a function or an initialiser. What is refused in it makes `fallback` be called opaquely. */
export function callLowered(
  site: Site,
  node: ts.Node,
  loaded: LoadedFunction | undefined,
  fallback: ts.Node | undefined,
  bind: (code: Code) => Operand[],
): Operand {
  const { context, instance } = site;
  const { code, refusals } = context.catalogue.lower(node, loaded);
  const calls = [...(instance.fn.calls ?? []), { callee: code.name, at: site.builder.at! }];
  for (const diagnostic of refusals)
    context.instances.fail(fallback ? { ...instance, fallback } : instance, {
      calls,
      ...diagnostic,
    });
  return callCode(site, code, bind(code), fallback);
}

export function effectOfSource({ context: { linker } }: Site, node: ts.Node): ForeignEffect {
  const { effects, source } = linker;
  if (source.packages.moduleOf(node) || !isFunctionWithBody(node)) return "unknown";
  if (effects.usesState(node)) return "unknown";
  return effects.mayWriteAny(node) ? "mutates" : "observable";
}

/** One operand for each of the code's own parameters. */
export function bindArguments(site: Site, code: Code, args: Arguments): Operand[] {
  const count = code.params.length - code.captures.length - 1 - Number(code.hasRest);
  const direct = isSpread(args) ? args.spreads.indexOf(true) : args.values.length;
  const split = Math.min(direct, count);
  const tail = { values: args.values.slice(split), spreads: args.spreads.slice(split) };
  const bound = args.values.slice(0, split);
  if (direct >= count || !isSpread(args)) {
    while (bound.length < count) bound.push(VOID);
    return code.hasRest ? [...bound, gather(site, tail)] : bound;
  }
  const list = tail.values.length === 1 ? tail.values[0] : gather(site, tail);
  while (bound.length < count) bound.push(loadAt(site, list, bound.length - split));
  return code.hasRest
    ? [...bound, callPrelude(site, "restFrom", [list, constant(count - split)])]
    : bound;
}

/** A new array of all the arguments. */
export function gather(site: Site, args: Arguments): Operand {
  if (!isSpread(args)) {
    const list = makeArray(site, args.values, `arguments ${args.values.length}`);
    const [shape] = list.type.shapes;
    site.context.heap.noteLength(shape, args.values.length);
    return list;
  }
  if (args.values.length === 1) return callPrelude(site, "toArray", args.values);
  const list = makeArray(site, [], "gathered");
  args.values.forEach((value, k) =>
    callPrelude(site, args.spreads[k] ? "appendAll" : "append", [list, value], k),
  );
  return list;
}

export function preludeFunction({ context }: Site, name: string): FunctionLike | undefined {
  const { prelude, transpiled } = context.linker.source;
  const functions = context.once("prelude", () => {
    const declarations = [prelude, transpiled].flatMap(({ statements }) =>
      statements.filter(ts.isFunctionDeclaration),
    );
    return new Map(declarations.map((node) => [node.name!.text, node]));
  });
  return functions.get(name);
}

/** `turn` tells apart several calls of one function that one instruction makes. */
export function callPrelude(
  site: Site,
  name: string,
  args: Operand[] | Arguments,
  turn = 0,
): Operand {
  const own = turn === 0 ? site : site.part(turn);
  return callSource(
    own,
    preludeFunction(site, name)!,
    VOID,
    Array.isArray(args) ? plain(args) : args,
    undefined,
  );
}
