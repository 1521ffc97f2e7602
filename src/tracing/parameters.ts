// What the declared types of a traced function say. Its inputs and outputs are found at run time.
import { ts } from "ts-morph";

const MAX_TYPES = 5000;
const FLOAT_ARRAY = /^Float\d+Array$/;

/** `root` and the types of all that its values hold. */
function typesWithin(checker: ts.TypeChecker, root: ts.Type): Set<ts.Type> {
  const types = new Set([root]);
  for (const type of types) {
    if (types.size > MAX_TYPES) break;
    const parts = partsOf(checker, type);
    for (const part of parts) types.add(part);
  }
  return types;
}

const isLibrarys = (type: ts.Type): boolean =>
  type
    .getSymbol()
    ?.declarations?.some((it) => /\/lib\.[\w.]+\.d\.ts$/.test(it.getSourceFile().fileName)) ===
    true && !((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped);

function partsOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  if (type.isUnionOrIntersection()) return type.types;
  if (type.flags & ts.TypeFlags.Instantiable)
    return [checker.getBaseConstraintOfType(type) ?? []].flat();
  if (!(type.flags & ts.TypeFlags.Object) || type.getCallSignatures().length > 0) return [];
  if (isLibrarys(type) || checker.isTupleType(type)) {
    const isReference = (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
    const items = isReference ? checker.getTypeArguments(type as ts.TypeReference) : [];
    return /Map$/.test(type.getSymbol()?.name ?? "") ? items.slice(1, 2) : items;
  }
  return [
    ...type.getProperties().map((it) => checker.getTypeOfSymbol(it)),
    ...checker.getIndexInfosOfType(type).map((it) => it.type),
  ];
}

export function holdsNumbers(checker: ts.TypeChecker, root: ts.Type): boolean {
  return [...typesWithin(checker, root)].some(
    (type) =>
      type.flags & ts.TypeFlags.NumberLike || FLOAT_ARRAY.test(type.getSymbol()?.name ?? ""),
  );
}

export function isNumber(checker: ts.TypeChecker, type: ts.Type): boolean {
  const options = type.isUnion() ? type.types : [type];
  const isNumberLike = (it: ts.Type): boolean =>
    it.isIntersection() ? it.types.some(isNumberLike) : (it.flags & ts.TypeFlags.NumberLike) !== 0;
  return (
    options.some(isNumberLike) &&
    options.every((it) => isNumberLike(it) || !holdsNumbers(checker, it))
  );
}

/** The files that declare the classes, methods and callbacks which values of this type may bring along. */
export function filesWithCodeIn(checker: ts.TypeChecker, root: ts.Type): Set<ts.SourceFile> {
  const hasCode = (type: ts.Type): boolean =>
    type.getCallSignatures().length > 0 ||
    ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
  const callable = [...typesWithin(checker, root)].filter(hasCode);
  return new Set(
    callable.flatMap(
      (type) => type.getSymbol()?.declarations?.map((it) => it.getSourceFile()) ?? [],
    ),
  );
}
