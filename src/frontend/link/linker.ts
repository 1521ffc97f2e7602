// How the generated module gets at the source's names: it imports what is exported and copies the rest.
import { ts } from "ts-morph";
import { memberText, propertyText } from "../../ir/spelling.js";
import { RUNTIME_MODULE, runtimeType, runtimeValue, Symbols } from "../../ir/symbols.js";
import { valueAt } from "../packages/packages.js";
import type { Path } from "../packages/packages.js";
import type { SourceProgram } from "../source.js";
import { declaredFunction, hasModifier, isFunctionWithBody, isSelfContained } from "../syntax.js";
import { ownerOf, resolveAlias } from "../syntax.js";
import { copyDeclaration, copyText } from "./copy.js";
import { identifierFrom, importOf } from "./imports.js";
import { isLibraryFile, Mutations } from "./mutation.js";
import { purityOf } from "./purity.js";
import type { Purity } from "./purity.js";
import { setUpOf } from "./sharing.js";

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
  /** Private objects that specialised code is known to use harmlessly, and whether it writes to them. */
  readonly cleared = new Map<ts.Node, boolean>();
  private readonly spellings = new Map<unknown, string>();
  private readonly exportsOfPackages = new Map<string, Set<string>>();
  private readonly attributes = new Map<string, string>();
  private readonly purities = new Map<ts.Node, Purity>();
  private packageRoutes: Map<ts.Symbol, Route> | undefined;

  constructor(readonly source: SourceProgram) {
    this.mutations = new Mutations(source.program, source.checker);
  }

  purityOf(node: ts.Node): Purity {
    if (!this.purities.has(node)) this.purities.set(node, purityOf(this, node));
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
    const namespace = this.namespaceOf(symbol);
    if (namespace) return this.spell(namespace) + memberText(symbol.name);
    if (!this.spellings.has(symbol)) {
      const [first] = symbol.declarations ?? [];
      const setUp =
        first && isVariableNode(first) && ts.isIdentifier(first.name) ? setUpOf(this, first) : [];
      const rank = (setUp.at(-1) ?? first)?.pos ?? 0;
      const text = (): string => copyDeclaration(this, symbol);
      this.spellings.set(
        symbol,
        this.symbols.add(name ?? "copied", { kind: "declaration", rank, text }),
      );
    }
    return this.spellings.get(symbol)!;
  }

  /** The `namespace` that exports `symbol`. */
  private namespaceOf(symbol: ts.Symbol): ts.Symbol | undefined {
    const [declaration] = symbol.declarations ?? [];
    const block = ts.findAncestor(declaration, ts.isStatement)?.parent;
    const isMember =
      block &&
      ts.isModuleBlock(block) &&
      ts.isIdentifier(block.parent.name) &&
      hasModifier(declaration, ts.ModifierFlags.Export);
    return isMember ? this.source.checker.getSymbolAtLocation(block.parent.name) : undefined;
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
    if (this.attributes.has(from))
      Object.assign(this.symbols.get(token).definition, { attributes: this.attributes.get(from) });
    if (!typeOnly) Object.assign(this.symbols.get(token).definition, { typeOnly });
    return token;
  }

  isPrelude(file: ts.SourceFile): boolean {
    return file === this.source.prelude || file === this.source.transpiled;
  }

  isUsersFile(file: ts.SourceFile): boolean {
    const { program, packages, entry } = this.source;
    if (file === entry) return true;
    return (
      !this.isPrelude(file) &&
      !packages.moduleOf(file) &&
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
    if (statement.attributes) this.attributes.set(from, ` ${statement.attributes.getText()}`);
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
        const module = this.source.checker.getSymbolAtLocation(moduleSpecifier);
        if (!from || !module) continue;
        const names = this.source.checker
          .getExportsOfModule(module)
          .filter((it) => resolveAlias(this.source.checker, it).flags & ts.SymbolFlags.Value);
        this.exportsOfPackages.set(from, new Set(names.map(({ name }) => name)));
        if (!from.startsWith(".")) this.addRoutes(routes, module, from);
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

  isCopyable(declaration: ts.Node | undefined): boolean {
    const statement = ts.findAncestor(declaration, ts.isStatement);
    const file = statement?.getSourceFile();
    if (!file || this.isPrelude(file) || this.source.packages.moduleOf(file)) return false;
    if (!this.isUsersFile(file) && file.isDeclarationFile) return false;
    const { parent } = statement!;
    const isTopLevel =
      ts.isSourceFile(parent) ||
      ts.isModuleBlock(parent) ||
      (isFunctionWithBody(parent.parent) && !ownerOf(parent));
    return isTopLevel || isSelfContained(this.source.checker, statement!);
  }

  /** Why a second copy of this variable could differ from the first, if it could. */
  objectionToCopy(variable: VariableNode): string | undefined {
    const name = variable.name as ts.Identifier;
    if (this.mutations.isReassigned(name)) return "is assigned to";
    if (declaredFunction(variable)) return undefined;
    if (!this.cleared.has(variable) && this.mutations.mayChange(name)) return "may be written to";
    return this.objectionToInitialiser(variable);
  }

  objectionToInitialiser(variable: VariableNode | ts.PropertyDeclaration): string | undefined {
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

  /** The source of `root`, with the module-level names in it replaced by their tokens. */
  copyText(root: ts.Node, rewrite?: (node: ts.Node) => string | undefined): string {
    return copyText(this, root, rewrite);
  }

  /** A declaration of adgen's own, made once; `text` is given its name. */
  declare(key: unknown, name: string, text: (token: string) => string): string {
    if (!this.spellings.has(key)) {
      const definition = {
        kind: "declaration",
        rank: -1,
        text: (): string => text(token),
      } as const;
      const token: string = this.symbols.add(name, definition);
      this.spellings.set(key, token);
    }
    return this.spellings.get(key)!;
  }

  /** The type of a package's function or class. */
  get untyped(): string {
    const members =
      "(...args: unknown[]): unknown; new (...args: unknown[]): unknown; prototype: Record<string, object>";
    return this.declare("untyped", "Untyped", (token) => `type ${token} = { ${members} };`);
  }

  /** A way into a package, which its declarations need not know of. */
  spellPath({ from, exported, keys }: Path, type = "unknown"): string {
    const isDeclared = exported === "default" || this.declaredExports(from)?.has(exported);
    const name =
      isDeclared && exported !== "default" ? exported : from.replace(/^.*\/|\.\w+$/g, "");
    const route = { from, exported: isDeclared ? exported : "*", suffix: "" };
    const root = this.import(route, identifierFrom(name), false);
    const all = isDeclared || exported === "*" ? keys : [exported, ...keys];
    const holder = all.reduceRight((inner, key) => `{ ${propertyText(key)}: ${inner} }`, type);
    return `(${root} as unknown${holder === "unknown" ? "" : ` as ${holder}`})${all.map(memberText).join("")}`;
  }

  /** Absent where importing from `from` is an error to the type checker. */
  declaredExports(from: string): ReadonlySet<string> | undefined {
    this.packageRoutes ??= this.findPackageRoutes();
    return this.exportsOfPackages.get(from);
  }

  /** What an imported name holds, where it comes from JavaScript that is not part of the program. */
  importedFromPackage(given: ts.Symbol): { holder: unknown; key?: string } | undefined {
    const { checker, packages } = this.source;
    let symbol: ts.Symbol | undefined = given;
    for (
      ;
      symbol && symbol.flags & ts.SymbolFlags.Alias;
      symbol = checker.getImmediateAliasedSymbol(symbol)
    ) {
      const binding = symbol.declarations?.[0];
      const { literal, exported } = (binding && importOf(binding)) ?? {};
      if (!literal || !exported || !this.isUsersFile(literal.getSourceFile())) continue;
      const file = checker.getSymbolAtLocation(literal)?.declarations?.find(ts.isSourceFile);
      if (
        (file && !file.isDeclarationFile && !this.isScriptOfPackage(file)) ||
        /^adgen\b|\.json$/.test(literal.text)
      )
        continue;
      const from = this.specifierOf(literal)!;
      return packages.import(literal.getSourceFile().fileName, literal.text, { from, exported });
    }
    return this.declaredInPackage(resolveAlias(checker, given));
  }

  /** The same, for what a package's declaration file declares. */
  declaredInPackage(symbol: ts.Symbol): { holder: unknown; key?: string } | undefined {
    const file = symbol.declarations?.[0].getSourceFile();
    const route = file?.isDeclarationFile && !this.isUsersFile(file) && this.routeTo(symbol);
    if (!route || /^adgen\b/.test(route.from)) return undefined;
    const found = this.source.packages.import(this.source.entry.fileName, route.from, route);
    return found && route.suffix ? { holder: valueAt(found), key: route.suffix.slice(1) } : found;
  }

  specifierOfPackage(symbol: ts.Symbol): string | undefined {
    return this.routeTo(symbol)?.from;
  }

  private isScriptOfPackage(file: ts.SourceFile): boolean {
    return /\.[cm]?js$/.test(file.fileName) && !this.isUsersFile(file);
  }
}
