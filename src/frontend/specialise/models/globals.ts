// Calls of JavaScript's global functions and constructors.
import { ts } from "ts-morph";
import { constant, FALSE, TRUE, UNSET, VOID, ZERO } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { isOneOf, MATH_FUNCTIONS } from "../../../ir/operators.js";
import type { MathOperator } from "../../../ir/operators.js";
import { BOOLEAN, isList, isNothing, isOnly, mayBe, mayBeNumber } from "../../../ir/types.js";
import { NOTHING, NULLISH, Primitive, typeOfShape } from "../../../ir/types.js";
import { functionSignature, methodAt, methodSignature } from "../../builtins/table.js";
import { isWrapper } from "../../syntax/nodes.js";
import { getMember, loadAt } from "../descent/access.js";
import { callPrelude, gather } from "../descent/calls.js";
import { packageValue } from "../descent/package-values.js";
import { makeArray, makeInstance } from "../primitives/allocate.js";
import { foreign } from "../primitives/foreign.js";
import { hasKey, keysOf } from "../primitives/keys.js";
import { callOpaque, draw, spelledCallee } from "../primitives/opaque-calls.js";
import { compute } from "../primitives/operators.js";
import { classOfPrototype } from "../state/classes.js";
import { isTypedArrayName } from "../state/declared.js";
import { packageValueOf } from "../state/known.js";
import { narrowingIn } from "../state/narrowing.js";
import { isSpread } from "../state/site.js";
import type { Arguments, Site } from "../state/site.js";
import { cloneTree } from "./clone.js";
import { callListMethod, convertList, listShape, sliceOfArguments } from "./lists.js";
import { makeMap } from "./maps.js";
import { assignFields } from "./spread.js";

const VARIADIC: Record<string, string> = { max: "largest", min: "smallest", hypot: "norm" };

export function callBuiltIn(
  site: Site,
  path: string,
  args: Arguments,
  isNew: boolean,
  self: Operand = VOID,
): Operand {
  if (args.values.some((value) => isNothing(value.type))) return UNSET;
  const [holder] = path.split(".");
  const method = methodAt(path);
  if (method === "values" && self.type.shapes.every(isList))
    return callPrelude(site, "iteratorOf", [self]);
  if (method === "hasOwnProperty") return hasKey(site, self, args.values[0] ?? VOID, true);
  if (
    method &&
    holder.endsWith("Array") &&
    self.type.shapes.length > 0 &&
    self.type.shapes.every(isList)
  ) {
    const isCopy =
      holder === "Array" &&
      /^(slice|map|filter|concat)$/.test(method) &&
      self.type.shapes.some((shape) => shape.kind === "typed");
    return callListMethod(
      site,
      isCopy ? convertList(site.part("plain"), self, undefined) : self,
      method,
      args,
    );
  }
  if (method)
    return callOpaque(
      site,
      spelledCallee(`${path}.call`, `\`.${method}()\``),
      { values: [self, ...args.values], spreads: [false, ...args.spreads] },
      methodSignature(method) ?? "mutates",
    );
  const [owner, name = "", ...deeper] = path.split(".");
  const modelled =
    deeper.length > 0
      ? undefined
      : owner === "Math"
        ? callMath(site, name, args)
        : owner === "Array" || isTypedArrayName(owner)
          ? makeList(site, owner === "Array" ? undefined : owner, name, args)
          : isSpread(args)
            ? undefined
            : callOther(site, path, args.values, isNew);
  if (modelled) return modelled;
  if (path === "Math.random") return draw(site, path);
  return callOpaque(
    site,
    spelledCallee(isNew ? `new ${path}` : path),
    args,
    functionSignature(path) ?? "mutates",
  );
}

function callMath(site: Site, name: string, args: Arguments): Operand | undefined {
  if (!isOneOf(name, MATH_FUNCTIONS)) return undefined;
  const operator = `Math.${name}` as MathOperator;
  if (name in VARIADIC) {
    if (!isSpread(args))
      return args.values.length > 0 ? compute(site, operator, args.values) : undefined;
    return callPrelude(site, VARIADIC[name], [
      args.values.length === 1 ? args.values[0] : gather(site, args),
    ]);
  }
  const list = isSpread(args) ? gather(site, args) : undefined;
  const positions = ["pow", "atan2", "imul"].includes(name) ? [0, 1] : [0];
  return compute(
    site,
    operator,
    positions.map((k) => (list ? loadAt(site, list, k) : (args.values[k] ?? VOID))),
  );
}

function makeList(
  site: Site,
  typedArray: string | undefined,
  name: string,
  args: Arguments,
): Operand | undefined {
  const [source = ZERO, mapper] = args.values;
  const allocate = (length: Operand): Operand =>
    site.builder.value(
      { op: "allocate" },
      [length],
      typeOfShape(listShape(site, typedArray, !isFilledAtOnce(site.syntax))),
    );
  if (name === "isArray") return isArray(site, source);
  const isLength =
    isOnly(source.type, Primitive.number | NULLISH) && args.values.length <= 1 && !isSpread(args);
  if (name === "" && isLength) return allocate(source);
  if (name === "of" || (name === "" && !typedArray)) {
    const list = gather(site, args);
    return typedArray ? convertList(site, list, typedArray) : list;
  }
  if (isSpread(args) || (name !== "from" && (name !== "" || args.values.length > 1)))
    return undefined;
  const { shapes } = source.type;
  const isArrayLike =
    shapes.length > 0 &&
    shapes.every((shape) => shape.kind === "record" && shape.slots.has("length"));
  const items =
    isArrayLike || shapes.every(isList)
      ? source
      : shapes.every((shape) => shape.kind === "map" || shape.standsFor)
        ? callPrelude(site, "transpiledList", [source])
        : undefined;
  if (!items || shapes.length === 0) return undefined;
  if (!mapper && !isArrayLike)
    return (
      (typedArray ? undefined : sliceOfArguments(site, items, [])) ??
      convertList(site, items, typedArray)
    );
  const target = typedArray
    ? allocate(getMember(site, items, constant("length")))
    : makeArray(site, []);
  return callPrelude(site, "mapInto", [target, items, mapper ?? VOID]);
}

