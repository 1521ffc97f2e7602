// Escape analysis: follows an object from where it is mentioned, through the code list, variables and
// calls, and reports what is done to it. Wherever it loses track, the object escapes.
import { ts } from "ts-morph";
import { keyOf } from "../../ir/ir.js";
import type { Instruction, InstructionOf, Operand } from "../../ir/ir.js";
import { argumentsMentionsIn, bindingOf, declaredBy, isReassigned } from "../syntax/bindings.js";
import { mentionsOf, selfMentionsIn } from "../syntax/bindings.js";
import { hasModifier, isAccess, isAssigned, isFunctionWithBody } from "../syntax/nodes.js";
import { isWithin, ITERATOR, keyAt, ownerOf, ownParameters, propertyKey } from "../syntax/nodes.js";
import { unwrap } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import type { Callees } from "./callees.js";
import { Memo } from "./memo.js";
import type { Subject, Subjects } from "./subjects.js";
import { rootAround } from "./units.js";
import type { Unit } from "./units.js";

export interface Use {
  /** `resize` is a write too. What is `published` reaches an export; what `escapes` may go anywhere. */
  readonly kind: "write" | "resize" | "published" | "escapes";
  readonly subject: Subject;
  /** The key that is written, where it is a constant. */
  readonly key?: string;
}

/** A call that the object has been passed into. */
export interface Frame {
  readonly fn: ts.Node;
  /** The frames of the functions that `fn` is nested in. */
  readonly outer?: Frame;
  readonly results: Set<Subject>;
  readonly callers: ((result: Subject) => void)[];
}

/** A place in the code list, in one call. */
export interface Point {
  readonly unit: Unit;
  readonly frame: Frame | undefined;
}

/** How a function gets the object: as `this`, as one argument, or as any from that one on. */
export type Passing = "this" | { readonly position: number; readonly isSpread?: boolean };

/** Beyond this many steps, whatever is still being followed escapes. */
const MAX_STEPS = 200_000;

const frameAround = (node: ts.Node, frame: Frame | undefined): Frame | undefined =>
  !frame || isWithin(node, frame.fn) ? frame : frameAround(node, frame.outer);

/** A setter could do anything with what is stored. */
const isPlainLiteral = (node: ts.Node): boolean =>
  ts.isObjectLiteralExpression(node) && !node.properties.some(ts.isSetAccessor);

export class Escapes {
  readonly uses: Use[] = [];
  /** The module-level variables that come to hold the object, a part of it or a view of it. */
  readonly aliases = new Set<ts.Identifier>();
  private readonly pending: (() => void)[] = [];
  private readonly visited = new Memo();

  constructor(
    readonly callees: Callees,
    readonly subjects: Subjects,
    private readonly followCall: (
      escapes: Escapes,
      at: Point,
      call: InstructionOf<"invoke">,
      position: number,
      subject: Subject,
    ) => void,
  ) {}

  /** Follows all that has been started. */
  run(): this {
    for (const step of this.pending) step();
    this.pending.length = 0;
    return this;
  }

  note(kind: Use["kind"], subject: Subject, key?: string): void {
    const isChange = kind === "write" || kind === "resize";
    if (!(subject.holds && isChange))
      this.uses.push({ kind, subject: subject.holds ?? subject, key });
  }

  private schedule(keys: readonly unknown[], subject: Subject, step: () => void): void {
    if (!this.visited.isNew([...keys, subject])) return;
    if (this.pending.length < MAX_STEPS) this.pending.push(step);
    else this.note("escapes", subject);
  }

  /** `node` is a name, `this`, a member or a function. */
  fromNode(node: ts.Node, subject: Subject, frame?: Frame): void {
    this.schedule([node, frame], subject, () => {
      // Even in code that cannot be lowered, since a package's functions count as changed only by name.
      const { parent } = node;
      if (isAccess(parent) && parent.expression === node && isAssigned(parent))
        this.note("write", subject, keyAt(parent));
      const root = rootAround(node);
      if (root === node) return void (isAssigned(node) || this.leave(root, subject, frame));
      const unit = this.callees.unitAt(root);
      const source = unit.sources.get(node);
      if (source) this.fromValue({ unit, frame }, source.results[0], subject);
      else if (!isAssigned(node)) this.note("escapes", subject);
    });
  }

  fromValue(at: Point, value: Operand, subject: Subject): void {
    const { unit, frame } = at;
    this.schedule([value, frame], subject, () => {
      if (value === unit.result) this.leave(unit.root, subject, frame);
      for (const merged of unit.merges.get(value) ?? []) this.fromValue(at, merged, subject);
      for (const [it, position] of unit.users.get(value) ?? [])
        this.step(at, it, position, subject);
    });
  }

