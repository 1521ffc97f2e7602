// The front end's one effect and escape analysis, for the user's code, packages and top-level code
// alike. It answers for the worst wherever it does not know.
import { ts } from "ts-morph";
import type { Resolver } from "../resolve/resolver.js";
import { declaredBy, isAssignedLater, isReassigned, mentionsOfName } from "../syntax/bindings.js";
import { evalsSeeing, runsLater, selfMentionsIn } from "../syntax/bindings.js";
import type { Binding } from "../syntax/bindings.js";
import { declaredFunction, forEachNode, isAccess, isAssigned } from "../syntax/nodes.js";
import { isVariableNode, isWithin, keyAt, ownParameters, resolveAlias } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { Callees } from "./callees.js";
import { followCall, isPassedReadOnly } from "./escape-calls.js";
import { Escapes } from "./escape.js";
import type { Use } from "./escape.js";
import { Memo } from "./memo.js";
import { PackageHeap } from "./package-heap.js";
import { Subjects } from "./subjects.js";
import type { Subject } from "./subjects.js";
import { Summariser } from "./summary.js";
import type { Summary } from "./summary.js";

/** What the code at one mention does with the object that it finds there. */
export interface Usage {
  readonly node: ts.Node;
  readonly kinds: ReadonlySet<Use["kind"]>;
  readonly aliases: ReadonlySet<ts.Identifier>;
}

export const changes = ({ kinds }: Usage): boolean => kinds.size > 0;

const ANY_USAGE: Omit<Usage, "node"> = { kinds: new Set(["write", "resize"]), aliases: new Set() };

/** Stands for the prototype of a class. */
const PROTOTYPE: Subject = { mayBeBuiltIn: false, parts: () => [], members: () => [] };
/** Stands for a function or a class itself. */
const CONSTRUCTOR: Subject = {
  ...PROTOTYPE,
  parts: (key) => (key === "prototype" ? [PROTOTYPE] : []),
};

/** Stands for data of any layout. */
const ANY_DATA: Subject = { mayBeBuiltIn: true, parts: () => [ANY_DATA], members: () => [] };

export class EffectAnalysis {
  readonly heap: PackageHeap;
  private readonly callees: Callees;
  private readonly subjects: Subjects;
  private readonly memo = new Memo();

  constructor(private readonly resolver: Resolver) {
    this.callees = new Callees(resolver);
    this.subjects = new Subjects(this.callees);
    this.heap = new PackageHeap(this.callees, this.subjects);
  }

  private follow(start: (escapes: Escapes) => void): Escapes {
    const escapes = new Escapes(this.callees, this.subjects, followCall);
    start(escapes);
    return escapes.run();
  }

  private subjectsAt(node: ts.Node): Subject[] {
    return this.subjects.ofType(this.resolver.source.checker.getTypeAtLocation(node));
  }

  /** `node` is a name, `this` or a member in the user's code, and `declaration` gives its type. */
  usageAt(node: ts.Node, declaration = node): Usage {
    return this.memo.once(["usage", node, declaration], () => {
      const { uses, aliases } = this.follow((escapes) =>
        this.subjectsAt(declaration).forEach((subject) => escapes.fromNode(node, subject)),
      );
      return { node, kinds: new Set(uses.map(({ kind }) => kind)), aliases };
    });
  }

  /** Whether the object at `node` may be changed or kept, other than by being returned from `region`. */
  mayChangeAt(node: ts.Node, region: ts.Node): boolean {
    return this.memo.once(["changes", node, region], () => {
      const frame = { fn: region, results: new Set<Subject>(), callers: [] };
      const { uses } = this.follow((escapes) =>
        this.subjectsAt(node).forEach((subject) => escapes.fromNode(node, subject, frame)),
      );
      return uses.length > 0;
    });
  }

  /** For each mention of a variable or a static field, in its own file. */
  usagesOf(name: ts.Identifier): Usage[] {
    const usages = this.mentionsOf(name).map((node) => this.usageAt(node, name));
    const unknown = evalsSeeing(name).filter(() => this.subjectsAt(name).length > 0);
    return [...usages, ...unknown.map((node) => ({ node, ...ANY_USAGE }))];
  }

