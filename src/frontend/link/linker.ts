// How the generated module gets at the source's names: it imports what is exported and copies the rest.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import { RUNTIME_MODULE, runtimeType, runtimeValue, Symbols } from "../../ir/symbols.js";
import { spanOf } from "../source.js";
import type { SourceProgram } from "../source.js";
import {
  declaredFunction,
  forEachNode,
  isReference,
  isWithin,
  resolveAlias,
  symbolOf,
} from "../syntax.js";
import { isLibraryFile, Mutations } from "./mutation.js";
import { purityOf } from "./purity.js";
import type { Purity } from "./purity.js";

interface Route {
  readonly from: string;
  readonly exported: string;
  /** Further names, where the export is a namespace. */
  readonly suffix: string;
}

export type VariableNode = ts.VariableDeclaration | ts.BindingElement;

export const isVariableNode = (node: ts.Node): node is VariableNode =>
  ts.isVariableDeclaration(node) || ts.isBindingElement(node);

export class Linker {
  readonly symbols = new Symbols();
  readonly mutations: Mutations;
  private readonly spellings = new Map<ts.Symbol | string, string>();
  private readonly purities = new Map<ts.Node, Purity>();
  private packageRoutes: Map<ts.Symbol, Route> | undefined;

  constructor(readonly source: SourceProgram) {
    this.mutations = new Mutations(source.program, source.checker);
  }

  purityOf(node: ts.Node): Purity {
    const { program, checker } = this.source;
    if (!this.purities.has(node))
      this.purities.set(node, purityOf(program, checker, this.mutations, node));
    return this.purities.get(node)!;
  }

  isLibrary(node: ts.Node): boolean {
    return isLibraryFile(this.source.program, node.getSourceFile());
  }

  /** Whether the name is in scope in every file. */
  isGlobal(symbol: ts.Symbol): boolean {
    const declaration = symbol.declarations?.[0];
    if (!declaration) return true;
    const file = declaration.getSourceFile();
    const block = ts.findAncestor(declaration.parent, ts.isModuleDeclaration);
    if (block) return (block.flags & ts.NodeFlags.GlobalAugmentation) !== 0;
    return file.isDeclarationFile && !ts.isExternalModule(file);
  }

  isImportable(symbol: ts.Symbol): boolean {
    return this.isGlobal(symbol) || this.routeTo(symbol) !== undefined;
  }

  /** Whether generated code can name this type or value, by import or by copy. */
  canSpell(symbol: ts.Symbol): boolean {
    return this.isImportable(symbol) || this.isCopyable(symbol.declarations?.[0]);
  }

  /** A name that can only be had by copying fails when it is emitted, not here. */
  spell(given: ts.Symbol): string {
    const symbol = resolveAlias(this.source.checker, given);
    if (this.isGlobal(symbol) && symbol === given) return symbol.name;
    const route = this.routeAsWritten(given) ?? this.routeTo(symbol);
    const name = [symbol.name, given.name].find(
      (it) => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(it) && it !== "default",
    );
    if (route)
      return (
        this.import(route, name ?? "imported", !(symbol.flags & ts.SymbolFlags.Value)) +
        route.suffix
      );
    if (!this.spellings.has(symbol)) {
      const rank = symbol.declarations?.[0].pos ?? 0;
      const text = (): string => this.copy(symbol);
      this.spellings.set(
        symbol,
        this.symbols.add(name ?? "copied", { kind: "declaration", rank, text }),
      );
    }
    return this.spellings.get(symbol)!;
  }

  /** A doc comment's link to a function; the import that it needs loads nothing. */
  link(fn: ts.Node, name: string): string {
    const id = ts.getNameOfDeclaration(fn as ts.Declaration);
    const symbol =
      (id && this.source.checker.getSymbolAtLocation(id)) ??
      this.source.checker.getTypeAtLocation(fn).getSymbol();
    const route = symbol && this.routeTo(symbol);
    return route && !route.suffix ? `{@link ${this.import(route, name, true)}}` : `\`${name}\``;
  }

