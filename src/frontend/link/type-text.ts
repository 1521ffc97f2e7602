import { ts } from "ts-morph";
import { propertyText } from "../../ir/spelling.js";
import type { Linker } from "./linker.js";

const MAX_DEPTH = 12;

/** Spells one of the source's types in the generated module. `any` becomes `unknown`. */
export function typeText(linker: Linker, type: ts.Type, depth = 0): string {
  const { checker } = linker.source;
  const inner = (part: ts.Type): string => typeText(linker, part, depth + 1);
  const grouped = (part: ts.Type): string =>
    /[|&]|=>|^readonly /.test(inner(part)) ? `(${inner(part)})` : inner(part);
  const applied = (symbol: ts.Symbol, args: readonly ts.Type[]): string =>
    linker.spell(symbol) + (args.length > 0 ? `<${args.map(inner).join(", ")}>` : "");

  if (depth > MAX_DEPTH || type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return "unknown";
  if (type.flags & ts.TypeFlags.Instantiable) {
    const constraint = checker.getBaseConstraintOfType(type);
    if (constraint !== type) return constraint ? inner(constraint) : "unknown";
  }
  if (type.aliasSymbol && linker.canSpell(type.aliasSymbol))
    return applied(type.aliasSymbol, type.aliasTypeArguments ?? []);
  if (type.flags & ts.TypeFlags.EnumLike) return enumText(linker, type);
  if (type.flags & ts.TypeFlags.Boolean) return "boolean";
  if (type.isUnion()) return unionText(type.types.map(grouped));
  if (type.isIntersection()) return type.types.map(grouped).join(" & ");
  if (type.isStringLiteral()) return JSON.stringify(type.value);
  if (!(type.flags & ts.TypeFlags.Object)) return checker.typeToString(type);

  const { symbol } = type;
  const args = isReference(type) ? checker.getTypeArguments(type) : [];
  if (checker.isTupleType(type)) {
    const { elementFlags, readonly } = (type as ts.TupleTypeReference).target;
    const items = elementFlags.map((flags, k) =>
      flags & ts.ElementFlags.Variable
        ? `...${grouped(args[k])}[]`
        : flags & ts.ElementFlags.Optional
          ? `${grouped(args[k])}?`
          : inner(args[k]),
    );
    return `${readonly ? "readonly " : ""}[${items.join(", ")}]`;
  }
  if (checker.isArrayType(type))
    return `${symbol.name === "Array" ? "" : "readonly "}${grouped(args[0])}[]`;
  const isNominal =
    (((isReference(type) ? type.target : type) as ts.ObjectType).objectFlags &
      ts.ObjectFlags.ClassOrInterface) !==
    0;
  if (isNominal && linker.isGlobal(symbol) && /\d(Clamped)?Array$/.test(symbol.name))
    return symbol.name;
  // A copy of a class would be another class, so a private one is spelled by its members.
  const canName =
    isNominal &&
    (symbol.flags & ts.SymbolFlags.Class ? linker.isImportable(symbol) : linker.canSpell(symbol));
  if (canName)
    return applied(
      symbol,
      args.slice(0, (type as ts.TypeReference).target?.typeParameters?.length),
    );
  return membersText(linker, type, isNominal ? depth + MAX_DEPTH / 3 : depth);
}

const isReference = (type: ts.Type): type is ts.TypeReference =>
  ((type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference) !== 0;

function unionText(parts: string[]): string {
  const merged =
    parts.includes("true") && parts.includes("false")
      ? parts.map((it) => (it === "true" || it === "false" ? "boolean" : it))
      : parts;
  const isAbsent = (part: string): number => Number(part === "undefined" || part === "null");
  return [...new Set(merged)].sort((a, b) => isAbsent(a) - isAbsent(b)).join(" | ");
}

function enumText(linker: Linker, type: ts.Type): string {
  const whole = linker.source.checker.getBaseTypeOfLiteralType(type).symbol;
  const isMember = type.symbol.flags & ts.SymbolFlags.EnumMember;
  return linker.spell(whole) + (isMember ? `.${type.symbol.name}` : "");
}

function membersText(linker: Linker, type: ts.Type, depth: number): string {
  const { checker } = linker.source;
  const inner = (part: ts.Type): string => typeText(linker, part, depth + 1);
  const [signature] = type.getCallSignatures();
  if (signature) {
    const parameters = signature.parameters.map((parameter, k) => {
      const declaration = parameter.valueDeclaration as ts.ParameterDeclaration | undefined;
      const name = parameter.name.startsWith("__") ? `p${k}` : parameter.name;
      const declared = checker.getTypeOfSymbol(parameter);
      const text = declared.flags & ts.TypeFlags.Any ? "never" : inner(declared);
      if (declaration?.dotDotDotToken)
        return `...${name}: ${text === "unknown[]" ? "never[]" : text}`;
      return `${name}${declaration && checker.isOptionalParameter(declaration) ? "?" : ""}: ${text}`;
    });
    const call = `(${parameters.join(", ")}) => ${inner(signature.getReturnType())}`;
    const fields = fieldsText(linker, type, depth + MAX_DEPTH / 3);
    return fields === "object" ? call : `(${call}) & ${fields}`;
  }
  return fieldsText(linker, type, depth);
}

function fieldsText(linker: Linker, type: ts.Type, depth: number): string {
  const { checker } = linker.source;
  const inner = (part: ts.Type): string => typeText(linker, part, depth + 1);
  const fields = type
    .getProperties()
    .filter((field) => !isHidden(field) && !/^__[@#]|^#/.test(field.name))
    .map(
      (field) =>
        `${propertyText(field.name)}${field.flags & ts.SymbolFlags.Optional ? "?" : ""}: ${inner(checker.getTypeOfSymbol(field))}`,
    );
  const indexes = checker
    .getIndexInfosOfType(type)
    .map((it) => `[key: ${inner(it.keyType)}]: ${inner(it.type)}`);
  return fields.length + indexes.length > 0
    ? `{ ${[...fields, ...indexes].join("; ")} }`
    : "object";
}

export const isHidden = (field: ts.Symbol): boolean =>
  field.valueDeclaration !== undefined &&
  (ts.getCombinedModifierFlags(field.valueDeclaration) &
    ts.ModifierFlags.NonPublicAccessibilityModifier) !==
    0;
