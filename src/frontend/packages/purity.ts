// Whether a package's function gives the same result whenever it is called, and does nothing else.
import { ts } from "ts-morph";
import { isKnownGlobal, isObservablePath } from "../link/purity.js";
import { bindingOf, mentionsOf, runsLater } from "../syntax/bindings.js";
import { isAssigned, isReference, isWithin, someNode } from "../syntax/nodes.js";
import { valueAt } from "./packages.js";
import type { Packages } from "./packages.js";
import type { LoadedFunction } from "./realm.js";
import { isObject } from "./sandbox.js";
import { attempt } from "./writes.js";

/** Beyond this many functions, the answer is no. */
const MAX_FUNCTIONS = 200;

export function isPure(packages: Packages, root: unknown): boolean {
  const { realm, writes } = packages;
  const reached = new Set([root]);
  const isSteady = (holder: unknown, key: string): boolean => {
    const value = valueAt({ holder, key });
    // Which class of array a package uses is settled before anything is made with it.
    return (
      /Array$/.test(realm.sandbox.builtIns.get(value) ?? "") ||
      !isObject(holder) ||
      !writes.mayChange(holder, key)
    );
  };
  const follow = (mention: ts.Identifier, { peek, node }: LoadedFunction): boolean => {
    const binding = bindingOf(mention, mention.text);
    if (isWithin(binding.scope, node) || mention.text === "arguments") return true;
    if (
      !binding.name &&
      !/^(exports|module)$/.test(mention.text) &&
      (!isKnownGlobal(mention.text) || isObservablePath(mention.text))
    )
      return false;
    let value = attempt(() => peek(mention.text));
    const isList = /Array$/.test(realm.sandbox.builtIns.get(value) ?? "");
    if (!isList && mentionsOf(binding).some((it) => isAssigned(it) && runsLater(it, binding.scope)))
      return false;
    for (
      let path: ts.Node = mention;
      ts.isPropertyAccessExpression(path.parent) && path.parent.expression === path;
      path = path.parent
    ) {
      const key = path.parent.name.text;
      if (
        !realm.functions.has(value) &&
        isObject(value) &&
        !realm.namespaces.has(value) &&
        !("__esModule" in value) &&
        writes.mayChange(value)
      )
        return false;
      if (!isSteady(value, key)) return false;
      // A constructor may mark its prototype, again and again.
      if (key === "prototype") return true;
      value = valueAt({ holder: value, key });
    }
    reached.add(value);
    return true;
  };
  for (const value of reached) {
    const loaded = realm.functions.get(value);
    const builtIn = realm.sandbox.builtIns.get(value);
    if (
      builtIn
        ? isObservablePath(builtIn)
        : !loaded && isObject(value) && (typeof value === "function" || writes.mayChange(value))
    )
      return false;
    if (!loaded) continue;
    const code = ts.isClassLike(loaded.node)
      ? loaded.node.members.filter((it) => !ts.isMethodDeclaration(it) && !ts.isAccessor(it))
      : [loaded.node];
    if (
      reached.size > MAX_FUNCTIONS ||
      code.some((part) => someNode(part, (it) => isReference(it) && !follow(it, loaded)))
    )
      return false;
    const base: unknown = Object.getPrototypeOf(value);
    if (realm.functions.has(base)) reached.add(base);
  }
  return true;
}
