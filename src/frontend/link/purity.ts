// What a piece of source touches besides its arguments, read from syntax alone.
import { ts } from "ts-morph";
import { valueAt } from "../packages/packages.js";
import { isPure } from "../packages/purity.js";
import { isLibraryFile } from "../resolve/resolver.js";
import { declaredFunction, forEachNode, isAssigned, isFunctionWithBody } from "../syntax/nodes.js";
import { isReference, isWithin, ownerOf, resolveAlias, symbolOf } from "../syntax/nodes.js";
import type { Linker } from "./linker.js";

export interface Purity {
  /** It reads or writes variables or objects that change, or calls code that cannot be read. */
  usesState: boolean;
  /** The same, leaving out the variables of the functions around it. */
  usesOuterState: boolean;
  /** Two runs can differ or be told apart: it draws random numbers, reads a clock or logs. */
  isObservable: boolean;
  /** It makes a closure that changes what it captures. */
  keepsState: boolean;
}

const PURE_GLOBALS =
  /^(Math|Number|String|Boolean|BigInt|Array|Object|JSON|Symbol|Map|Set|WeakMap|WeakSet|RegExp|ArrayBuffer|DataView|\w+Array|\w*Error|isNaN|isFinite|parseFloat|parseInt|structuredClone|NaN|Infinity|undefined|arguments)$/;
const OBSERVABLE_GLOBALS = /^(console|Date|performance|crypto)$/;

export const isKnownGlobal = (name: string): boolean =>
  PURE_GLOBALS.test(name) || OBSERVABLE_GLOBALS.test(name);
export const isObservablePath = (path: string): boolean =>
  path === "Math.random" || OBSERVABLE_GLOBALS.test(path.split(".")[0]);

export function purityOf(linker: Linker, root: ts.Node, except?: ts.Node): Purity {
  const purity = {
    usesState: false,
    usesOuterState: false,
    isObservable: false,
    keepsState: false,
  };
  const { mutations } = linker;
  const { program, checker, packages } = linker.source;
  const reached = new Set([root]);
  let usesLocals = false;
  /** The value of a name that is imported from a package, or of a path that starts with one. */
  const importedAt = (node: ts.Node): { value: unknown } | undefined => {
    if (ts.isPropertyAccessExpression(node)) {
      const holder = importedAt(node.expression);
      return holder && { value: valueAt({ holder: holder.value, key: node.name.text }) };
    }
    const symbol = isReference(node) ? symbolOf(checker, node) : undefined;
    const source =
      symbol && symbol.flags & ts.SymbolFlags.Alias && linker.importedFromPackage(symbol);
    return source ? { value: valueAt(source) } : undefined;
  };
  const visit = (node: ts.Node, within: ts.Node): void => {
    const imported = importedAt(node);
    const isWhole = !ts.isPropertyAccessExpression(node.parent);
    if (imported) return void (purity.usesState ||= isWhole && !isPure(packages, imported.value));
    if (ts.isPropertyAccessExpression(node)) {
      if (/^random/.test(node.name.text)) purity.isObservable = true;
      const member = checker.getSymbolAtLocation(node.expression);
      if (member && resolveAlias(checker, member).flags & ts.SymbolFlags.ValueModule)
        follow(node.name, checker.getSymbolAtLocation(node.name), within);
    } else if (isReference(node)) follow(node, symbolOf(checker, node), within);
  };
  const follow = (node: ts.MemberName, symbol: ts.Symbol | undefined, within: ts.Node): void => {
    const declarations = (symbol && resolveAlias(checker, symbol).declarations) ?? [];
    const declaration =
      declarations.find(isFunctionWithBody) ??
      declarations.find((it) => !ts.isInterfaceDeclaration(it));
    const file = declaration?.getSourceFile();
    if (declaration && declaration === except) return;
    const isLocal = declaration && !isWithin(declaration, within) && ownerOf(declaration.parent);
    if (isLocal) return void (usesLocals = true);
    if (!declaration || !file || file.isDeclarationFile || isLibraryFile(program, file)) {
      purity.isObservable ||= OBSERVABLE_GLOBALS.test(node.text);
      purity.usesState ||= !isKnownGlobal(node.text);
    } else if (isWithin(declaration, within)) {
      const isCaptured =
        ts.findAncestor(node, isFunctionWithBody) !==
        ts.findAncestor(declaration.parent, isFunctionWithBody);
      const isVariable = !declaredFunction(declaration);
      purity.keepsState ||=
        isCaptured && isVariable && (isAssigned(node) || mutations.leadsToWrite(node));
    } else if (!ts.isSourceFile(declaration) && !ts.isModuleDeclaration(declaration)) {
      const isVariable = ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration);
      if (isVariable && ts.isIdentifier(declaration.name) && !declaredFunction(declaration))
        purity.usesState ||=
          mutations.isReassigned(declaration.name) || mutations.mayChange(declaration.name);
      purity.usesState ||= ts.isFunctionDeclaration(declaration) && !declaration.body;
      reached.add(
        ts.isBindingElement(declaration)
          ? ts.walkUpBindingElementsAndPatterns(declaration)
          : declaration,
      );
    }
  };
  for (const within of reached) {
    const keptBefore = purity.keepsState;
    forEachNode(within, (node) => visit(node, within));
    // A variable that holds a closure with state is itself state.
    if (within !== root && !declaredFunction(within) && purity.keepsState && !keptBefore)
      purity.usesState = true;
  }
  return { ...purity, usesState: purity.usesState || usesLocals, usesOuterState: purity.usesState };
}
