// The user's own modules below an entry, and what the names in them refer to.
import { ts } from "ts-morph";
import { OUTPUT } from "../files/paths.js";
import { EffectAnalysis } from "../frontend/effects/analysis.js";
import type { Resolver } from "../frontend/resolve/resolver.js";
import {
  declaredFunction,
  forEachNode,
  isReference,
  resolveAlias,
  symbolOf,
} from "../frontend/syntax/nodes.js";

export const topStatement = (node: ts.Node): ts.Statement | undefined =>
  ts.findAncestor(node, (it) => it.parent && ts.isSourceFile(it.parent)) as
    ts.Statement | undefined;

/** The module that an `import`, an `export … from` or a `require` names. */
export function specifierOf(node: ts.Node): ts.StringLiteral | undefined {
  const isRequire =
    ts.isCallExpression(node) &&
    ts.isIdentifier(node.expression) &&
    node.expression.text === "require";
  const literal =
    ts.isImportDeclaration(node) || ts.isExportDeclaration(node)
      ? node.moduleSpecifier
      : ts.isExternalModuleReference(node)
        ? node.expression
        : isRequire && node.arguments[0];
  return literal && ts.isStringLiteral(literal) ? literal : undefined;
}

export class OwnFiles {
  /** In the order in which they run. */
  readonly all: ts.SourceFile[] = [];
  readonly checker: ts.TypeChecker;
  readonly effects: EffectAnalysis;
  private readonly imports = new Map<ts.SourceFile, Map<string, ts.SourceFile | undefined>>();
  private readonly uses = new Map<ts.Symbol, ts.Identifier[]>();

  constructor(
    private readonly resolver: Resolver,
    roots: readonly ts.SourceFile[],
  ) {
    this.checker = resolver.source.checker;
    this.effects = new EffectAnalysis(resolver);
    for (const root of roots) this.add(root);
  }

  private add(file: ts.SourceFile): void {
    if (this.imports.has(file)) return;
    const imports = new Map<string, ts.SourceFile | undefined>();
    this.imports.set(file, imports);
    forEachNode(file, (node) => {
      const symbol = isReference(node) && this.symbolAt(node);
      if (symbol && !this.uses.get(symbol)?.push(node)) this.uses.set(symbol, [node]);
      const literal = specifierOf(node);
      if (!literal) return;
      const target = this.checker.getSymbolAtLocation(literal)?.declarations?.[0].getSourceFile();
      const isOwn =
        target &&
        this.resolver.isUsersFile(target) &&
        !target.isDeclarationFile &&
        !OUTPUT.test(target.fileName) &&
        !/^adgen(\/|$)|\.json$/.test(literal.text);
      imports.set(literal.text, isOwn ? target : undefined);
      if (isOwn) this.add(target);
    });
    this.all.push(file);
  }

  has(file: ts.SourceFile): boolean {
    return this.imports.has(file);
  }

  /** The user's own file that `specifier` names in `importer`, if it is one. */
  imported(importer: ts.SourceFile, specifier: string): ts.SourceFile | undefined {
    return this.imports.get(importer)?.get(specifier);
  }

  /** The specifiers of all that `file` imports from elsewhere. */
  foreignImports(file: ts.SourceFile): string[] {
    return [...this.imports.get(file)!].flatMap(([specifier, target]) =>
      target ? [] : [specifier],
    );
  }

  /** What a name refers to in the end; for a package without types, its import. */
  symbolAt(name: ts.Identifier): ts.Symbol | undefined {
    const symbol = symbolOf(this.checker, name);
    const target =
      symbol && this.checker.getExportSymbolOfSymbol(resolveAlias(this.checker, symbol));
    return target?.declarations ? target : symbol;
  }

  usesOf(symbol: ts.Symbol): readonly ts.Identifier[] {
    return this.uses.get(symbol) ?? [];
  }

  /** `symbol`, and each that it is an alias of. */
  aliasChain(symbol: ts.Symbol | undefined): ts.Symbol[] {
    if (!symbol) return [];
    const next =
      symbol.flags & ts.SymbolFlags.Alias
        ? this.checker.getImmediateAliasedSymbol(symbol)
        : undefined;
    return [this.checker.getExportSymbolOfSymbol(symbol), ...this.aliasChain(next)];
  }

  /** The import by which a symbol enters the user's files from elsewhere. */
  foreignImportOf(
    symbol: ts.Symbol | undefined,
  ): { literal: ts.StringLiteral; binding: ts.Declaration } | undefined {
    for (const binding of this.aliasChain(symbol).flatMap((it) => it.declarations ?? [])) {
      const file = binding.getSourceFile();
      const statement = this.has(file) ? topStatement(binding) : undefined;
      const literal = statement && specifierOf(statement);
      if (literal && !this.imported(file, literal.text)) return { literal, binding };
    }
    return undefined;
  }

  /** The nodes that may run when `root` does, as far as the user's top-level functions lead. */
  runBy(root: ts.Node): Set<ts.Node> {
    const nodes = new Set<ts.Node>();
    const roots = new Set([root]);
    for (const next of roots)
      forEachNode(next, (node) => {
        nodes.add(node);
        const declarations = (isReference(node) && this.symbolAt(node)?.declarations) || [];
        for (const it of declarations.filter((it) => this.has(it.getSourceFile()))) {
          const fn = declaredFunction(it);
          if (fn) roots.add(fn);
          else if (ts.isClassLike(it) && ts.isNewExpression(node.parent))
            for (const member of it.members)
              if (ts.isPropertyDeclaration(member) || ts.isConstructorDeclaration(member))
                roots.add(member);
        }
      });
    return nodes;
  }
}
