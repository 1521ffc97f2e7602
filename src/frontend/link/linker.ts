// How the generated module gets at the source's names: it imports what is exported and copies the rest.
import { ts } from "ts-morph";
import { memberText, propertyText } from "../../ir/spelling.js";
import { RUNTIME_MODULE, runtimeType, runtimeValue, Symbols } from "../../ir/symbols.js";
import { EffectAnalysis } from "../effects/analysis.js";
import type { Path } from "../packages/packages.js";
import { identifierFrom } from "../resolve/imports.js";
import { Resolver } from "../resolve/resolver.js";
import type { Route } from "../resolve/resolver.js";
import { isReassigned } from "../syntax/bindings.js";
import { declaredFunction, hasModifier, isFunctionWithBody } from "../syntax/nodes.js";
import { isSelfContained, isVariableNode, ownerOf, resolveAlias } from "../syntax/nodes.js";
import type { VariableNode } from "../syntax/nodes.js";
import { copyDeclaration, copyText } from "./copy.js";
import { setUpOf } from "./sharing.js";

export class Linker extends Resolver {
  readonly symbols = new Symbols();
  readonly effects = new EffectAnalysis(this);
  /** Private objects that specialised code is known to use harmlessly, and whether they ever change. */
  readonly cleared = new Map<ts.Node, boolean>();
  /** The declarations that copied text refers to, where no analysis of the code list sees it. */
  readonly quoted = new Set<ts.Node>();
  private readonly spellings = new Map<unknown, string>();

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
    if (isReassigned(name)) return "is assigned to";
    if (declaredFunction(variable)) return undefined;
    if (!this.cleared.has(variable) && this.effects.mayChange(name)) return "may be written to";
    return this.objectionToInitialiser(variable);
  }

  objectionToInitialiser(variable: VariableNode | ts.PropertyDeclaration): string | undefined {
    const holder = ts.isBindingElement(variable)
      ? ts.walkUpBindingElementsAndPatterns(variable)
      : variable;
    if (this.effects.holdsState(variable.name as ts.Identifier))
      return "holds a closure with state of its own";
    return this.effects.isRepeatable(holder)
      ? undefined
      : "may get another value when its initialiser runs again";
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
}
