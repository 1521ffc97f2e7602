// Calls of the form `object.name(…)`.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { constant, keyOf, VOID } from "../../ir/ir.js";
import type { Code, ForeignEffect, Operand } from "../../ir/ir.js";
import {
  isContainer,
  isList,
  isNothing,
  isOnly,
  mayBe,
  NULLISH,
  Primitive,
} from "../../ir/types.js";
import { without } from "../../ir/types.js";
import type { Shape } from "../../ir/types.js";
import { isAssignment } from "../syntax.js";
import { getMember } from "./access.js";
import { callMethodAsItIs, causesOf, signatureAt } from "./as-it-is.js";
import { callValue, isSpread, plain, unspread } from "./calls.js";
import type { Arguments } from "./calls.js";
import { hasDerivative } from "./directed.js";
import { hasKey, throwTypeError } from "./foreign.js";
import { callListMethod } from "./lists.js";
import { callMapMethod } from "./maps.js";
import { callInstanceMethod } from "./members.js";
import { makeStandIn } from "./objects.js";
import type { Site } from "./world.js";

export function callMethod(site: Site, object: Operand, key: Operand, args: Arguments): Operand {
  const { world } = site;
  const { shapes } = object.type;
  const name = keyOf(key);
  const asItIs = (effect: ForeignEffect, because?: readonly Diagnostic[]): Operand =>
    callMethodAsItIs(site, object, key, args, effect, because);
  if (shapes.length === 0) {
    if (name === "valueOf") return object;
    const exists =
      mayBe(object.type, Primitive.string | Primitive.bigint) || (name ?? "") in Number.prototype;
    return exists && !isNothing(without(object.type, NULLISH))
      ? asItIs("pure")
      : throwTypeError(site, `${name} is not a function`);
  }
  const lacksThis = isOnly((args.values[0] ?? VOID).type, NULLISH);
  const isFunction = (shape: Shape): boolean => {
    const known = world.known.get(shape);
    return (
      known !== undefined &&
      (/^(closure|function|class|builtIn)$/.test(known.kind) ||
        (lacksThis && hasDerivative(site, known)))
    );
  };
  const reflected = shapes.every(isFunction) && callFunctionMethod(site, object, name, args);
  if (reflected) return reflected;
  if (!shapes.every((shape) => isContainer(shape) || shape.kind === "function"))
    return asItIs(effectOfOpaqueMethod(site, name), causesOf(site, object));
  if (name !== undefined && !/^\d+$/.test(name)) {
    if (shapes.every(isList)) return callListMethod(site, object, name, args);
    if (shapes.every((shape) => shape.kind === "map"))
      return callMapMethod(site, object, name, args);
    const viaClass = callInstanceMethod(site, object, name, args);
    if (viaClass) return viaClass;
    if (name === "hasOwnProperty" && args.values.length === 1)
      return hasKey(site, object, args.values[0], true);
    if (
      name in Object.prototype &&
      shapes.every((shape) => shape.kind === "record" && !shape.slots.has(name))
    )
      return asItIs("pure");
  }
  const method = getMember(site, object, key);
  const isUnknown =
    method.type.shapes.length > 0 && method.type.shapes.every((shape) => shape.kind === "opaque");
  // What adgen has only pretended to make holds functions that have no use for it.
  return isUnknown &&
    !shapes.some((shape) => shape.standsFor === "closure" || shape.standsFor === "private")
    ? asItIs("unknown", causesOf(site, method))
    : callValue(site, method, object, args);
}

/** `call`, `apply` and `bind`. */
function callFunctionMethod(
  site: Site,
  fn: Operand,
  name: string | undefined,
  args: Arguments,
): Operand | undefined {
  const [self = VOID, ...rest] = args.values;
  if (args.spreads[0]) return undefined;
  if (name === "call")
    return callValue(site, fn, self, { values: rest, spreads: args.spreads.slice(1) });
  if (isSpread(args)) return undefined;
  if (name === "apply") {
    const [list] = rest;
    const spread = list?.type.shapes.length ? { values: [list], spreads: [true] } : plain([]);
    return callValue(site, fn, self, unspread(site, spread));
  }
  if (name !== "bind") return undefined;
  if (site.world.real.has(site.syntax))
    return callMethodAsItIs(site, fn, constant(name), args, "unknown");
  const bound = makeStandIn(site, boundCode(site, rest.length), [fn, self, ...rest]);
  site.world.makers.set(bound.type.shapes[0], site.syntax);
  return bound;
}

/** A bound function is a closure without a body, over its target, `this` and leading arguments. */
function boundCode({ world }: Site, count: number): Code {
  return world.catalogue.once(`bound ${count}`, () => ({
    name: "bound",
    params: [],
    block: { body: [], yields: [] },
    syntax: world.linker.source.prelude,
    captures: ["target", "self", ...Array.from({ length: count }, (_, k) => `argument${k}`)],
    hasRest: false,
  }));
}

export const isBound = ({ world }: Site, code: Code): boolean =>
  code.syntax === world.linker.source.prelude;

/** The methods of built-in objects such as `Date` keep what they are given, but call nothing else. */
function effectOfOpaqueMethod(site: Site, name: string | undefined): ForeignEffect {
  const { linker } = site.world;
  const declaration = signatureAt(site);
  const isBuiltIn =
    declaration &&
    ts.isMethodSignature(declaration) &&
    /lib\.es/.test(declaration.getSourceFile().fileName) &&
    linker.isLibrary(declaration);
  return !isBuiltIn ? "unknown" : name === "has" ? "inspects" : "mutates";
}

export const rebindsMethod = (call: ts.Node): boolean =>
  isAssignment(call.parent) &&
  ts.findAncestor(call, ts.isConstructorDeclaration) !== undefined &&
  call.getText() === `${call.parent.left.getText()}.bind(this)`;