  private mentionsOf(name: ts.MemberName): readonly ts.Node[] {
    const isField = ts.isPropertyDeclaration(name.parent);
    const byName = isField ? [] : mentionsOfName(name as ts.Identifier);
    if (!isField && !ts.findAncestor(name, ts.isModuleBlock)) return byName;
    const { checker } = this.resolver.source;
    const member = checker.getSymbolAtLocation(name);
    return this.memo.once(["accesses", name], () => {
      const found: ts.Node[] = [...byName];
      forEachNode(name.getSourceFile(), (node) => {
        if (ts.isPropertyAccessExpression(node) && node.name.text === name.text)
          if (checker.getSymbolAtLocation(node.name) === member) found.push(node);
      });
      return found;
    });
  }

  /** Whether a variable or a static field is given another value. */
  isAssigned(name: ts.MemberName): boolean {
    const isVariable = !ts.isPropertyDeclaration(name.parent);
    return (
      (isVariable && isReassigned(name as ts.Identifier)) || this.mentionsOf(name).some(isAssigned)
    );
  }

  /** Whether its own file may change, or let others change, the object in a variable or static field. */
  mayChange(name: ts.MemberName): boolean {
    return this.usagesOf(name as ts.Identifier).some(changes);
  }

  /** Whether `fn` may write to, or keep, its `this` or the argument at a position. */
  mayWrite(fn: FunctionLike, operand: "this" | number): boolean {
    return this.memo.once(["writes", fn, operand], () => {
      const typed = operand === "this" ? selfMentionsIn(fn)[0] : ownParameters(fn)[operand];
      const entry = operand === "this" ? operand : { position: operand };
      const { uses } = this.follow((escapes) => {
        for (const subject of typed ? this.subjectsAt(typed) : [])
          escapes.enter(fn, entry, subject, undefined);
      });
      return uses.length > 0;
    });
  }

  mayWriteAny(fn: FunctionLike): boolean {
    const positions = ownParameters(fn).map((_, k) => k);
    return this.mayWrite(fn, "this") || positions.some((k) => this.mayWrite(fn, k));
  }

  isPassedReadOnly(arg: ts.Expression): boolean {
    return isPassedReadOnly(this.callees, arg);
  }

  /** The writes to the members of a function or class, and to those of its prototype. */
  patchesOf(declaration: ts.Node): { own: Use[]; prototype: Use[] } {
    return this.memo.once(["patches", declaration], () => {
      const name = ts.getNameOfDeclaration(declaration as ts.Declaration);
      const names = name && ts.isIdentifier(name) ? [name, ...this.importsOf(name)] : [];
      const { uses } = this.follow((escapes) => {
        for (const node of names.flatMap(mentionsOfName))
          if (
            !isWithin(node, declaration) ||
            (isAccess(node.parent) && keyAt(node.parent) === "prototype")
          )
            escapes.fromNode(node, CONSTRUCTOR);
      });
      const isWrite = ({ kind }: Use): boolean => kind === "write" || kind === "resize";
      return {
        own: uses.filter((use) => use.subject === CONSTRUCTOR && isWrite(use)),
        prototype: uses.filter(({ subject }) => subject === PROTOTYPE),
      };
    });
  }

  /** The names under which the user's files import what `name` declares. */
  private importsOf(name: ts.Identifier): ts.Identifier[] {
    const { checker } = this.resolver.source;
    const targetOf = (it: ts.Identifier): ts.Symbol | undefined => {
      const symbol = checker.getSymbolAtLocation(it);
      return symbol && resolveAlias(checker, symbol);
    };
    return this.resolver.usersFiles
      .flatMap((file) => file.statements.filter(ts.isImportDeclaration))
      .flatMap(({ importClause }) => {
        const bindings = importClause?.namedBindings;
        const named = bindings && ts.isNamedImports(bindings) ? bindings.elements : [];
        return [importClause?.name ?? [], ...named.map((it) => it.name)].flat();
      })
      .filter((it) => targetOf(it) === targetOf(name));
  }

  summaryOf(node: ts.Node): Summary {
    return this.memo.once(["summary", node], () => new Summariser(this.callees, this.heap, node));
  }

