// The values that are known when compiling: functions, classes and namespaces.
import type { ts } from "ts-morph";
import type { Code } from "../../../ir/ir.js";
import type { LoadedFunction } from "../../packages/realm.js";
import type { FunctionLike } from "../../syntax/nodes.js";

/** Something that is known when compiling: a function, a class or a namespace. */
export type Known =
  | { readonly kind: "closure"; readonly code: Code }
  /** A model is the prelude's version of a package's function. */
  | ({
      readonly kind: "function";
      readonly spelling: string;
      readonly isModel?: boolean;
    } & Callable)
  | {
      readonly kind: "class";
      readonly node: ClassNode;
      readonly loaded?: LoadedFunction;
      readonly spelling: string;
    }
  | { readonly kind: "namespace"; readonly symbol: ts.Symbol; readonly spelling: string }
  /** An object of a package that holds functions. */
  | { readonly kind: "object"; readonly value: object; readonly spelling: string }
  | { readonly kind: "bodiless"; readonly symbol: ts.Symbol; readonly spelling: string }
  | {
      readonly kind: "builtIn";
      readonly spelling: string;
      /** It is `Math.random`, or what the user has put in its place in a package. */
      readonly draws?: boolean;
    };

export type Spelled = Exclude<Known, { kind: "closure" }>;

export interface Callable {
  readonly node: FunctionLike;
  /** Where `node` lies in a package, which is no part of the TypeScript program. */
  readonly loaded?: LoadedFunction;
}

/** The object of a package that `known` is. */
export const packageValueOf = (known: Known | undefined): object | undefined =>
  known?.kind === "object"
    ? known.value
    : known && "loaded" in known
      ? known.loaded?.value
      : undefined;

export type ClassNode = ts.ClassLikeDeclaration;

export interface Class {
  readonly name: string;
  /** Absent for a package's constructor function. */
  readonly node?: ClassNode;
  /** For a package's class: the constructor, where it is known, and the prototype. */
  loaded?: LoadedFunction;
  readonly prototype?: object;
}

export const SUPPLY_DERIVATIVE =
  "Wrap the call of the package in a function of your own, and give that a derivative with `@partialsOf`, or with `@tangentOf` and `@adjointOf`.";
