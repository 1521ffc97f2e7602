// Which of a package's objects may change once it is loaded. Each variable from which an object can
// be reached is handed to the escape analysis, with its value, when that object is first asked about.
import type { ts } from "ts-morph";
import { isObject, ownValue, partsOf } from "../packages/objects.js";
import { allMentions, bindingOf, runsLater } from "../syntax/bindings.js";
import { forEachNode, isAccess, isAssigned, isReference, keyAt, nameOf } from "../syntax/nodes.js";
import type { Callees } from "./callees.js";
import { followCall } from "./escape-calls.js";
import { Escapes } from "./escape.js";
import type { Subject, Subjects } from "./subjects.js";

interface Changes {
  readonly keys: Set<string | undefined>;
  escapes?: boolean;
  isResized?: boolean;
}

export class PackageHeap {
  private readonly changes = new Map<unknown, Changes>();
  /** The variables whose value is each object, by their mentions in functions. */
  private readonly mentions = new Map<unknown, ts.Identifier[]>();
  private readonly holders = new Map<unknown, object[]>();
  private readonly views = new Map<unknown, object[]>();
  private readonly prototypes = new Set<unknown>();
  private readonly followed = new Set<unknown>();
  /** What is assigned to as in `this.constructor.count++`, where any class may be meant. */
  private readonly staticKeys = new Set<string | undefined>();
  private readonly searched = new Set<ts.SourceFile>();
  private moduleCount = 0;

  constructor(
    private readonly callees: Callees,
    private readonly subjects: Subjects,
  ) {}

  /** Without a key: whether any part of `holder` itself may change. */
  mayChange(holder: object, key?: string): boolean {
    const { packages } = this.callees;
    const owners = this.follow(holder);
    const written = this.changes.get(holder)?.keys ?? new Set();
    const escapes = this.escapes(holder, owners);
    if (key === undefined) return escapes || written.size > 0;
    if (written.has(key) || (typeof holder === "function" && this.staticKeys.has(key))) return true;
    const value = ownValue(holder, key);
    // A package's functions are taken to stay: libraries offer to be extended, not to be replaced.
    if (typeof value === "function")
      return written.has(undefined) && typeof holder !== "function" && !this.prototypes.has(holder);
    // Generated code reads the objects that it can import at run time.
    return written.has(undefined) || (escapes && !(isObject(value) && packages.pathTo(value)));
  }

  /** Whether a typed array shares its buffer with another, or with code that has the buffer itself. */
  sharesBuffer({ buffer }: ArrayBufferView): boolean {
    this.index();
    const isHeld = this.mentions.has(buffer) || this.holders.has(buffer);
    return isHeld || (this.views.get(buffer)?.length ?? 0) > 1;
  }

  mayResize(list: object): boolean {
    return this.escapes(list, this.follow(list)) || this.changes.get(list)?.isResized === true;
  }

  /** What a prototype holds is reached through any instance, and those are not followed. */
  private escapes(object: object, owners: readonly object[]): boolean {
    return owners.some(
      (owner) =>
        this.changes.get(owner)?.escapes || (owner !== object && this.prototypes.has(owner)),
    );
  }

  /** The objects, and the names of the variables, that running these functions may come to. */
  reachedFrom(functions: Iterable<ts.Node>): Set<unknown> {
    const { realm } = this.callees.packages;
    const reached = new Set<unknown>();
    const pending = new Set(functions);
    const reach = (start: unknown): void => {
      const values = [start];
      for (const value of values) {
        if (!isObject(value) || reached.has(value) || realm.sandbox.builtIns.has(value)) continue;
        reached.add(value);
        const code = realm.functions.get(value)?.node;
        if (code) pending.add(code);
        else for (const part of partsOf(value)) values.push(part);
      }
    };
    for (const fn of pending)
      forEachNode(fn, (node) => {
        if (!isReference(node)) return;
        reached.add(bindingOf(node, node.text).name);
        realm.valuesOf(node)?.forEach(reach);
      });
    return reached;
  }

  /** Analyses all that may lead to `object`, and returns those that take it with them if they escape. */
  private follow(object: object): object[] {
    this.index();
    const escapes = new Escapes(this.callees, this.subjects, followCall);
    const reaching = new Set([object]);
    for (const value of reaching) {
      for (const holder of this.holders.get(value) ?? []) reaching.add(holder);
      if (this.followed.has(value)) continue;
      this.followed.add(value);
      for (const subject of this.subjects.ofValue(value)) this.start(escapes, subject);
    }
    for (const { kind, subject, key } of escapes.run().uses) {
      const changes = this.changes.get(subject.value) ?? { keys: new Set() };
      this.changes.set(subject.value, changes);
      if (kind === "write" || kind === "resize") changes.keys.add(key);
      else changes.escapes = true;
      changes.isResized ||= kind === "resize";
    }
    // Functions are handed around all the time, and their fields are only ever changed by name.
    const owners = new Set(typeof object === "function" ? [] : [object]);
    for (const value of owners)
      for (const holder of this.holders.get(value) ?? [])
        if (typeof holder !== "function") owners.add(holder);
    return [...owners];
  }

  private start(escapes: Escapes, subject: Subject): void {
    const value = subject.value!;
    for (const node of this.mentions.get(value) ?? [])
      if (runsLater(node, bindingOf(node, node.text).scope)) escapes.fromNode(node, subject);
    // Users call the methods of what is exported. One with a capital name is a constructor.
    if (this.prototypes.has(value) || !this.callees.packages.pathTo(value)) return;
    for (const fn of subject.members(undefined) ?? [])
      if (!/^[A-Z]/.test(nameOf(fn) ?? "")) escapes.enter(fn, "this", subject, undefined);
  }

  private noteStaticKeys(file: ts.SourceFile): void {
    if (this.searched.has(file) || !file.text.includes(".constructor")) return;
    this.searched.add(file);
    forEachNode(file, (node) => {
      const owner = isAccess(node) && isAssigned(node) && node.expression;
      if (owner && isAccess(owner) && keyAt(owner) === "constructor")
        this.staticKeys.add(keyAt(node));
    });
  }

  /** Starts afresh whenever further modules have been loaded. */
  private index(): void {
    const { realm } = this.callees.packages;
    if (this.moduleCount === realm.modules.size) return;
    this.moduleCount = realm.modules.size;
    for (const table of [this.changes, this.mentions, this.holders, this.views, this.followed])
      table.clear();
    for (const { value } of realm.functions.values())
      this.prototypes.add(ownValue(value, "prototype"));
    for (const { file } of realm.modules.values()) if (file) this.noteStaticKeys(file);
    const isOwn = (value: unknown): value is object => this.subjects.ofValue(value).length > 0;
    for (const { file } of realm.modules.values())
      for (const node of file ? allMentions(file) : [])
        for (const value of realm.valuesOf(node)?.filter(isOwn) ?? [])
          if (!this.mentions.get(value)?.push(node)) this.mentions.set(value, [node]);
    const roots = [...realm.modules.values()].map(({ holder }) => holder.exports);
    const objects = new Set([...this.mentions.keys(), ...roots].filter(isOwn));
    for (const holder of objects)
      for (const part of partsOf(holder).filter(isOwn)) {
        objects.add(part);
        if (!this.holders.get(part)?.push(holder)) this.holders.set(part, [holder]);
      }
    for (const view of [...objects].filter((it) => ArrayBuffer.isView(it)))
      if (!this.views.get(view.buffer)?.push(view)) this.views.set(view.buffer, [view]);
  }
}
