// Names from outside the function: other functions, constants, namespaces and built-ins.
import { ts } from "ts-morph";
import { Refusal, refuse } from "../../diagnostics.js";
import { constant, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { memberText } from "../../ir/spelling.js";
import { reachableShapes } from "../../ir/types.js";
import type { Type } from "../../ir/types.js";
import { isVariableNode } from "../link/linker.js";
import type { VariableNode } from "../link/linker.js";
import { isKnownGlobal } from "../link/purity.js";
import { declaredFunction, isFunctionWithBody, resolveAlias, symbolOf, unwrap } from "../syntax.js";
import { getMember } from "./access.js";
import { staticMember } from "./classes.js";
import { typeFromDeclaration } from "./declared.js";
import { callCode } from "./instances.js";
import type { Known, Site } from "./world.js";

export type Spelled = Exclude<Known, { kind: "closure" }>;

export function knownValue(site: Site, known: Spelled): Operand {
  const type = site.world.typeOfKnown(known);
  return site.builder.value({ op: "global", spelling: known.spelling, constant: true }, [], type);
}

export function resolveReference(
  site: Site,
  symbol: ts.Symbol | undefined,
  name = site.syntax.getText(),
): Operand {
  const { checker, linker } = site.world;
  const target = symbol && resolveAlias(checker, symbol);
  const isGlobal = !symbol || (symbol === target && linker.isGlobal(symbol));
  if (isGlobal && (name === "NaN" || name === "Infinity")) return constant(Number(name));
  if (isGlobal && isKnownGlobal(name)) return knownValue(site, { kind: "builtIn", spelling: name });
  if (!symbol || !target || (!target.declarations && name !== "globalThis"))
    throw new Refusal({
      category: "invalid",
      message: symbol
        ? `the import of \`${name}\` cannot be resolved`
        : `cannot find the name \`${name}\``,
      hint: symbol
        ? "Check the import's path and that the module exports this name."
        : "Declare or import it.",
      at: site.builder.at,
    });
  return valueOfSymbol(site, target, linker.spell(symbol));
}

function valueOfSymbol(site: Site, symbol: ts.Symbol, spelling: string): Operand {
  const { checker, linker } = site.world;
  const declarations = symbol.declarations ?? [];
  const variable = declarations.find(isVariableNode);
  if (variable && !variable.getSourceFile().isDeclarationFile && ts.isIdentifier(variable.name))
    return valueOfVariable(site, symbol, variable, spelling);
  const node = declarations.find(isFunctionWithBody);
  if (node) {
    if (node.name && ts.isIdentifier(node.name) && linker.mutations.isReassigned(node.name))
      return readGlobal(site, symbol, spelling, false);
    return knownValue(site, { kind: "function", node, spelling });
  }
  const exported = declarations.find(ts.isExportAssignment);
  const aliased = exported && followAlias(site, exported.expression, spelling);
  if (aliased) return aliased;
  const declaredClass = declarations.find(ts.isClassLike);
  if (declaredClass && !declaredClass.getSourceFile().isDeclarationFile)
    return knownValue(site, { kind: "class", node: declaredClass, spelling });
  const type = checker.getTypeOfSymbol(symbol);
  if (type.getCallSignatures().length + type.getConstructSignatures().length > 0)
    return knownValue(site, { kind: "bodiless", symbol, spelling });
  if (symbol.flags & (ts.SymbolFlags.Module | ts.SymbolFlags.Enum))
    return knownValue(site, { kind: "namespace", symbol, spelling });
  return readGlobal(site, symbol, spelling, false);
}

function valueOfVariable(
  site: Site,
  symbol: ts.Symbol,
  variable: VariableNode,
  spelling: string,
): Operand {
  const { linker } = site.world;
  const isFixed = site.world.once(
    variable,
    () => !linker.mutations.isReassigned(variable.name as ts.Identifier),
  );
  const direct = isFixed && followVariable(site, variable, spelling);
  if (direct) return direct;
  const objection = (): string | undefined =>
    site.world.once(variable.name, () => linker.objectionToCopy(variable));
  const initializer = ts.isVariableDeclaration(variable) ? variable.initializer : undefined;
  // Functions can only be differentiated where they are made, so the initialiser runs again here.
  if (initializer && holdsFunctions(typeOfGlobal(site, symbol)) && !objection()) {
    const { code, refusals } = site.world.catalogue.lower(initializer);
    if (refusals.length === 0 && !site.world.catalogue.opaque.has(initializer))
      return callCode(site, code, [VOID], initializer);
  }
  if (!linker.isImportable(symbol) && objection())
    refuse(
      site.builder.at,
      `\`${symbol.name}\` is private to its file and ${objection()}, so a copy in the generated file could differ from it`,
      `Export \`${symbol.name}\`, or pass it as an argument.`,
    );
  return readGlobal(site, symbol, spelling, isFixed);
}

/** The value of a variable that only gives a name to a literal or to something else. */
function followVariable(site: Site, variable: VariableNode, spelling: string): Operand | undefined {
  if (ts.isVariableDeclaration(variable))
    return variable.initializer && followAlias(site, variable.initializer, spelling);
  const pattern = variable.parent;
  const key = variable.propertyName ?? variable.name;
  if (
    !ts.isObjectBindingPattern(pattern) ||
    !ts.isIdentifier(key) ||
    variable.initializer ||
    variable.dotDotDotToken
  )
    return undefined;
  const whole = isVariableNode(pattern.parent) && followVariable(site, pattern.parent, "");
  return whole && isNamespace(site, whole) ? getMember(site, whole, constant(key.text)) : undefined;
}

function followAlias(site: Site, expression: ts.Expression, spelling: string): Operand | undefined {
  const node = unwrap(expression);
  const { checker, linker } = site.world;
  if (isFunctionWithBody(node)) return knownValue(site, { kind: "function", node, spelling });
  if (ts.isClassExpression(node)) return knownValue(site, { kind: "class", node, spelling });
  const digits =
    ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken
      ? node.operand
      : node;
  if (ts.isNumericLiteral(digits)) {
    const value = digits === node ? Number(digits.text) : -Number(digits.text);
    return linker.isUsersFile(node.getSourceFile())
      ? { ...constant(value), spelling }
      : constant(value);
  }
  if (ts.isIdentifier(node)) {
    const symbol = symbolOf(checker, node);
    const declaration = symbol && resolveAlias(checker, symbol).valueDeclaration;
    const mayHaveChanged =
      declaration &&
      isVariableNode(declaration) &&
      !declaredFunction(declaration) &&
      !declaration.getSourceFile().isDeclarationFile &&
      linker.mutations.isReassigned(declaration.name as ts.Identifier);
    return mayHaveChanged || node.text === "undefined"
      ? undefined
      : resolveReference(site, symbol, node.text);
  }
  if (!ts.isPropertyAccessExpression(node) || !isPath(node)) return undefined;
  const whole = followAlias(site, node.expression, "");
  return whole && isNamespace(site, whole)
    ? getMember(site, whole, constant(node.name.text))
    : undefined;
}

const isPath = (node: ts.Node): boolean =>
  ts.isIdentifier(node) || (ts.isPropertyAccessExpression(node) && isPath(node.expression));

const isNamespace = (site: Site, { type }: Operand): boolean =>
  type.shapes.length === 1 &&
  type.shapes[0].kind === "function" &&
  site.world.known.has(type.shapes[0]);

const holdsFunctions = (type: Type): boolean =>
  [...reachableShapes(type)].some(
    (shape) => shape.kind === "opaque" && shape.declared?.().includes("=>") !== false,
  ) || [...reachableShapes(type)].some((shape) => shape.kind === "opaque" && !shape.hidesNumbers);

function typeOfGlobal({ world }: Site, symbol: ts.Symbol): Type {
  return world.once(symbol, () =>
    typeFromDeclaration(world, world.checker.getTypeOfSymbol(symbol), "global"),
  );
}

export function readGlobal(
  site: Site,
  symbol: ts.Symbol,
  spelling: string,
  isFixed: boolean,
): Operand {
  return site.builder.value(
    { op: "global", spelling, constant: isFixed },
    [],
    typeOfGlobal(site, symbol),
  );
}

/** `owner.name`, where that is known when compiling. */
export function memberOfKnown(site: Site, owner: Spelled, name: string): Operand | undefined {
  const { checker } = site.world;
  const spelling = owner.spelling + memberText(name);
  if (owner.kind === "class") return staticMember(site, owner, name);
  if (owner.kind === "builtIn") {
    const holder: unknown =
      owner.spelling === "Math" ? Math : owner.spelling === "Number" ? Number : undefined;
    const value = (holder as Record<string, unknown> | undefined)?.[name];
    if (typeof value === "number") return { ...constant(value), spelling };
    return /^[A-Z_]+$/.test(name) ? undefined : knownValue(site, { kind: "builtIn", spelling });
  }
  if (owner.kind !== "namespace") return undefined;
  const member = checker.getTypeOfSymbol(owner.symbol).getProperty(name);
  if (!member) return undefined;
  const declaration = member.valueDeclaration;
  const value =
    declaration && ts.isEnumMember(declaration) ? checker.getConstantValue(declaration) : undefined;
  return value === undefined
    ? valueOfSymbol(site, resolveAlias(checker, member), spelling)
    : { ...constant(value), spelling };
}
