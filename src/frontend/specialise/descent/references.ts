// Names from outside the function: other functions, constants, namespaces and built-ins.
import { ts } from "ts-morph";
import { Refusal } from "../../../diagnostics.js";
import { constant, VOID } from "../../../ir/ir.js";
import type { InstructionOf, Operand } from "../../../ir/ir.js";
import { memberText } from "../../../ir/spelling.js";
import { isContainer } from "../../../ir/types.js";
import { reachableShapes } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { functionSignature, isBuiltInGlobal } from "../../builtins/table.js";
import { valueAt } from "../../packages/objects.js";
import { isReassigned } from "../../syntax/bindings.js";
import { declaredFunction, isConst, isFunctionWithBody } from "../../syntax/nodes.js";
import { isVariableNode, resolveAlias, symbolOf, unwrap } from "../../syntax/nodes.js";
import { wrappedFunction } from "../../syntax/nodes.js";
import type { VariableNode } from "../../syntax/nodes.js";
import { callCode } from "../primitives/call-code.js";
import { knownValue } from "../primitives/dispatch.js";
import { ITERATOR_KEY } from "../primitives/keys.js";
import { cellOfVariable, noteRematerialised } from "../primitives/private-state.js";
import { objectionToScratch } from "../primitives/private-state.js";
import { typeFromDeclaration } from "../state/declared.js";
import { packageValueOf } from "../state/known.js";
import type { Spelled } from "../state/known.js";
import type { Site } from "../state/site.js";
import { getMember } from "./access.js";
import { readFromPackage, readPackageMember, readPackageName } from "./package-values.js";
import { followOriginal, isComparedOrWritten, needsRematerialising } from "./rematerialise.js";
import { staticMember } from "./statics.js";

