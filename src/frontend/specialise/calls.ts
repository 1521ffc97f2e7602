// Calls: finding the functions that a callee may be, and passing the arguments.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { constant, keyOf, UNSET, VOID } from "../../ir/ir.js";
import type { Code, ForeignEffect, InstructionOf, Operand } from "../../ir/ir.js";
import { readable } from "../../ir/symbols.js";
import {
  isContainer,
  isList,
  isNothing,
  mayBe,
  NULLISH,
  Primitive,
  reachableShapes,
  without,
} from "../../ir/types.js";
import type { Shape } from "../../ir/types.js";
import { isFunctionWithBody, nameOf } from "../syntax.js";
import type { FunctionLike } from "../syntax.js";
import { getMember, loadAt, memberParts } from "./access.js";
import { callBuiltIn } from "./built-ins.js";
import { callInstanceMethod, callSuper, construct } from "./classes.js";
import { callDirected } from "./directed.js";
import type { Proceed } from "./directed.js";
import { dispatch, tagTest } from "./dispatch.js";
import { foreign, throwTypeError } from "./foreign.js";
import { callCode } from "./instances.js";
import { callListMethod } from "./lists.js";
import { callMapMethod } from "./maps.js";
import { captureKeys, makeArray } from "./objects.js";
import { castTo } from "./operators.js";
import type { Known, Site } from "./world.js";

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
  const args = { values: operands.slice(leading), spreads };
  const [subject, key] = operands;
  if (operands.slice(0, leading).some((it) => isNothing(it.type))) return UNSET;
  if (form === "super") return callSuper(site, subject, keyOf(key), args);
  if (form === "new") return construct(site, subject, args);
  return form === "call"
    ? callValue(site, subject, VOID, args)
    : callMethod(site, subject, key, args);
}

export function callMethod(site: Site, object: Operand, key: Operand, args: Arguments): Operand {
  const { shapes } = object.type;
  const name = keyOf(key);
  const asItIs = (effect: ForeignEffect): Operand =>
    callMethodAsItIs(site, object, key, args, effect);
  if (shapes.length === 0) {
    const exists =
      mayBe(object.type, Primitive.string | Primitive.bigint) || (name ?? "") in Number.prototype;
    return exists && !isNothing(without(object.type, NULLISH))
      ? asItIs("pure")
      : throwTypeError(site, `${name} is not a function`);
  }
  const known = shapes.map((shape) => site.world.known.get(shape));
  if (
    known.every(
      (it) =>
        it?.kind === "closure" ||
        it?.kind === "function" ||
        (it?.kind === "builtIn" && it.spelling.startsWith("Math.")),
    )
  ) {
    const [self = VOID, ...rest] = args.values;
    if (name === "call" && !args.spreads[0])
      return callValue(site, object, self, { values: rest, spreads: args.spreads.slice(1) });
    if (name === "apply" && !isSpread(args))
      return callValue(site, object, self, {
        values: rest.slice(0, 1),
        spreads: rest.slice(0, 1).map(() => true),
      });
  }
  if (!shapes.every((shape) => isContainer(shape) || shape.kind === "function"))
    return asItIs(effectOfOpaqueMethod(site, name));
  if (name !== undefined && !/^\d+$/.test(name)) {
    if (shapes.every(isList)) return callListMethod(site, object, name, args);
    if (shapes.every((shape) => shape.kind === "map"))
      return callMapMethod(site, object, name, args);
    const viaClass = callInstanceMethod(site, object, name, args);
    if (viaClass) return viaClass;
    if (name === "hasOwnProperty") return asItIs("inspects");
  }
  const method = getMember(site, object, key);
  const isUnknown = method.type.shapes.every((shape) => shape.kind === "opaque");
  return isUnknown && !isNothing(method.type)
    ? asItIs("unknown")
    : callValue(site, method, object, args);
}

