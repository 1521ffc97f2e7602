// Calls: finding the functions that a callee may be, and passing the arguments.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { constant, keyOf, UNSET, VOID } from "../../ir/ir.js";
import type { Code, ForeignEffect, InstructionOf, Operand } from "../../ir/ir.js";
import { isNothing } from "../../ir/types.js";
import type { Live } from "../packages/realm.js";
import { isFunctionWithBody } from "../syntax.js";
import type { FunctionLike } from "../syntax.js";
import { knownLength, loadAt } from "./access.js";
import { callAsItIs, callSpelled, causesOf, noteOriginal, unreadable } from "./as-it-is.js";
import { callBuiltIn, draw } from "./built-ins.js";
import { classOfKnown } from "./classes.js";
import { callSuper, construct, runConstructor } from "./construct.js";
import { callDirected } from "./directed.js";
import type { Proceed } from "./directed.js";
import { dispatchOnKnown } from "./dispatch.js";
import { canBeReal } from "./excerpts.js";
import { throwTypeError } from "./foreign.js";
import { callCode } from "./instances.js";
import { callMethod, isBound, rebindsMethod } from "./methods.js";
import { captureKeys, makeArray } from "./objects.js";
import { castTo } from "./operators.js";
import type { Known, Site, Spelled } from "./world.js";

/** The arguments of a call, some of which may be spread. */
export interface Arguments {
  readonly values: Operand[];
  readonly spreads: readonly boolean[];
}

export const plain = (values: Operand[]): Arguments => ({ values, spreads: [] });
export const isSpread = (args: Arguments): boolean => args.spreads.includes(true);

export function invoke(
  site: Site,
  { form, spreads }: InstructionOf<"invoke">,
  operands: Operand[],
): Operand {
  const leading = form === "call" || form === "new" ? 1 : 2;
  const args = unspread(site, { values: operands.slice(leading), spreads });
  const [subject, key] = operands;
  if (operands.slice(0, leading).some((it) => isNothing(it.type))) return UNSET;
  if (form === "super") return callSuper(site, subject, keyOf(key), args);
  if (form === "new") return construct(site, subject, args);
  return form === "call"
    ? callValue(site, subject, VOID, args)
    : callMethod(site, subject, key, args);
}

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
    return callAsItIs(
      part,
      { label, parts: ["", ""], operands: [narrowed] },
      args,
      "unknown",
      causesOf(site, narrowed),
    );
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
    const asItIs: AsItIs = (effect, because) =>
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
          isReachable ? asItIs : undefined,
          known.live,
        );
        if (isReachable) noteOriginal(site, known, result);
        return result;
      }
      case "builtIn":
        return known.draws
          ? draw(site, known.spelling)
          : callBuiltIn(site, known.spelling, given, false, self);
      case "bodiless":
        return asItIs("unknown", unreadable(site, known.symbol));
      case "class":
        // Transpiled code calls the constructor of its base class like a function.
        if (known.live && self.type.shapes.some((shape) => site.world.classes.has(shape)))
          return runConstructor(site, classOfKnown(site.world, known), self, given);
    }
    return throwTypeError(site, "The value is not a function");
  };
  return callDirected(site, known, args, { self, closure: callee }, proceed) ?? proceed(args);
}

export type AsItIs = (effect: ForeignEffect, because?: readonly Diagnostic[]) => Operand;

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
      !closure.type.shapes.every((shape) => rebindsMethod(site.world.makers.get(shape)!))
    )
      site.refuse("a function may be bound again and again here", "Use an arrow function.");
    return callValue(site, castTo(site, target, { primitives: 0, shapes: others }), receiver, {
      values: [...leading, ...args.values],
      spreads,
    });
  }
  const fallback = canBeReal(site.world, code) ? code.syntax : undefined;
  return callCode(site, code, [...captured, self, ...bindArguments(site, code, args)], fallback);
}

/** Calls a top-level function or a method through its source or, if that is refused, as it is. */
export function callSource(
  site: Site,
  node: FunctionLike,
  self: Operand,
  args: Arguments,
  asItIs: AsItIs | undefined,
  live?: Live,
): Operand {
  const { catalogue } = site.world;
  const { refusals } = catalogue.lower(node, live);
  const because = refusals.length > 0 ? refusals : catalogue.opaque.get(node);
  if (because && asItIs) return asItIs(effectOfSource(site, node), because);
  return callLowered(site, node, live, asItIs && node, (code) => [
    self,
    ...bindArguments(site, code, args),
  ]);
}

/** Calls a function or an initialiser. What is refused in it makes `fallback` be left as it is. */
export function callLowered(
  site: Site,
  node: ts.Node,
  live: Live | undefined,
  fallback: ts.Node | undefined,
  bind: (code: Code) => Operand[],
): Operand {
  const { world, instance } = site;
  const { code, refusals } = world.catalogue.lower(node, live);
  const calls = [...(instance.fn.calls ?? []), { callee: code.name, at: site.builder.at! }];
  for (const diagnostic of refusals)
    world.refusals.push({
      instance: fallback ? { ...instance, fallback } : instance,
      diagnostic: { calls, ...diagnostic },
    });
  return callCode(site, code, bind(code), fallback);
}

export function effectOfSource({ world: { linker } }: Site, node: ts.Node): ForeignEffect {
  if (linker.source.packages.moduleOf(node)) return "unknown";
  if (linker.purityOf(node).usesState || !isFunctionWithBody(node)) return "unknown";
  const { mutations } = linker;
  return node.parameters.some(({ name }) => mutations.mayChange(name)) ||
    mutations.changesItself(node)
    ? "mutates"
    : "observable";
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
    if (!site.world.lengths.has(shape)) site.world.lengths.set(shape, args.values.length);
    return list;
  }
  if (args.values.length === 1) return callPrelude(site, "toArray", args.values);
  const list = makeArray(site, [], "gathered");
  args.values.forEach((value, k) =>
    callPrelude(site, args.spreads[k] ? "appendAll" : "append", [list, value], k),
  );
  return list;
}

export function preludeFunction({ world }: Site, name: string): FunctionLike | undefined {
  const { prelude, transpiled } = world.linker.source;
  const functions = world.once("prelude", () => {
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