  private import({ from, exported, suffix }: Route, name: string, typeOnly: boolean): string {
    if (from === RUNTIME_MODULE && exported !== "*")
      return (typeOnly ? runtimeType : runtimeValue)(exported);
    const key = JSON.stringify([from, exported]);
    if (!this.spellings.has(key))
      this.spellings.set(
        key,
        this.symbols.add(suffix ? exported : name, {
          kind: "import",
          from,
          exported,
          typeOnly: typeOnly && !suffix,
        }),
      );
    const token = this.spellings.get(key)!;
    if (!typeOnly) Object.assign(this.symbols.get(token).definition, { typeOnly });
    return token;
  }

  isUsersFile(file: ts.SourceFile): boolean {
    const { program, prelude, entry } = this.source;
    if (file === entry) return true;
    return (
      file !== prelude &&
      !program.isSourceFileFromExternalLibrary(file) &&
      !this.isLibrary(file) &&
      !file.fileName.includes("/node_modules/")
    );
  }

  private specifierOf(literal: ts.Expression): string | undefined {
    if (!ts.isStringLiteral(literal) || !this.isUsersFile(literal.getSourceFile()))
      return undefined;
    const file = this.source.checker
      .getSymbolAtLocation(literal)
      ?.declarations?.find(ts.isSourceFile);
    return file && this.isUsersFile(file) && !literal.text.startsWith("adgen/")
      ? this.source.specifierFor(file)
      : literal.text;
  }

  private routeAsWritten(symbol: ts.Symbol): Route | undefined {
    const binding = symbol.flags & ts.SymbolFlags.Alias ? symbol.declarations?.[0] : undefined;
    const statement = ts.findAncestor(binding, ts.isImportDeclaration);
    const from = statement && this.specifierOf(statement.moduleSpecifier);
    if (!binding || !from) return undefined;
    if (ts.isImportSpecifier(binding))
      return { from, exported: (binding.propertyName ?? binding.name).text, suffix: "" };
    return { from, exported: ts.isNamespaceImport(binding) ? "*" : "default", suffix: "" };
  }

  private routeTo(symbol: ts.Symbol): Route | undefined {
    const file = symbol.declarations?.[0].getSourceFile();
    if (!file) return undefined;
    const inPackage = (this.packageRoutes ??= this.findPackageRoutes()).get(symbol);
    if (inPackage || !this.isUsersFile(file)) return inPackage;
    const routes = new Map<ts.Symbol, Route>();
    this.addRoutes(
      routes,
      this.source.checker.getSymbolAtLocation(file),
      this.source.specifierFor(file),
    );
    return routes.get(symbol);
  }

  /** What the packages that the user's files import have to offer. */
  private findPackageRoutes(): Map<ts.Symbol, Route> {
    const routes = new Map<ts.Symbol, Route>();
    for (const file of this.source.program.getSourceFiles().filter((it) => this.isUsersFile(it)))
      for (const { moduleSpecifier } of file.statements.filter(ts.isImportDeclaration)) {
        const from = this.specifierOf(moduleSpecifier);
        if (from && !from.startsWith("."))
          this.addRoutes(routes, this.source.checker.getSymbolAtLocation(moduleSpecifier), from);
      }
    return routes;
  }

  private addRoutes(
    routes: Map<ts.Symbol, Route>,
    module: ts.Symbol | undefined,
    from: string,
  ): void {
    const { checker } = this.source;
    for (const entry of module ? checker.getExportsOfModule(module) : []) {
      const target = resolveAlias(checker, entry);
      if (!routes.has(target)) routes.set(target, { from, exported: entry.name, suffix: "" });
      if (target.flags & ts.SymbolFlags.Module)
        for (const member of checker.getExportsOfModule(target))
          if (!routes.has(resolveAlias(checker, member)))
            routes.set(resolveAlias(checker, member), {
              from,
              exported: entry.name,
              suffix: `.${member.name}`,
            });
    }
  }

  private isCopyable(declaration: ts.Node | undefined): boolean {
    const statement = ts.findAncestor(declaration, ts.isStatement);
    return (
      statement !== undefined &&
      ts.isSourceFile(statement.parent) &&
      this.isUsersFile(statement.parent)
    );
  }