/** The methods of built-in objects such as `Set` keep what they are given, but call nothing else. */
function effectOfOpaqueMethod(site: Site, name: string | undefined): ForeignEffect {
  const { checker, linker } = site.world;
  const declaration = ts.isCallExpression(site.syntax)
    ? checker.getResolvedSignature(site.syntax)?.declaration
    : undefined;
  const isBuiltIn =
    declaration &&
    ts.isMethodSignature(declaration) &&
    /lib\.es/.test(declaration.getSourceFile().fileName) &&
    linker.isLibrary(declaration);
  return !isBuiltIn ? "unknown" : name === "has" ? "inspects" : "mutates";
}

export function callMethodAsItIs(
  site: Site,
  object: Operand,
  key: Operand,
  args: Arguments,
  effect: ForeignEffect,
  because?: readonly Diagnostic[],
): Operand {
  const { parts, keys } = memberParts(key);
  const label = keyOf(key) === undefined ? "this call" : `\`.${keyOf(key)}()\``;
  return callAsItIs(
    site,
    { label, parts: ["", ...parts], operands: [object, ...keys] },
    args,
    effect,
    because,
  );
}

interface Callee {
  readonly label: string;
  readonly parts: readonly string[];
  readonly operands: readonly Operand[];
}

export const spelledCallee = (spelling: string): Callee => ({
  label: `\`${readable(spelling)}\``,
  parts: [spelling],
  operands: [],
});

export function callAsItIs(
  site: Site,
  callee: Callee,
  args: Arguments,
  effect: ForeignEffect,
  because?: readonly Diagnostic[],
): Operand {
  const parts = [...callee.parts];
  parts[parts.length - 1] += "(";
  args.values.forEach((_, k) => {
    parts[parts.length - 1] += (k > 0 ? ", " : "") + (args.spreads[k] ? "..." : "");
    parts.push("");
  });
  parts[parts.length - 1] += ")";
  const isCallable = (shape: Shape): boolean =>
    shape.kind === "function" ||
    shape.standsFor === "closure" ||
    (shape.kind === "opaque" && shape.declared?.().includes("=>") === true);
  const takesCallback = args.values.some(({ type }) => [...reachableShapes(type)].some(isCallable));
  const readOnly = [
    ...callee.operands.map(() => isPlainCallback(site)),
    ...readOnlyArguments(site, args),
  ];
  const passage = {
    label: callee.label,
    parts,
    because,
    readOnly,
    tight: callee.operands.length > 0,
  };
  return foreign(site, { ...passage, effect: takesCallback ? "unknown" : effect }, [
    ...callee.operands,
    ...args.values,
  ]);
}

/** A function held in a field, unlike a method, has no business changing the object around it. */
function isPlainCallback({ syntax, world }: Site): boolean {
  const declaration = ts.isCallExpression(syntax)
    ? world.checker.getResolvedSignature(syntax)?.declaration
    : undefined;
  return declaration !== undefined && ts.isFunctionTypeNode(declaration);
}

function readOnlyArguments({ syntax, world, instance }: Site, args: Arguments): boolean[] {
  const written = ts.isCallExpression(syntax) && !instance.origin ? syntax.arguments : [];
  return args.values.map(
    (_, k) =>
      written.length === args.values.length && world.linker.mutations.isPassedReadOnly(written[k]),
  );
}

export function callValue(site: Site, callee: Operand, self: Operand, args: Arguments): Operand {
  const { world, builder } = site;
  const groups = new Map<unknown, Shape[]>();
  for (const shape of callee.type.shapes) {
    const known = world.known.get(shape);
    if (!known && shape.kind !== "opaque") continue;
    const key = known?.kind === "closure" ? known.code : known;
    groups.set(key, [...(groups.get(key) ?? []), shape]);
  }
  if (groups.size === 0)
    return isNothing(callee.type) ? UNSET : throwTypeError(site, "The value is not a function");
  const cases = [...groups.values()].map((shapes) => {
    const known = world.known.get(shapes[0]);
    const narrowed = (): Operand => castTo(site, callee, { primitives: 0, shapes });
    return {
      isDefault: !known,
      test: (): Operand =>
        known?.kind === "closure"
          ? tagTest(site, callee, shapes, known.code)
          : builder.compute(
              "===",
              callee,
              builder.value({ op: "global", spelling: known!.spelling, constant: true }, [], {
                primitives: 0,
                shapes,
              }),
            ),
      run: (): Operand =>
        known
          ? callKnown(site, known, narrowed(), self, args)
          : callAsItIs(
              site,
              {
                label: "this call of a function that is not known when compiling",
                parts: ["", ""],
                operands: [narrowed()],
              },
              args,
              "unknown",
            ),
    };
  });
  return dispatch(
    site,
    cases.sort((a, b) => Number(a.isDefault) - Number(b.isDefault)),
  );
}