  private step(at: Point, it: Instruction, position: number, subject: Subject): void {
    const give = (result: Subject): void => this.fromValue(at, it.results[0], result);
    const giveHolder = (inner: Subject): void => give(this.subjects.holderOf(inner));
    const key = it.args[1] && keyOf(it.args[1]);
    const runAccessors = (isAccessor: (fn: ts.Node) => boolean, name = key): void => {
      for (const fn of subject.members(name)?.filter(isAccessor) ?? [])
        this.enter(fn, "this", subject, at.frame, it.results[0] ? give : undefined);
    };
    switch (it.op) {
      case "compute":
      case "if":
        return;
      case "narrow":
        return give(subject);
      case "get":
        if (position > 0) return;
        runAccessors(ts.isGetAccessor);
        return key === "buffer" ? this.note("escapes", subject) : subject.parts(key).forEach(give);
      case "put":
        if (position === 2) this.storeIn(at, it.args[0], subject);
        if (position > 0) return;
        runAccessors(ts.isSetAccessor);
        return this.note(key === "length" ? "resize" : "write", subject, key);
      case "array":
        return giveHolder(subject);
      case "object":
        if (it.keys[position] !== undefined) return giveHolder(subject);
        return subject.parts(undefined).forEach(giveHolder);
      case "iterate":
        runAccessors(() => true, ITERATOR);
        return subject.parts(undefined).forEach(giveHolder);
      case "omit":
        return subject.parts(undefined).forEach(giveHolder);
      case "helper":
        // Lowering uses these to build literals and to copy lists.
        if (position === 0) return subject.parts(undefined).forEach(giveHolder);
        return this.storeIn(at, it.args[0], subject);
      case "invoke":
        return this.followCall(this, at, it, position, subject);
      case "passThrough":
        if (it.form === "assign")
          return this.intoVariable(it.syntax as ts.Identifier, subject, at.frame);
        if (it.form === "delete" && position === 0) return this.note("resize", subject, key);
        if (it.form !== "verbatim") return;
    }
    this.note("escapes", subject);
  }

  /** All that can hold a new object is known, so storing into one loses nothing. */
  storeIn(at: Point, target: Operand, subject: Subject): void {
    const holder = this.subjects.holderOf(subject);
    const made = at.unit.definitions.get(target);
    if (
      made?.op === "array" ||
      made?.op === "helper" ||
      (made?.op === "object" && isPlainLiteral(made.syntax))
    )
      return this.fromValue(at, target, holder);
    const node = made?.op === "reference" && ts.isIdentifier(made.syntax) ? made.syntax : undefined;
    const name = node && bindingOf(node, node.text).name;
    if (name && this.holdsNewObject(name)) this.intoVariable(name, holder, at.frame);
    else this.note("escapes", subject);
  }

  private holdsNewObject(name: ts.Identifier): boolean {
    const { parent } = name;
    const value = ts.isVariableDeclaration(parent) && parent.initializer;
    if (!value || isReassigned(name)) return false;
    const node = unwrap(value);
    return (
      ts.isArrayLiteralExpression(node) ||
      isPlainLiteral(node) ||
      (ts.isNewExpression(node) && typeof this.callees.of(node.expression)?.[0] === "string")
    );
  }

  private intoVariable(node: ts.Identifier, subject: Subject, frame: Frame | undefined): void {
    const binding = declaredBy(node);
    const { name, scope } = binding;
    if (!name) return this.note("escapes", subject);
    const own = frameAround(scope, frame);
    this.schedule([name, own, "variable"], subject, () => {
      if (this.isPrimitive(name)) return;
      if (!ownerOf(scope)) this.aliases.add(name);
      if (this.isExported(name)) this.note("published", subject);
      for (const mention of mentionsOf(binding)) this.fromNode(mention, subject, own);
    });
  }

  private isPrimitive(name: ts.Identifier): boolean {
    if (this.callees.isInPackage(name)) return false;
    const type = this.callees.resolver.source.checker.getTypeAtLocation(name);
    return type.getCallSignatures().length === 0 && this.subjects.ofType(type).length === 0;
  }

  private isExported(name: ts.Identifier): boolean {
    const { resolver, packages } = this.callees;
    if (ownerOf(name.parent.parent)) return false;
    const module = packages.moduleOf(name);
    if (module) return [...(module.links?.exports.values() ?? [])].includes(name.text);
    const symbol = resolver.source.checker.getSymbolAtLocation(name);
    return (
      hasModifier(name.parent as ts.Declaration, ts.ModifierFlags.Export) ||
      (symbol !== undefined && resolver.isImportable(symbol))
    );
  }

