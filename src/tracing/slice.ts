// The top-level statements of the user's files that the traced functions need, and the variables
// by which their copy is tied to the real program.
import { isBuiltin } from "node:module";
import { ts } from "ts-morph";
import { refuse } from "../diagnostics.js";
import { OUTPUT_SPECIFIER } from "../files/paths.js";
import type { Resolver } from "../frontend/resolve/resolver.js";
import { spanOf } from "../frontend/syntax/spans.js";
import {
  declaredFunction,
  forEachNode,
  isConst,
  isReference,
  resolveAlias,
  symbolOf,
} from "../frontend/syntax/nodes.js";
import { memberText } from "../ir/spelling.js";
import { specifierOf, topStatement } from "./own-files.js";
import type { OwnFiles } from "./own-files.js";
import { changeAt, firstOutsideWork, holdsState, importActedOn, onlyDeclares } from "./set-up.js";

/** Something that both the generated module and a file of the copy can name. */
export interface Link {
  readonly file: ts.SourceFile;
  /** How that file spells it, and what the generated module has to spell. */
  readonly own: string;
  readonly real: { readonly symbol: ts.Symbol; readonly suffix: string };
  readonly declaration: ts.Declaration;
  /** It is a variable of the user's, which may hold something else by now. */
  readonly isVariable: boolean;
  readonly isAssignable: boolean;
}

export const packageNameOf = (specifier: string): string => /^(@[^/]+\/)?[^/]*/.exec(specifier)![0];

export class Slice {
  readonly statements = new Set<ts.Statement>();
  /** The declarations that are used, among them the names in imports and exports. */
  readonly declarations = new Set<ts.Node>();
  /** Exported variables whose value is taken from the real program, since it comes from outside. */
  readonly given = new Set<ts.VariableDeclaration>();
  readonly packages = new Set<string>();
  /** What it declares or uses whole. */
  readonly symbols = new Set<ts.Symbol>();
  private readonly linked = new Map<string, Link>();
  private readonly pending: ts.Node[] = [];

  constructor(
    private readonly resolver: Resolver,
    readonly files: OwnFiles,
    private readonly subjects: readonly ts.Node[],
  ) {}

  /** Classes and functions come first, since they are surely still what they were. */
  get links(): Link[] {
    return [...this.linked.values()].sort((a, b) => Number(a.isVariable) - Number(b.isVariable));
  }

  /** Takes in `symbol`, and all that it uses or that sets it up. */
  add(symbol: ts.Symbol): void {
    this.use(symbol);
    do for (let next = this.pending.pop(); next; next = this.pending.pop()) this.visit(next);
    while (this.addSetUp());
  }

  private include(statement: ts.Statement): void {
    if (this.statements.has(statement)) return;
    this.statements.add(statement);
    if (!ts.isVariableStatement(statement)) {
      if (!specifierOf(statement) && !ts.isExportDeclaration(statement))
        this.pending.push(statement);
      return;
    }
    for (const declaration of statement.declarationList.declarations) {
      const work = declaredFunction(declaration)
        ? undefined
        : firstOutsideWork(this.files, this.files.runBy(declaration));
      const symbol = ts.isIdentifier(declaration.name) && this.files.symbolAt(declaration.name);
      if (!work) this.pending.push(declaration);
      else if (symbol && this.resolver.isImportable(symbol)) {
        this.given.add(declaration);
        this.use(symbol);
      } else
        refuse(
          spanOf(declaration.name),
          `\`${declaration.name.getText()}\` is private, and its value comes from outside the program, by way of \`${work.getFirstToken()?.getText() ?? work.getText()}\``,
          "Export it, or pass it as an argument.",
        );
    }
  }

  private visit(root: ts.Node): void {
    const { checker } = this.files;
    forEachNode(root, (node) => {
      const literal = specifierOf(node);
      if (literal && !this.files.imported(node.getSourceFile(), literal.text))
        this.packages.add(packageNameOf(literal.text));
      if (!isReference(node)) return;
      const symbol = symbolOf(checker, node);
      const { parent } = node;
      const member = ts.isPropertyAccessExpression(parent) ? parent.name : undefined;
      if (symbol) this.use(symbol, member);
      const from = this.files.foreignImportOf(symbol)?.literal.text;
      if (from && OUTPUT_SPECIFIER.test(from))
        refuse(
          spanOf(node),
          "a generated function cannot be called in traced code",
          "Move the call out of the differentiated function.",
        );
    });
  }