  /** Whether the variable or static field can differ from what its initialiser gave. */
  isMutable(name: ts.Identifier): boolean {
    return this.isAssigned(name) || this.mayChange(name);
  }

  /** Whether running `node` makes a closure that changes what it captures. */
  makesStatefulClosure(node: ts.Node): boolean {
    return [...this.summaryOf(node).captured].some(
      (name) =>
        isAssignedLater(declaredBy(name)) ||
        (!this.callees.isInPackage(name) &&
          this.usagesOf(name).some(
            (usage) => changes(usage) && runsLater(usage.node, declaredBy(name).scope),
          )),
    );
  }

  /** The variables that `node` uses, whose objects or values can change: by its file, or by any. */
  stateOf(node: ts.Node): ts.Identifier[] {
    const { checker } = this.resolver.source;
    const isShared = (name: ts.Identifier): boolean =>
      this.subjectsAt(name).length > 0 &&
      (ts.isPropertyDeclaration(name.parent) ||
        this.resolver.isImportable(checker.getSymbolAtLocation(name)!));
    return [...this.summaryOf(node).variables].filter(
      (name) => this.isMutable(name) || isShared(name) || this.holdsState(name),
    );
  }

  /** Whether running `node` may itself change a variable or its object. */
  isChangedBy(name: ts.Identifier, node: ts.Node): boolean {
    const functions = [...this.summaryOf(node).reached].filter((it) => declaredFunction(it));
    return this.usagesOf(name).some(
      (usage) =>
        (changes(usage) || isAssigned(usage.node)) &&
        functions.some((fn) => isWithin(usage.node, fn)),
    );
  }

  usesState(node: ts.Node): boolean {
    return this.summaryOf(node).isOpen || this.stateOf(node).length > 0;
  }

  /** Whether a variable may hold a closure with state of its own. */
  holdsState(name: ts.Identifier): boolean {
    const { parent } = name;
    const holder = ts.isBindingElement(parent)
      ? ts.walkUpBindingElementsAndPatterns(parent)
      : parent;
    const type = this.resolver.source.checker.getTypeAtLocation(name);
    const mayHoldClosure =
      !type.getNumberIndexType() && (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Any)) !== 0;
    return mayHoldClosure && this.makesStatefulClosure(holder);
  }

  /** Whether a package's variable comes to hold the same whenever the package loads. */
  isLoadedAlike(binding: Binding): boolean {
    return this.memo.once(["alike", binding.name], () => {
      const pending = new Set(binding.name ? [binding.name] : []);
      for (const name of pending) {
        const { scope } = declaredBy(name);
        const home = ts.findAncestor(name, ts.isStatement)?.parent;
        const statementAt = (node: ts.Node): ts.Node =>
          ts.findAncestor(node, ({ parent }) => parent === home) ?? scope;
        const setUp = mentionsOfName(name).filter(
          (node) =>
            !runsLater(node, scope) && (isAssigned(node) || this.mayChangeWhileLoading(node)),
        );
        if (!isVariableNode(name.parent)) return false;
        for (const code of [name.parent, ...setUp.map(statementAt)]) {
          const { isOpen, isObservable, variables } = this.summaryOf(code);
          if (isOpen || isObservable) return false;
          for (const other of variables) pending.add(other);
        }
      }
      return true;
    });
  }

  private mayChangeWhileLoading(node: ts.Identifier): boolean {
    const { uses } = this.follow((escapes) => escapes.fromNode(node, ANY_DATA));
    return uses.some(({ kind }) => kind === "write" || kind === "resize");
  }

  /** Whether running `node` again, just after its module has loaded, does the same; `own` aside. */
  isRepeatable(node: ts.Node, own?: ts.Identifier): boolean {
    const { variables, isOpen, isObservable } = this.summaryOf(node);
    const changing = (name: ts.Identifier): boolean =>
      name !== own && (this.isMutable(name) || this.holdsState(name) || isChangedOnLoad(name));
    const isChangedOnLoad = (name: ts.Identifier): boolean =>
      this.importsOf(name)
        .flatMap((alias) => this.usagesOf(alias))
        .some((it) => changes(it) && !runsLater(it.node, it.node.getSourceFile()));
    return !isOpen && !isObservable && ![...variables].some(changing);
  }
}
