// Calls of JavaScript's global functions and constructors.
import { ts } from "ts-morph";
import { constant, FALSE, TRUE, UNSET, VOID, ZERO } from "../../ir/ir.js";
import type { ForeignEffect, Operand } from "../../ir/ir.js";
import { MATH_FUNCTIONS, isOneOf } from "../../ir/operators.js";
import type { MathOperator } from "../../ir/operators.js";
import {
  BOOLEAN,
  isList,
  isNothing,
  isOnly,
  mayBe,
  NULLISH,
  NUMBER,
  Primitive,
  typeOfShape,
} from "../../ir/types.js";
import { isObservablePath } from "../link/purity.js";
import { isWrapper } from "../syntax.js";
import { getMember, iterate, loadAt, putMember } from "./access.js";
import { callAsItIs, callPrelude, gather, isSpread, spelledCallee } from "./calls.js";
import type { Arguments } from "./calls.js";
import { isTypedArrayName } from "./declared.js";
import { foreign, keysOf } from "./foreign.js";
import { convertList, listShape } from "./lists.js";
import { makeMap } from "./maps.js";
import { knownKeys, makeArray } from "./objects.js";
import { compute } from "./operators.js";
import type { Site } from "./world.js";

const TESTS = /^(Number\.is\w+|isNaN|isFinite|Object\.is|Object\.hasOwn|ArrayBuffer\.isView)$/;
const VARIADIC: Record<string, string> = { max: "largest", min: "smallest", hypot: "norm" };

export function callBuiltIn(site: Site, path: string, args: Arguments, isNew: boolean): Operand {
  if (args.values.some((value) => isNothing(value.type))) return UNSET;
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
  if (path === "Math.random")
    return foreign(
      site,
      { label: "`Math.random`", parts: ["Math.random()"], effect: "observable", type: NUMBER },
      [],
    );
  return callAsItIs(site, spelledCallee(isNew ? `new ${path}` : path), args, effectOf(path));
}

function effectOf(path: string): ForeignEffect {
  if (TESTS.test(path)) return "inspects";
  if (/^(Object|crypto|DataView|Array\.prototype)\b|\.(call|apply|bind)$/.test(path))
    return "mutates";
  return isObservablePath(path) || /^(JSON|BigInt|RegExp|structuredClone)/.test(path)
    ? "observable"
    : "pure";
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
      : shapes.every((shape) => shape.kind === "map")
        ? iterate(site, source)
        : undefined;
  if (!items || shapes.length === 0) return undefined;
  if (!mapper && !isArrayLike) return convertList(site, items, typedArray);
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
  return foreign(
    site,
    {
      label: "`Array.isArray`",
      parts: ["Array.isArray(", " as unknown)"],
      effect: "inspects",
      type: BOOLEAN,
      tight: true,
      untyped: true,
    },
    [value],
  );
}

function callOther(
  site: Site,
  path: string,
  values: Operand[],
  isNew: boolean,
): Operand | undefined {
  const [first = VOID, ...others] = values;
  const isRecord = (it: Operand): boolean =>
    it.type.shapes.length > 0 && it.type.shapes.every((shape) => shape.kind === "record");
  if (path === "Map") return makeMap(site, values[0]);
  if (isNew) return undefined;
  switch (path) {
    case "Number":
      return values.length > 0 && isOnly(first.type, Primitive.number | Primitive.boolean)
        ? compute(site, "toNumber", [first])
        : undefined;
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
      return first.type.shapes.every(isList)
        ? callPrelude(site, "recordFromEntries", [first])
        : undefined;
    case "Object.freeze":
      // Stores into a frozen object throw, so leaving it writable changes no run that succeeds.
      return first.type.shapes.every((shape) => shape.origin === "local") ? first : undefined;
    case "Object.assign":
      if (!values.every(isRecord)) return undefined;
      for (const source of others)
        for (const key of knownKeys(site, source).map(constant)) {
          const copy = (): Operand[] => (
            putMember(site, first, key, getMember(site, source, key)),
            []
          );
          const isSure = source.type.shapes.every(
            (shape) =>
              shape.slots.get(String(key.value))?.optional !== true &&
              shape.slots.has(String(key.value)),
          );
          if (isSure) copy();
          else
            site.builder.branch(
              foreign(
                site,
                {
                  label: "`in`",
                  parts: ["", " in ", ""],
                  effect: "inspects",
                  type: BOOLEAN,
                  untyped: true,
                },
                [key, source],
              ),
              copy,
            );
        }
      return first;
  }
  return undefined;
}
