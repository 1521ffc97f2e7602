// The objects that the escape analysis follows. In the user's code a type stands for them; in a
// package they are the very objects that loading has made.
import { ts } from "ts-morph";
import { isModuleObject, isObject, kindOf, partsOf, valueAt } from "../packages/objects.js";
import { isFunctionWithBody, ITERATOR } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import type { Callees } from "./callees.js";

export interface Subject {
  /** The objects that a read of `key`, or of any key, can give. */
  parts(key: string | undefined): Subject[];
  /** The functions and accessors that `key` may name on it; `undefined` if their source is unknown. */
  members(key: string | undefined): FunctionLike[] | undefined;
  /** Whether it may be an array, a map or another object with built-in methods. */
  readonly mayBeBuiltIn: boolean;
  readonly isList?: boolean;
  /** Typed arrays that are made from it share its memory. */
  readonly isBuffer?: boolean;
  /** Set on a new object or function that holds or returns another subject, at any depth. */
  readonly holds?: Subject;
  /** Set on a package's object. */
  readonly value?: object;
}

const PRIMITIVE =
  ts.TypeFlags.StringLike |
  ts.TypeFlags.NumberLike |
  ts.TypeFlags.BooleanLike |
  ts.TypeFlags.BigIntLike |
  ts.TypeFlags.ESSymbolLike |
  ts.TypeFlags.VoidLike |
  ts.TypeFlags.Null;

export class Subjects {
  private readonly known = new Map<unknown, Subject>();

  constructor(private readonly callees: Callees) {}

  private intern(key: unknown, make: () => Subject): Subject {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key)!;
  }

  holderOf(inner: Subject): Subject {
    if (inner.holds) return inner;
    return this.intern(inner, () => ({
      holds: inner,
      mayBeBuiltIn: true,
      parts: (key) => (key === "length" ? [] : [inner, this.holderOf(inner)]),
      members: () => [],
    }));
  }

  /** None for a primitive, or for a function without fields. */
  ofType(given: ts.Type): Subject[] {
    const { checker } = this.callees.resolver.source;
    const type = checker.getBaseConstraintOfType(given) ?? given;
    if (type.isUnion()) return type.types.flatMap((part) => this.ofType(part));
    const isFunction = type.getCallSignatures().length > 0 && type.getProperties().length === 0;
    const parts = type.isIntersection() ? type.types : [type];
    if (isFunction || parts.some(({ flags }) => flags & PRIMITIVE)) return [];
    return [this.intern(type, () => this.describe(type))];
  }

  private describe(type: ts.Type): Subject {
    const { callees } = this;
    const { resolver } = callees;
    const { checker, entry } = resolver.source;
    const isUnknown = !(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection));
    const declaration = type.getSymbol()?.declarations?.[0];
    const isBuiltIn =
      checker.isArrayLikeType(type) ||
      (declaration !== undefined &&
        ts.isInterfaceDeclaration(declaration) &&
        resolver.isLibrary(declaration));
    const entries = [type.getNumberIndexType() ?? [], type.getStringIndexType() ?? []].flat();
    const typesAt = (key: string | undefined): readonly ts.Type[] => {
      const field = key === undefined ? undefined : type.getProperty(key);
      if (field) return [checker.getTypeOfSymbol(field)];
      if (isBuiltIn && entries.length > 0) return entries;
      if (isBuiltIn) return checker.getTypeArguments(type as ts.TypeReference);
      const fields = key === undefined ? type.getProperties() : [];
      const found = [...entries, ...fields.map((it) => checker.getTypeOfSymbol(it))];
      return found.length > 0 ? found : [checker.getUnknownType()];
    };
    const members = (key: string | undefined): FunctionLike[] | undefined => {
      if (isBuiltIn && !isUnknown) return [];
      const declared = key === undefined ? undefined : type.getProperty(key)?.declarations?.[0];
      if (declared && !resolver.isUsersFile(declared.getSourceFile())) return undefined;
      const isMethod = declared !== undefined && isFunctionWithBody(declared);
      return [...callees.named(key, entry), ...(isMethod ? [] : callees.unattached)];
    };
    return {
      mayBeBuiltIn: isUnknown || isBuiltIn,
      isList: !isUnknown && type.getNumberIndexType() !== undefined,
      isBuffer: isUnknown || /^(Shared)?ArrayBuffer$/.test(type.getSymbol()?.name ?? ""),
      parts: (key) => typesAt(key).flatMap((part) => this.ofType(part)),
      members,
    };
  }

  /** None for a primitive or a built-in. */
  ofValue(value: unknown): Subject[] {
    const { functions, sandbox } = this.callees.packages.realm;
    if (!isObject(value) || sandbox.builtIns.has(value) || value === sandbox.tools.native)
      return [];
    const members = (key: string | undefined): FunctionLike[] | undefined => {
      const nodes = descriptorsAt(value, key)
        .flatMap((it): unknown[] => [it.value, it.get, it.set])
        .filter((it) => typeof it === "function" && !sandbox.builtIns.has(it))
        .map((it) => functions.get(it)?.node);
      return nodes.includes(undefined) && key !== undefined
        ? undefined
        : nodes.flatMap((node) => (node && isFunctionWithBody(node) ? [node] : []));
    };
    const descriptorsAt = (holder: object | null, key?: string): PropertyDescriptor[] => {
      if (!holder || sandbox.builtIns.has(holder) || ArrayBuffer.isView(holder)) return [];
      const inherited = (): PropertyDescriptor[] =>
        descriptorsAt(Object.getPrototypeOf(holder) as object | null, key);
      if (key === undefined)
        return [...Object.values(Object.getOwnPropertyDescriptors(holder)), ...inherited()];
      const own = Object.getOwnPropertyDescriptor(holder, key === ITERATOR ? Symbol.iterator : key);
      return own ? [own] : inherited();
    };
    const parts = (key: string | undefined): unknown[] =>
      key === undefined
        ? partsOf(value)
        : isModuleObject(value)
          ? [valueAt({ holder: value, key })]
          : descriptorsAt(value, key).map((it) => it.value as unknown);
    const subject = this.intern(value, () => ({
      value,
      mayBeBuiltIn: kindOf(value) !== "Object",
      isList: Array.isArray(value) || ArrayBuffer.isView(value),
      isBuffer: kindOf(value) === "ArrayBuffer",
      parts: (key) => parts(key).flatMap((part) => this.ofValue(part)),
      members,
    }));
    return [subject];
  }
}
