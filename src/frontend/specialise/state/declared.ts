// Types for what comes from outside the differentiated code, where only the declaration is known.
import { ts } from "ts-morph";
import { isOnly, join, joinAll, mayBe, MISSING, newShape, NOTHING } from "../../../ir/types.js";
import { NULLISH, NUMBER, primitive, Primitive, typeOfShape } from "../../../ir/types.js";
import type { Shape, Slot, Type } from "../../../ir/types.js";
import { isHidden, typeText } from "../../link/type-text.js";
import { hasModifier } from "../../syntax/nodes.js";
import { classOfType, findMember, implementersOf, sourceClassOf, subclassesOf } from "./classes.js";
import type { Context } from "./context.js";

const MAX_DEPTH = 24;
const TYPED_ARRAY = /^(Float(16|32|64)|Int(8|16|32)|Uint(8|16|32)|Uint8Clamped)Array$/;

/** Stands for the fields of a package's instance that its typings leave out. */
export const UNDECLARED = "#undeclared";

export const isTypedArrayName = (name: string): boolean => TYPED_ARRAY.test(name);

const PRIMITIVES: readonly (readonly [ts.TypeFlags, number])[] = [
  [ts.TypeFlags.NumberLike, Primitive.number],
  [ts.TypeFlags.BooleanLike, Primitive.boolean],
  [ts.TypeFlags.StringLike, Primitive.string],
  [ts.TypeFlags.BigIntLike, Primitive.bigint],
  [ts.TypeFlags.VoidLike, Primitive.undefined],
  [ts.TypeFlags.Null, Primitive.null],
  [ts.TypeFlags.Never, 0],
];