  /** Why a second copy of this variable could differ from the first, if it could. */
  objectionToCopy(variable: VariableNode): string | undefined {
    const name = variable.name as ts.Identifier;
    if (this.mutations.isReassigned(name)) return "is assigned to";
    if (declaredFunction(variable)) return undefined;
    if (this.mutations.mayChange(name)) return "may be written to";
    return this.objectionToInitialiser(variable);
  }

  objectionToInitialiser(variable: VariableNode): string | undefined {
    const holder = ts.isBindingElement(variable)
      ? ts.walkUpBindingElementsAndPatterns(variable)
      : variable;
    const { usesState, isObservable, keepsState } = this.purityOf(holder);
    const type = this.source.checker.getTypeAtLocation(variable);
    const mayHoldClosure =
      !type.getNumberIndexType() && (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Any)) !== 0;
    if (keepsState && mayHoldClosure) return "holds a closure with state of its own";
    return usesState || isObservable
      ? "may get another value when its initialiser runs again"
      : undefined;
  }

  private copy(symbol: ts.Symbol): string {
    const declarations = symbol.declarations ?? [];
    const [first] = declarations;
    const variable = declarations.find(isVariableNode);
    const isScript =
      /\.[cm]?jsx?$/.test(first.getSourceFile().fileName) &&
      (!variable || declaredFunction(variable));
    const objection =
      !this.isCopyable(first) || isScript
        ? "cannot be copied"
        : variable && this.objectionToCopy(variable);
    if (objection)
      refuse(
        spanOf(ts.getNameOfDeclaration(first) ?? first),
        `generated code needs \`${symbol.name}\`, which is private to its file and ${objection}`,
        `Export \`${symbol.name}\`, so that the generated file can share it.`,
      );
    const token = this.spell(symbol);
    return declarations
      .map((it) => (isVariableNode(it) ? this.copyVariable(it, token) : this.copyText(it, token)))
      .join("\n");
  }

  private copyVariable(variable: VariableNode, token: string): string {
    if (ts.isBindingElement(variable)) return `const ${token} = ${this.copyBound(variable)};`;
    const type = variable.type ? `: ${this.copyText(variable.type)}` : "";
    if (!variable.initializer) return `declare const ${token}${type};`;
    return `const ${token}${type} = ${this.copyText(variable.initializer)};`;
  }

  /** The part of an initialiser that one name of its pattern takes. */
  private copyBound(variable: VariableNode): string {
    if (ts.isVariableDeclaration(variable)) return `(${this.copyText(variable.initializer!)})`;
    if (variable.initializer || variable.dotDotDotToken)
      refuse(
        spanOf(variable),
        "this private constant cannot be copied out of its pattern",
        "Export it.",
      );
    const pattern = variable.parent;
    const key = ts.isArrayBindingPattern(pattern)
      ? pattern.elements.indexOf(variable)
      : JSON.stringify(((variable.propertyName ?? variable.name) as ts.Identifier).text);
    return `${this.copyBound(pattern.parent as VariableNode)}[${key}]`;
  }

  /** The source of `root`, with the module-level names in it replaced by their tokens. */
  copyText(root: ts.Node, ownToken?: string): string {
    const { text } = root.getSourceFile();
    const ownName = ownToken && ts.getNameOfDeclaration(root as ts.Declaration);
    let copied = "";
    let position = root.getStart();
    const replace = (node: ts.Node, replacement: string): void => {
      copied += text.slice(position, node.getStart()) + replacement;
      position = node.end;
    };
    const visit = (node: ts.Node): void => {
      if (node === ownName) return replace(node, ownToken!);
      if (!isReference(node)) return;
      const symbol = symbolOf(this.source.checker, node);
      const declaration = symbol?.declarations?.[0];
      if (
        !symbol ||
        !declaration ||
        (isWithin(declaration, root) && !(ownName && declaration === root))
      )
        return;
      replace(
        node,
        (ts.isShorthandPropertyAssignment(node.parent) ? `${node.text}: ` : "") +
          this.spell(symbol),
      );
    };
    forEachNode(root, visit, true);
    return copied + text.slice(position, root.end);
  }
}