  /** `member` is the property that is read off it, if the use is no more than that. */
  private use(symbol: ts.Symbol, member?: ts.MemberName): void {
    const { files } = this;
    const { checker } = files;
    for (const link of files.aliasChain(symbol))
      for (const declaration of link.declarations ?? []) {
        const file = declaration.getSourceFile();
        if (!files.has(file)) continue;
        if (ts.isSourceFile(declaration)) {
          const one = member && checker.getSymbolAtLocation(member);
          if (one) this.use(one);
          else if (!this.symbols.has(link)) {
            this.symbols.add(link);
            checker.getExportsOfModule(link).forEach((it) => this.use(it));
          }
          continue;
        }
        const statement = topStatement(declaration)!;
        if (ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement)) continue;
        this.declarations.add(declaration);
        this.include(statement);
        if (isTopLevel(declaration, statement)) this.link(link, declaration, member);
      }
  }

  private link(symbol: ts.Symbol, declaration: ts.Declaration, member?: ts.MemberName): void {
    const { resolver, files } = this;
    const file = declaration.getSourceFile();
    const name = ts.getNameOfDeclaration(declaration);
    if (!name || !ts.isIdentifier(name)) return;
    const isVariable =
      (ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration)) &&
      !declaredFunction(declaration);
    const add = (suffix = ""): void => {
      const isAssignable = isVariable && !isConst(declaration);
      this.linked.set(`${file.fileName} ${name.text}${suffix}`, {
        file,
        own: name.text + suffix,
        real: { symbol, suffix },
        declaration,
        isVariable,
        isAssignable,
      });
    };
    if (!(symbol.flags & ts.SymbolFlags.Alias)) {
      this.symbols.add(symbol);
      if (resolver.isImportable(symbol) && !(symbol.flags & ts.SymbolFlags.ConstEnum)) add();
      return;
    }
    const foreign = files.foreignImportOf(symbol);
    if (
      foreign?.binding !== declaration ||
      /^adgen\b/.test(foreign.literal.text) ||
      isBuiltin(foreign.literal.text)
    )
      return;
    this.packages.add(packageNameOf(foreign.literal.text));
    // The generated module cannot import what has no types.
    const { flags, declarations } = resolveAlias(files.checker, symbol);
    if (
      !declarations ||
      flags & ts.SymbolFlags.ConstEnum ||
      !ts.isImportDeclaration(topStatement(declaration)!)
    )
      return;
    add(ts.isNamespaceImport(declaration) && member ? memberText(member.text) : "");
  }

  /** An exported object is read at each call, so code that is merely handed it need not run again. */
  private mayPrepare(symbol: ts.Symbol, use: ts.Identifier): boolean {
    const change = changeAt(this.files, use);
    const isForEffect = !ts.isVariableStatement(topStatement(use)!);
    return (
      change === "write" ||
      holdsState(this.files, symbol) ||
      (change === "escapes" && (isForEffect || !this.resolver.isImportable(symbol)))
    );
  }

  /** Takes in the statements that may write to what the slice has; returns whether there were any. */
  private addSetUp(): boolean {
    const { files, statements } = this;
    const writers = new Set<ts.Node>();
    const holders = new Set(this.symbols);
    for (const symbol of holders)
      for (const use of files.usesOf(symbol).filter((it) => this.mayPrepare(symbol, it))) {
        writers.add(use);
        for (const alias of files.effects.usageAt(use).aliases) holders.add(files.symbolAt(alias)!);
      }
    const count = statements.size;
    for (const statement of files.all.flatMap((file) => file.statements)) {
      if (statements.has(statement)) continue;
      if (ts.isImportDeclaration(statement) && !statement.importClause) {
        if (this.packages.has(packageNameOf(specifierOf(statement)!.text)))
          statements.add(statement);
      } else if (!onlyDeclares(statement)) {
        const nodes = files.runBy(statement);
        const setsUp = (node: ts.Node): boolean =>
          writers.has(node) || this.packages.has(packageNameOf(importActedOn(files, node) ?? ""));
        const isUse = this.subjects.some((it) => nodes.has(it));
        if (!isUse && [...nodes].some(setsUp) && !firstOutsideWork(files, nodes))
          this.include(statement);
      }
    }
    return statements.size > count;
  }
}

/** Whether `declaration` names something in the scope of its file. */
function isTopLevel(declaration: ts.Declaration, statement: ts.Statement): boolean {
  if (declaration === (statement as ts.Node) || ts.isImportDeclaration(statement)) return true;
  const variable = ts.isBindingElement(declaration)
    ? ts.walkUpBindingElementsAndPatterns(declaration)
    : declaration;
  return ts.isVariableDeclaration(variable) && variable.parent.parent === statement;
}