/** Every type includes `missing`, because a project without `strict` may pass nothing anywhere. */
export function typeFromDeclaration(
  context: Context,
  declared: ts.Type,
  origin: Shape["origin"],
): Type {
  const { checker, linker } = context;
  const shapes = new Map<ts.Type, Shape>();

  const isListOfNumbers = (type: ts.Type): boolean =>
    type.getNumberIndexType() === checker.getNumberType() &&
    type.getProperty("length") !== undefined &&
    !/^(Int|Uint)/.test(type.getSymbol()?.name ?? "");

  const convert = (type: ts.Type, depth: number): Type => {
    if (type.flags & ts.TypeFlags.Instantiable) {
      const constraint = checker.getBaseConstraintOfType(type);
      if (constraint !== type) return convert(constraint ?? checker.getUnknownType(), depth);
    }
    if (type.isUnion() && origin === "global" && type.types.every(isListOfNumbers)) {
      const shape = newShape({
        kind: "array",
        origin,
        unusual: true,
        declared: () => typeText(linker, type),
      });
      shape.rest.type = join(NUMBER, MISSING);
      return typeOfShape(shape);
    }
    if (type.isUnion()) {
      const union = joinAll(type.types.map((part) => convert(part, depth)));
      for (const shape of mayBe(union, NULLISH) ? union.shapes : []) shape.isOptional = true;
      return union;
    }
    const parts = type.isIntersection() ? type.types : [type];
    const found = PRIMITIVES.find(([flags]) => parts.some((part) => part.flags & flags));
    if (found) return primitive(found[1]);
    const base = sourceClassOf(type);
    const derived = (base ? subclassesOf(context, base) : implementersOf(context, type)).map(
      (node) => checker.getTypeAtLocation(node),
    );
    const own =
      base && hasModifier(base, ts.ModifierFlags.Abstract) && derived.length > 0 ? [] : [type];
    return joinAll(
      [...own, ...derived].map((it) => typeOfShape(shapes.get(it) ?? describe(it, depth))),
    );
  };

  const slot = (type: ts.Type, depth: number, more: Partial<Slot> = {}): Slot => ({
    type: join(convert(type, depth + 1), MISSING),
    declared: () => typeText(linker, type),
    ...more,
  });

  const describe = (type: ts.Type, depth: number): Shape => {
    const make = (kind: Shape["kind"], more: Partial<Shape> = {}): Shape => {
      const shape = newShape({ kind, origin, declared: () => typeText(linker, type), ...more });
      shapes.set(type, shape);
      return shape;
    };
    const declaration = type.getSymbol()?.declarations?.[0];
    const isLiteral =
      (type as ts.ObjectType).objectFlags & (ts.ObjectFlags.Anonymous | ts.ObjectFlags.Mapped);
    const builtIn =
      declaration && !isLiteral && linker.isLibrary(declaration) ? type.symbol.name : undefined;
    const args =
      (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference
        ? checker.getTypeArguments(type as ts.TypeReference)
        : [];
    const items = type.getNumberIndexType();

    if (type.flags & ts.TypeFlags.ESSymbolLike) return make("opaque", { isSymbol: true });
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) || depth > MAX_DEPTH)
      return make("opaque", { hidesNumbers: true, isCallable: true });
    if (type.getCallSignatures().length + type.getConstructSignatures().length > 0)
      return make("opaque", { isCallable: true });
    if (builtIn && isTypedArrayName(builtIn))
      return make("typed", { typedArray: builtIn, rest: { type: NUMBER } });
    if (checker.isTupleType(type)) {
      const { elementFlags, readonly, fixedLength } = (type as ts.TupleTypeReference).target;
      const shape = make("array", { readonly, unusual: true });
      args
        .slice(0, fixedLength)
        .forEach((part, k) => shape.slots.set(String(k), slot(part, depth)));
      shape.rest.type = joinAll(
        args.slice(fixedLength, elementFlags.length).map((part) => slot(part, depth).type),
      );
      return shape;
    }
    if (items && type.getProperty("length") && !builtIn?.startsWith("Big")) {
      const isArray = checker.isArrayType(type);
      const readonly = isArray
        ? builtIn !== "Array"
        : checker.getIndexInfoOfType(type, ts.IndexKind.Number)?.isReadonly;
      const shape = make("array", { readonly, unusual: !isArray });
      Object.assign(shape.rest, slot(items, depth));
      return shape;
    }
    if (builtIn === "Map" || builtIn === "ReadonlyMap") {
      const shape = make("map", { keys: { type: NOTHING }, readonly: builtIn !== "Map" });
      Object.assign(shape.keys!, slot(args[0], depth));
      Object.assign(shape.rest, slot(args[1], depth));
      return shape;
    }
    if (builtIn?.endsWith("Set") && isOnly(slot(args[0], depth).type, Primitive.string))
      return make("opaque", {});
    if (builtIn) return make("opaque", { hidesNumbers: !/^(Date|RegExp|\w*Error)$/.test(builtIn) });

    const shape = make("record");
    const owner = classOfType(context, type);
    if (owner) context.classes.set(shape, owner);
    for (const field of type.getProperties()) {
      if (/^#|^__[@#]/.test(field.name)) continue;
      const member = owner && findMember(context, owner, field.name);
      if (member && !member.holder) continue;
      if (
        owner &&
        !owner.prototype &&
        field.flags & (ts.SymbolFlags.Method | ts.SymbolFlags.Accessor)
      )
        continue;
      const { valueDeclaration } = field;
      const optional = (field.flags & ts.SymbolFlags.Optional) !== 0;
      const readonly =
        (valueDeclaration && hasModifier(valueDeclaration, ts.ModifierFlags.Readonly)) ||
        type.aliasSymbol?.name === "Readonly";
      shape.slots.set(
        field.name,
        slot(checker.getTypeOfSymbol(field), depth, {
          optional,
          readonly,
          hidden: isHidden(field),
          isAccessor: (field.flags & ts.SymbolFlags.Accessor) !== 0,
        }),
      );
    }
    if (owner?.prototype && origin !== "parameter")
      shape.slots.set(
        UNDECLARED,
        slot(checker.getUnknownType(), depth, { optional: true, hidden: true }),
      );
    const entries = type.getStringIndexType() ?? items;
    if (entries) Object.assign(shape.rest, slot(entries, depth));
    return shape;
  };

  return join(convert(declared, 0), MISSING);
}
