// What the names in the source refer to, and which of them another module can import.
import { ts } from "ts-morph";
import { OUTPUT } from "../../files/paths.js";
import type { SourceProgram } from "../load/source.js";
import { valueAt } from "../packages/objects.js";
import { resolveAlias } from "../syntax/nodes.js";
import { importOf } from "./imports.js";

export interface Route {
  readonly from: string;
  readonly exported: string;
  /** Further names, where the export is a namespace. */
  readonly suffix: string;
}

export class Resolver {
  /** The import attributes that the source gives for each specifier. */
  protected readonly attributes = new Map<string, string>();
  private readonly exportsOfPackages = new Map<string, Set<string>>();
  private packageRoutes: Map<ts.Symbol, Route> | undefined;
  private knownFiles: ts.SourceFile[] | undefined;

  constructor(readonly source: SourceProgram) {}

  /** The entry, the files of rules, and the user's files that they import; not other inputs that share the program. */
  get usersFiles(): readonly ts.SourceFile[] {
    if (this.knownFiles) return this.knownFiles;
    const { entry, ruleFiles, checker } = this.source;
    const files = new Set([entry, ...ruleFiles]);
    for (const file of files)
      for (const statement of file.statements) {
        const specifier =
          (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) &&
          statement.moduleSpecifier;
        const target = specifier
          ? checker.getSymbolAtLocation(specifier)?.declarations?.find(ts.isSourceFile)
          : undefined;
        if (target && this.isUsersFile(target) && !OUTPUT.test(target.fileName)) files.add(target);
      }
    return (this.knownFiles = [...files]);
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

  protected routeAsWritten(symbol: ts.Symbol): Route | undefined {
    const binding = symbol.flags & ts.SymbolFlags.Alias ? symbol.declarations?.[0] : undefined;
    const statement = ts.findAncestor(binding, ts.isImportDeclaration);
    const from = statement && this.specifierOf(statement.moduleSpecifier);
    if (!binding || !from) return undefined;
    if (statement.attributes) this.attributes.set(from, ` ${statement.attributes.getText()}`);
    if (ts.isImportSpecifier(binding))
      return { from, exported: (binding.propertyName ?? binding.name).text, suffix: "" };
    return { from, exported: ts.isNamespaceImport(binding) ? "*" : "default", suffix: "" };
  }

  protected routeTo(symbol: ts.Symbol): Route | undefined {
    const file = symbol.declarations?.[0]?.getSourceFile();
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
    const file = symbol.declarations?.[0]?.getSourceFile();
    const route = file?.isDeclarationFile && !this.isUsersFile(file) && this.routeTo(symbol);
    if (!route || /^adgen\b/.test(route.from)) return undefined;
    const found = this.source.packages.import(this.source.entry.fileName, route.from, route);
    return found && route.suffix ? { holder: valueAt(found), key: route.suffix.slice(1) } : found;
  }

  /** Whether `symbol` is imported from a package that has been found, and has thrown while loading. */
  failsToLoad(symbol: ts.Symbol): boolean {
    const [binding] = symbol.declarations ?? [];
    const from = binding && importOf(binding)?.literal.text;
    const failure = from && this.source.packages.failures.get(from);
    return Boolean(failure) && !failure!.startsWith(`"${from}" cannot be found`);
  }

  specifierOfPackage(symbol: ts.Symbol): string | undefined {
    return this.routeTo(symbol)?.from;
  }

  private isScriptOfPackage(file: ts.SourceFile): boolean {
    return /\.[cm]?js$/.test(file.fileName) && !this.isUsersFile(file);
  }
}

export const isLibraryFile = (program: ts.Program, file: ts.SourceFile): boolean =>
  program.isSourceFileDefaultLibrary(file) ||
  /\/typescript\/lib\/lib\.[\w.]*d\.ts$/.test(file.fileName);