  private intoPattern(name: ts.Node, subject: Subject, frame: Frame | undefined): void {
    if (ts.isIdentifier(name)) return this.intoVariable(name, subject, frame);
    if (!ts.isObjectBindingPattern(name) && !ts.isArrayBindingPattern(name))
      return this.note("escapes", subject);
    for (const element of [...name.elements].filter(ts.isBindingElement)) {
      const field = ts.isObjectBindingPattern(name) && (element.propertyName ?? element.name);
      const key =
        field && !element.dotDotDotToken ? propertyKey(field as ts.PropertyName) : undefined;
      for (const part of subject.parts(key))
        this.intoPattern(
          element.name,
          element.dotDotDotToken ? this.subjects.holderOf(part) : part,
          frame,
        );
    }
  }

  /** The full expression `root` has the object as its value. */
  private leave(root: ts.Node, subject: Subject, frame: Frame | undefined): void {
    const { parent } = root;
    if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent))
      return this.returnFrom(ts.findAncestor(parent, isFunctionWithBody), subject, frame);
    if (ts.isParameter(parent) || ts.isBindingElement(parent))
      return this.intoPattern(parent.name, subject, frame);
    if (ts.isExportAssignment(parent)) return this.note("published", subject);
    if (ts.isForOfStatement(parent)) {
      const { initializer: target } = parent;
      const name = ts.isVariableDeclarationList(target) ? target.declarations[0].name : target;
      const take = (item: Subject): void => this.intoPattern(name, item, frame);
      for (const fn of subject.members(ITERATOR) ?? [])
        this.enter(fn, "this", subject, frame, take);
      // The items of anything but a list, such as a map, may be new pairs.
      for (const part of subject.parts(undefined)) {
        take(part);
        if (!subject.isList) take(this.subjects.holderOf(part));
      }
      return;
    }
    const isDropped =
      (ts.isStatement(parent) && !ts.isThrowStatement(parent) && !ts.isClassLike(parent)) ||
      ts.isCaseClause(parent);
    if (!isDropped) this.note("escapes", subject);
  }

  private returnFrom(fn: FunctionLike | undefined, subject: Subject, frame?: Frame): void {
    const own = fn && frameAround(fn, frame);
    if (!fn) return this.note("escapes", subject);
    if (own?.fn === fn) {
      if (own.results.has(subject)) return;
      own.results.add(subject);
      return own.callers.forEach((caller) => caller(subject));
    }
    // Whoever can call the function gets the object.
    const holder = this.subjects.holderOf(subject);
    if (ts.isClassLike(fn.parent)) return this.note("published", subject);
    if (!ts.isFunctionDeclaration(fn)) this.fromNode(fn, holder, own);
    if (ts.isFunctionDeclaration(fn) && !fn.name) this.note("published", subject);
    else if (fn.name && ts.isIdentifier(fn.name) && !ts.isObjectLiteralElementLike(fn))
      this.intoVariable(fn.name, holder, own);
  }

  /** Passes the object to `fn`; `caller` is given those of its results that hold it. */
  enter(
    fn: FunctionLike,
    entry: Passing,
    subject: Subject,
    from: Frame | undefined,
    caller?: (result: Subject) => void,
  ): void {
    const outer = frameAround(fn.parent, from);
    const keys = entry === "this" ? [entry] : [entry.position, entry.isSpread];
    const frame = this.visited.once([fn, outer, ...keys, "frame", subject], (): Frame => {
      const made = { fn, outer, results: new Set<Subject>(), callers: [] };
      this.bind(fn, entry, subject, made);
      return made;
    });
    if (!caller) return;
    frame.callers.push(caller);
    frame.results.forEach((result) => caller(result));
  }

  private bind(fn: FunctionLike, entry: Passing, subject: Subject, frame: Frame): void {
    if (entry === "this")
      return selfMentionsIn(fn).forEach((node) => this.fromNode(node, subject, frame));
    const holder = this.subjects.holderOf(subject);
    if (!ts.isArrowFunction(fn))
      for (const node of argumentsMentionsIn(fn)) this.fromNode(node, holder, frame);
    ownParameters(fn).forEach((parameter, k) => {
      const isRest = parameter.dotDotDotToken !== undefined;
      const receives = k === entry.position || (k > entry.position ? entry.isSpread : isRest);
      if (!receives) return;
      if (ts.isParameterPropertyDeclaration(parameter, fn)) this.note("escapes", subject);
      this.intoPattern(parameter.name, isRest ? holder : subject, frame);
    });
  }
}
