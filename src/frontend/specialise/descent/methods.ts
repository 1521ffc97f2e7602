// Calls of the form `object.name(…)`.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../../diagnostics.js";
import { constant, keyOf, VOID } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import {
  isContainer,
  isNothing,
  isOnly,
  mayBe,
  mayBeNumber,
  NULLISH,
  Primitive,
} from "../../../ir/types.js";
import { without } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { methodSignature } from "../../builtins/table.js";
import { boundCode, makeStandIn } from "../primitives/allocate.js";
import { markIfOptional } from "../primitives/dispatch.js";
import { makersOf, throwTypeError } from "../primitives/foreign.js";
import { hasKey } from "../primitives/keys.js";
import { callOpaqueMethod, causesOf, signatureAt } from "../primitives/opaque-calls.js";
import type { Behaviour } from "../primitives/opaque-calls.js";
import { isSpread, plain } from "../state/site.js";
import type { Arguments, Site } from "../state/site.js";
import { getMember } from "./access.js";
import { callValue, unspread } from "./calls.js";
import { callInstanceMethod } from "./members.js";

export function callMethod(site: Site, object: Operand, key: Operand, args: Arguments): Operand {
  const { context } = site;
  const { shapes } = object.type;
  const name = keyOf(key);
  const opaquely = (effect: Behaviour, because?: readonly Diagnostic[]): Operand =>
    callOpaqueMethod(site, object, key, args, effect, because);
  if (shapes.length === 0) {
    if (name === "valueOf") return object;
    const exists =
      mayBe(object.type, Primitive.string | Primitive.bigint) || (name ?? "") in Number.prototype;
    if (!exists && mayBeNumber(object.type) && isAddedToNumbers(site, name))
      site.refuse(
        `\`.${name}()\` is added to all numbers by other code`,
        "Call a plain function instead.",
      );
    return exists && !isNothing(without(object.type, NULLISH))
      ? opaquely(methodSignature(name) ?? "pure")
      : throwTypeError(site, `${name} is not a function`);
  }
  const lacksThis = isOnly((args.values[0] ?? VOID).type, NULLISH);
  const isFunction = (shape: Shape): boolean => {
    const known = context.known.get(shape);
    return (
      known !== undefined &&
      (/^(closure|function|class|builtIn)$/.test(known.kind) ||
        (lacksThis && context.registry.hasDerivative(site, known)))
    );
  };
  const reflected = shapes.every(isFunction) && callFunctionMethod(site, object, name, args);
  if (reflected) return reflected;
  if (!shapes.every((shape) => isContainer(shape) || shape.kind === "function"))
    return opaquely(effectOfOpaqueMethod(site, name), causesOf(site, object));
  if (name !== undefined && !/^\d+$/.test(name)) {
    const collection = context.registry.collections.find(({ includes }) => shapes.every(includes));
    if (collection) return collection.callMethod(site, object, name, args);
    const viaClass = callInstanceMethod(site, object, name, args);
    if (viaClass) return viaClass;
    if (name === "hasOwnProperty" && args.values.length === 1)
      return hasKey(site, object, args.values[0], true);
    if (
      name in Object.prototype &&
      shapes.every((shape) => shape.kind === "record" && !shape.slots.has(name))
    )
      return opaquely("pure");
  }
  const method = getMember(site, object, key);
  const isUnknown =
    method.type.shapes.length > 0 && method.type.shapes.every((shape) => shape.kind === "opaque");
  // What adgen only emulates holds functions that have no use for it.
  return isUnknown &&
    !shapes.some((shape) => shape.standsFor === "closure" || shape.standsFor === "private")
    ? markIfOptional(site, method, opaquely("unknown", causesOf(site, method)))
    : callValue(site, method, object, args);
}

/** The type checker vouches for the user's own call, and a package's has been loaded. */
function isAddedToNumbers({ context, loaded, syntax }: Site, name = ""): boolean {
  const { globals } = context.linker.source.packages.realm.sandbox.tools;
  if (loaded) return name in (globals.Number as NumberConstructor).prototype;
  const callee = ts.isCallExpression(syntax) ? syntax.expression : syntax;
  return (
    context.checker
      .getSymbolAtLocation(callee)
      ?.declarations?.some(
        ({ parent }) => ts.isInterfaceDeclaration(parent) && parent.name.text === "Number",
      ) === true
  );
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
  if (site.context.decisions.escaping.has(site.syntax))
    return callOpaqueMethod(site, fn, constant(name), args, "unknown");
  const bound = makeStandIn(site, boundCode(site, rest.length), [fn, self, ...rest]);
  makersOf(site.context).set(bound.type.shapes[0], site.syntax);
  return bound;
}

/** The methods of built-in objects such as `Date` keep what they are given, but call nothing else. */
function effectOfOpaqueMethod(site: Site, name: string | undefined): Behaviour {
  const { linker } = site.context;
  const declaration = signatureAt(site);
  const isBuiltIn =
    declaration &&
    ts.isMethodSignature(declaration) &&
    /lib\.es/.test(declaration.getSourceFile().fileName) &&
    linker.isLibrary(declaration);
  return !isBuiltIn ? "unknown" : name === "has" ? methodSignature(name)! : "mutates";
}