export function resolveReference(
  site: Site,
  symbol: ts.Symbol | undefined,
  name = site.syntax.getText(),
): Operand {
  const { checker, linker } = site.context;
  if (site.loaded && symbol === (site.instruction as InstructionOf<"reference">).symbol)
    return readPackageName(site, site.loaded, name);
  const imported = symbol && importedValue(site, symbol);
  if (imported) return imported;
  const target = symbol && resolveAlias(checker, symbol);
  const isGlobal = !symbol || (symbol === target && linker.isGlobal(symbol));
  if (isGlobal && (name === "NaN" || name === "Infinity")) return constant(Number(name));
  if (isGlobal && isBuiltInGlobal(name))
    return knownValue(site, { kind: "builtIn", spelling: name });
  if (!symbol || !target || (!target.declarations && name !== "globalThis"))
    throw new Refusal({
      // A package that is there and fails to load may still be traced.
      category: symbol && linker.failsToLoad(symbol) ? "unsupported" : "invalid",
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

function importedValue(site: Site, symbol: ts.Symbol): Operand | undefined {
  const { catalogue, linker } = site.context;
  const source = catalogue.once(symbol, () => linker.importedFromPackage(symbol));
  // A name that only the typings have is left to them, as a `const enum` is.
  return source && valueAt(source) !== undefined ? readFromPackage(site, source) : undefined;
}

function valueOfSymbol(site: Site, symbol: ts.Symbol, spelling: string): Operand {
  const { checker } = site.context;
  const declarations = symbol.declarations ?? [];
  const variable = declarations.find(isVariableNode);
  if (variable && !variable.getSourceFile().isDeclarationFile && ts.isIdentifier(variable.name))
    return valueOfVariable(site, symbol, variable, spelling);
  const node = declarations.find(isFunctionWithBody);
  if (node) {
    if (node.name && ts.isIdentifier(node.name) && isReassigned(node.name))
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
  const { linker } = site.context;
  const isFixed = site.context.once(variable, () => !isReassigned(variable.name as ts.Identifier));
  const direct = isFixed && followVariable(site, variable, spelling);
  if (direct) return direct;
  const objection = (): string | undefined =>
    site.context.catalogue.once(variable.name, () => ({ text: linker.objectionToCopy(variable) }))
      .text;
  const initializer = ts.isVariableDeclaration(variable) ? variable.initializer : undefined;
  // Functions can only be differentiated where they are made, so the initialiser runs again here.
  if (
    initializer &&
    needsRematerialising(site, symbol) &&
    !objection() &&
    !site.context.decisions.compared.has(variable) &&
    !isComparedOrWritten(site, variable)
  ) {
    const { code, refusals } = site.context.catalogue.lower(initializer);
    if (refusals.length === 0 && !site.context.decisions.opaque.has(initializer)) {
      const rematerialised = callCode(site, code, [VOID], initializer);
      if (linker.isImportable(symbol)) followOriginal(site, rematerialised, symbol, spelling);
      return noteRematerialised(site.context, variable, rematerialised);
    }
  }
  const cell = !isFixed && cellOfVariable(site, symbol, variable);
  if (cell) return site.builder.load(cell, "value");
  if (!linker.isImportable(symbol) && objection()) {
    const reason = isFixed
      ? objectionToScratch(site.context, variable, typeOfGlobal(site, symbol))
      : (site.context.decisions.uncopyable.get(variable) ?? objection());
    if (reason)
      throw new Refusal({
        category: "unsupported",
        message: `\`${symbol.name}\` is private to its file and ${reason}, so a copy in the generated file could differ from it`,
        hint: `Export \`${symbol.name}\`, or pass it as an argument.`,
        at: site.builder.at,
        cause: variable,
      });
  }
  return readGlobal(site, symbol, spelling, isFixed);
}

/** The value of a variable that only gives a name to a literal or to something else. */
function followVariable(site: Site, variable: VariableNode, spelling: string): Operand | undefined {
  const wrapped = wrappedFunction(variable);
  if (wrapped) return knownValue(site, { kind: "function", node: wrapped, spelling });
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
  const { checker, linker } = site.context;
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
      isReassigned(declaration.name as ts.Identifier);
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
  site.context.known.has(type.shapes[0]);

export function typeOfGlobal({ context }: Site, symbol: ts.Symbol): Type {
  return context.once(symbol, () => {
    const { checker } = context;
    const type = typeFromDeclaration(context, checker.getTypeOfSymbol(symbol), "global");
    const variable = symbol.valueDeclaration;
    if (variable && isConst(variable) && ts.isVariableDeclaration(variable))
      if (variable.initializer && isPlainLiteral(checker, variable.initializer))
        for (const shape of reachableShapes(type)) shape.isPlainData = true;
    return type;
  });
}

/** Whether all records in the value are written out here, without accessors. */
function isPlainLiteral(checker: ts.TypeChecker, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  const isPlain = (part: ts.Expression): boolean => isPlainLiteral(checker, part);
  if (ts.isArrayLiteralExpression(node)) return node.elements.every(isPlain);
  if (ts.isObjectLiteralExpression(node))
    return node.properties.every((it) =>
      ts.isPropertyAssignment(it)
        ? isPlain(it.initializer)
        : ts.isShorthandPropertyAssignment(it) && isPlain(it.name),
    );
  const type = checker.getTypeAtLocation(node);
  return !((type.getNumberIndexType() ?? type).flags & ts.TypeFlags.StructuredType);
}

/** The shapes of the other module-level variables that hold a part or a view of this one's object. */
function aliasesOf(site: Site, symbol: ts.Symbol): Shape[] | undefined {
  const { linker, checker } = site.context;
  const name = ts.getNameOfDeclaration(symbol.valueDeclaration);
  if (!name || !ts.isIdentifier(name) || !isVariableNode(name.parent)) return undefined;
  if (name.getSourceFile().isDeclarationFile) return undefined;
  const shapes = linker.effects
    .usagesOf(name)
    .flatMap(({ aliases }) => [...aliases])
    .filter((alias) => alias !== name && isVariableNode(alias.parent))
    .flatMap((alias) => typeOfGlobal(site, checker.getSymbolAtLocation(alias)!).shapes);
  return shapes.length > 0 ? shapes : undefined;
}

export function readGlobal(
  site: Site,
  symbol: ts.Symbol,
  spelling: string,
  isFixed: boolean,
): Operand {
  const type = typeOfGlobal(site, symbol);
  const aliases = type.shapes.some(isContainer) ? aliasesOf(site, symbol) : undefined;
  return site.builder.value({ op: "global", spelling, constant: isFixed, aliases }, [], type);
}

/** `owner.name`, where that is known when compiling. */
export function memberOfKnown(site: Site, owner: Spelled, name: string): Operand | undefined {
  const { checker } = site.context;
  const spelling = owner.spelling + memberText(name);
  const value = packageValueOf(owner);
  if (value) return readPackageMember(site, value, name);
  if (owner.kind === "class") return staticMember(site, owner, name);
  if (spelling === "Symbol.iterator") return ITERATOR_KEY;
  if (owner.kind === "builtIn") {
    const holder: unknown =
      owner.spelling === "Math" ? Math : owner.spelling === "Number" ? Number : undefined;
    const value = (holder as Record<string, unknown> | undefined)?.[name];
    if (typeof value === "number") return { ...constant(value), spelling };
    // Packages test for newer functions, to fall back on their own.
    if (holder && site.loaded && value === undefined) {
      const { globals } = site.context.linker.source.packages.realm.sandbox.tools;
      if (name in (globals[owner.spelling] as object))
        site.refuse(`\`${spelling}\` is added by a package`, "Call a plain function instead.");
      return VOID;
    }
    return (/^[A-Z_]+$/.test(name) && !functionSignature(spelling)) ||
      owner.spelling === "Symbol" ||
      name === "length" ||
      name === "name"
      ? undefined
      : knownValue(site, { kind: "builtIn", spelling });
  }
  if (owner.kind !== "namespace") return undefined;
  const member = checker.getTypeOfSymbol(owner.symbol).getProperty(name);
  if (!member) return undefined;
  const imported = importedValue(site, member);
  if (imported) return imported;
  const declaration = member.valueDeclaration;
  const literal =
    declaration && ts.isEnumMember(declaration) ? checker.getConstantValue(declaration) : undefined;
  return literal === undefined
    ? valueOfSymbol(site, resolveAlias(checker, member), spelling)
    : { ...constant(literal), spelling };
}