function isFilledAtOnce(node: ts.Node): boolean {
  while (isWrapper(node.parent)) node = node.parent;
  const { parent } = node;
  return (
    ts.isPropertyAccessExpression(parent) &&
    parent.name.text === "fill" &&
    ts.isCallExpression(parent.parent) &&
    parent.parent.arguments.length === 1
  );
}

function isArray(site: Site, value: Operand): Operand {
  const { shapes } = value.type;
  if (shapes.every((shape) => shape.kind !== "array" && shape.kind !== "opaque")) return FALSE;
  const isSure = shapes.every(
    (shape) => shape.kind === "array" && !(shape.unusual && shape.slots.size === 0),
  );
  if (isSure && !mayBe(value.type, ~Primitive.missing)) return TRUE;
  const answer = foreign(
    site,
    {
      label: "`Array.isArray`",
      parts: ["Array.isArray(", " as unknown)"],
      effect: "inspects",
      isTypeTest: true,
      type: BOOLEAN,
      tight: true,
      untyped: true,
    },
    [value],
  );
  narrowingIn(site.context).noteIsArray(answer, value);
  return answer;
}

function callOther(
  site: Site,
  path: string,
  values: Operand[],
  isNew: boolean,
): Operand | undefined {
  const [first = VOID, ...others] = values;
  const isRecord = (it: Operand): boolean =>
    it.type.shapes.length > 0 &&
    it.type.shapes.every((shape) => shape.kind === "record" && shape.standsFor !== "closure");
  if (path === "Map" || path === "Set") return makeMap(site, values[0], path === "Set");
  if (isNew) return undefined;
  switch (path) {
    case "Number":
      return values.length > 0 && isOnly(first.type, Primitive.number | Primitive.boolean)
        ? compute(site, "toNumber", [first])
        : undefined;
    case "parseFloat":
    case "Number.parseFloat":
      // Packages coerce with it. A number's text reads back as that number, except for the sign of 0.
      return site.loaded && isOnly(first.type, Primitive.number)
        ? site.builder.compute("+", compute(site, "toNumber", [first]), 0)
        : undefined;
    case "ArrayBuffer.isView":
      return first.type.shapes.every(
        (shape) => shape.kind !== "typed" && shape.kind !== "opaque" && !shape.unusual,
      )
        ? FALSE
        : undefined;
    case "Object.hasOwn":
      return hasKey(site, first, others[0] ?? VOID, true);
    case "Object.getPrototypeOf":
      return prototypeOf(site, first);
    case "Object.create":
      return createFrom(site, values);
    case "structuredClone":
      return values.length === 1 ? cloneTree(site, first) : undefined;
    case "Number.isInteger":
    case "Number.isSafeInteger":
    case "Number.isFinite":
    case "Number.isNaN":
      return mayBeNumber(first.type) || first.type.shapes.some((shape) => shape.kind === "opaque")
        ? undefined
        : FALSE;
    case "Boolean":
      return compute(site, "truthy", [first]);
    case "Object.keys":
      return keysOf(site, first);
    case "Object.values":
    case "Object.entries":
      return isRecord(first)
        ? callPrelude(site, path === "Object.values" ? "recordValues" : "recordEntries", [first])
        : undefined;
    case "Object.fromEntries":
      return first.type.shapes.every((shape) => isList(shape) || shape.kind === "map")
        ? callPrelude(site, "recordFromEntries", [first])
        : undefined;
    case "Object.freeze":
      // Stores into a frozen object throw, so leaving it writable changes no run that succeeds.
      return first.type.shapes.every((shape) => shape.origin === "local") ? first : undefined;
    case "Object.assign":
      if (!isRecord(first) || !others.every((it) => isRecord(it) || it.type.shapes.length === 0))
        return undefined;
      others.forEach((source, k) => assignFields(site.part(k), first, source));
      return first;
  }
  return undefined;
}

function prototypeOf(site: Site, { type: { shapes } }: Operand): Operand | undefined {
  const { context } = site;
  if (shapes.length !== 1) return undefined;
  const holder = packageValueOf(context.known.get(shapes[0]));
  const prototype: unknown = holder
    ? Object.getPrototypeOf(holder)
    : context.classes.get(shapes[0])?.prototype;
  return prototype ? packageValue(site, prototype) : undefined;
}

/** `Object.create` of a package's prototype is a `new` without the constructor. */
function createFrom(site: Site, values: Operand[]): Operand | undefined {
  const { context } = site;
  const { shapes } = values[0]?.type ?? NOTHING;
  const prototype =
    values.length === 1 && shapes.length === 1 && packageValueOf(context.known.get(shapes[0]));
  const made = prototype && classOfPrototype(context, prototype);
  if (!made) return undefined;
  const shape = site.shape("instance", { kind: "record", standsFor: "instance" });
  context.classes.set(shape, made);
  return makeInstance(site, shape);
}