function callKnown(
  site: Site,
  known: Known,
  callee: Operand,
  self: Operand,
  args: Arguments,
): Operand {
  const proceed: Proceed = (given, trusted) => {
    const asItIs = (
      label: string,
      effect: ForeignEffect,
      because?: readonly Diagnostic[],
    ): Operand => {
      const mayWrite = effect === "unknown" || effect === "mutates";
      const spelled = { ...spelledCallee((known as { spelling: string }).spelling), label };
      return callAsItIs(site, spelled, given, mayWrite ? (trusted ?? effect) : effect, because);
    };
    switch (known.kind) {
      case "closure": {
        const captured = captureKeys(known.code).map((key) => site.builder.load(callee, key));
        return callCode(site, known.code, [
          ...captured,
          self,
          ...bindArguments(site, known.code, given),
        ]);
      }
      case "function":
        return callSource(site, known.node, self, given, (effect, because) =>
          asItIs(`\`${nameOf(known.node) ?? "function"}\``, effect, because),
        );
      case "builtIn":
        return callBuiltIn(site, known.spelling, given, false);
      case "bodiless":
        return asItIs(spelledCallee(known.spelling).label, "unknown");
      default:
        return throwTypeError(site, "The value is not a function");
    }
  };
  return callDirected(site, known, args, proceed) ?? proceed(args);
}

/** Calls a top-level function or a method through its source or, if that is refused, as it is. */
export function callSource(
  site: Site,
  node: FunctionLike,
  self: Operand,
  args: Arguments,
  asItIs: ((effect: ForeignEffect, because: readonly Diagnostic[]) => Operand) | undefined,
): Operand {
  const { catalogue } = site.world;
  const { code, refusals } = catalogue.lower(node);
  const because = refusals.length > 0 ? refusals : catalogue.opaque.get(node);
  if (because && asItIs) return asItIs(effectOfSource(site, node), because);
  for (const diagnostic of refusals)
    site.world.refusals.push({ instance: site.instance, diagnostic });
  return callCode(site, code, [self, ...bindArguments(site, code, args)], asItIs && node);
}

export function effectOfSource({ world: { linker } }: Site, node: ts.Node): ForeignEffect {
  if (linker.purityOf(node).usesState || !isFunctionWithBody(node)) return "unknown";
  const { mutations } = linker;
  return node.parameters.some(({ name }) => mutations.mayChange(name)) ||
    mutations.changesItself(node)
    ? "mutates"
    : "observable";
}

/** One operand for each of the code's own parameters. */
function bindArguments(site: Site, code: Code, args: Arguments): Operand[] {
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
  if (!isSpread(args)) return makeArray(site, args.values, `arguments ${args.values.length}`);
  if (args.values.length === 1) return callPrelude(site, "toArray", args.values);
  const list = makeArray(site, [], "gathered");
  args.values.forEach((value, k) =>
    callPrelude(site, args.spreads[k] ? "appendAll" : "append", [list, value], k),
  );
  return list;
}

export function preludeFunction({ world }: Site, name: string): FunctionLike | undefined {
  const functions = world.once("prelude", () => {
    const declarations = world.linker.source.prelude.statements.filter(ts.isFunctionDeclaration);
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
