// What the names and properties in a package hold, as operands.
import { ts } from "ts-morph";
import { constant, TRUE, UNSET, VOID } from "../../../ir/ir.js";
import type { Literal, Operand } from "../../../ir/ir.js";
import { throwRefusal } from "../../../ir/runtime-calls.js";
import { memberText } from "../../../ir/spelling.js";
import { MISSING } from "../../../ir/types.js";
import type { Type } from "../../../ir/types.js";
import { isBuiltInGlobal } from "../../builtins/table.js";
import { attempt, isModuleVariable, isObject, ownValue, valueAt } from "../../packages/objects.js";
import { extend } from "../../packages/packages.js";
import type { Path } from "../../packages/packages.js";
import type { LoadedFunction, Source } from "../../packages/realm.js";
import { bindingOf, isAssignedLater } from "../../syntax/bindings.js";
import type { Binding } from "../../syntax/bindings.js";
import { dispatch, knownValue } from "../primitives/dispatch.js";
import { untypedValue } from "../primitives/foreign.js";
import { isData, readData } from "../primitives/package-data.js";
import { cellOfPackageVariable } from "../primitives/private-state.js";
import { packageMemberOf, spellPackageValue } from "../state/classes.js";
import { SUPPLY_DERIVATIVE } from "../state/known.js";
import { plain } from "../state/site.js";
import type { Site } from "../state/site.js";
import { callSource, preludeFunction } from "./calls.js";

/** The prelude's versions of the helpers that Babel and TypeScript put into transpiled code. */
const HELPERS: readonly (readonly [RegExp, string])[] = [
  [/^_typeof$/, "transpiledTypeOf"],
  [/^(_createForOfIteratorHelperLoose)$/, "transpiledStepper"],
  [/^(_createForOfIteratorHelper)$/, "transpiledIterator"],
  [/^(_toConsumableArray|_slicedToArray|_toArray|__read)$/, "transpiledList"],
  [/^__spreadArray$/, "transpiledConcatenation"],
  [/^(_extends|_objectSpread2?|__assign)$/, "transpiledAssign"],
  [/^_getPrototypeOf$/, "transpiledPrototypeOf"],
  [/^_callSuper$/, "transpiledSuper"],
];

/** What a package may let its users choose among, as the class of its vectors. */
const LIST_CLASSES = ["Float32Array", "Float64Array", "Array"];
const MAX_CHOICES = 64;

export function packageValue(site: Site, value: unknown, name = "data"): Operand {
  const { context } = site;
  const { functions, sandbox } = context.linker.source.packages.realm;
  if (typeof value === "symbol") site.refuse("a symbol is not supported here", SUPPLY_DERIVATIVE);
  if (!isObject(value)) return constant(value as Literal);
  if (value === sandbox.tools.native)
    site.refuse("native code cannot be differentiated", SUPPLY_DERIVATIVE);
  const builtIn = sandbox.builtIns.get(value);
  if (builtIn) return knownValue(site, { kind: "builtIn", spelling: builtIn });
  const loaded = functions.get(value);
  if (loaded) {
    const { node } = loaded;
    const spelling = spellPackageValue(context, value);
    return knownValue(
      site,
      ts.isClassLike(node)
        ? { kind: "class", node, loaded, spelling }
        : { kind: "function", node, loaded, spelling },
    );
  }
  if (typeof value === "function") {
    const path = context.linker.source.packages.pathTo(value);
    if (!path)
      site.refuse(
        `\`${name}\` is a function without source, made as its package loads`,
        SUPPLY_DERIVATIVE,
      );
    return site.builder.value(
      { op: "global", spelling: spellPackageValue(context, value), constant: true },
      [],
      untypedValue(site, "global"),
    );
  }
  return isData(context, value)
    ? readData(site, value, name)
    : knownValue(site, { kind: "object", value, spelling: spellPackageValue(context, value) });
}

/** An outer name in a package's function. */
export function readPackageName(site: Site, loaded: LoadedFunction, name: string): Operand {
  const { context, builder } = site;
  const { packages } = context.linker.source;
  if (name === "this")
    return packageValue(
      site,
      attempt(() => loaded.peek(name)),
    );
  const binding = bindingOf(site.syntax, name);
  if (binding.scope === loaded.node) return packageValue(site, loaded.value);
  const module = packages.moduleOf(loaded.node)!;
  if (!binding.name && !(isModuleVariable(name) && !module.links)) {
    if (name === "NaN" || name === "Infinity") return constant(Number(name));
    if (isBuiltInGlobal(name)) return knownValue(site, { kind: "builtIn", spelling: name });
    if (/^(eval|require|Function)$/.test(name))
      site.refuse(`\`${name}\` cannot be differentiated`, SUPPLY_DERIVATIVE);
    const spelling = `(globalThis as Record<string, unknown>)${memberText(name)}`;
    return builder.value(
      { op: "global", spelling, constant: false },
      [],
      untypedValue(site, "global"),
    );
  }
  if (module.links && ts.isSourceFile(binding.scope))
    return readFromPackage(site, packages.realm.origin(module, name));
  return readVariable(site, binding, loaded.peek, undefined);
}

/** A variable of an ES module, a property of an object, or that object. */
export function readFromPackage(site: Site, source: Source): Operand {
  if ("holder" in source)
    return source.key === undefined
      ? packageValue(site, source.holder)
      : readPackageMember(site, Object(source.holder) as object, source.key);
  const { module, local } = source;
  const path = (): Path | undefined =>
    site.context.linker.source.packages.pathToVariable(module, local);
  return readVariable(site, bindingOf(module.file!, local), module.peek!, path);
}

function readVariable(
  site: Site,
  binding: Binding,
  peek: LoadedFunction["peek"],
  pathOf: (() => Path | undefined) | undefined,
): Operand {
  const { text } = binding;
  const value = attempt(() => peek(text));
  const helper = typeof value === "function" && transpiledHelper(site, text);
  if (helper) return helper;
  if (!isAssignedLater(binding)) {
    if (typeof value !== "function") expectSteady(site, binding, value);
    return packageValue(site, value, text);
  }
  const cell = !pathOf?.() && cellOfPackageVariable(site, binding, peek);
  if (cell) return site.builder.load(cell, "value");
  const path =
    pathOf?.() ??
    site.refuse(
      `\`${text}\` is private to its package and is assigned to, so generated code cannot know its value`,
      SUPPLY_DERIVATIVE,
    );
  return readAtRunTime(site, site.context.linker.spellPath(path), value);
}

function transpiledHelper(site: Site, name: string): Operand | undefined {
  const [, model] = HELPERS.find(([names]) => names.test(name.replace(/\$\d+$/, ""))) ?? [];
  if (!model) return undefined;
  const node = preludeFunction(site, model)!;
  const spelling = spellPackageValue(site.context, node);
  return knownValue(site, {
    kind: "function",
    node,
    spelling,
    isModel: true,
  });
}

/** What was drawn at random or read from the environment while compiling would differ at run time. */
function expectSteady(site: Site, binding: Binding, value: unknown): void {
  const { effects, source } = site.context.linker;
  const { realm } = source.packages;
  const { text: name } = binding;
  if (!realm.isUnsteady || source.packages.pathTo(value) || realm.namespaces.has(value)) return;
  if (!realm.sandbox.builtIns.has(value) && !effects.isLoadedAlike(binding))
    site.refuse(
      `\`${name}\` is computed by a package that consults chance, the clock or the environment as it loads`,
      SUPPLY_DERIVATIVE,
    );
}

export function readPackageMember(site: Site, holder: object, key: string): Operand {
  const { context } = site;
  const { packages } = context.linker.source;
  const { realm } = packages;
  const module = realm.namespaces.get(holder);
  if (module) return readFromPackage(site, realm.originOfExport(module, key));
  if (key.startsWith("#") && !(key in holder))
    site.refuse(`\`${key}\` is private to a class of a package`, SUPPLY_DERIVATIVE);
  let owner: object | null = holder;
  while (owner && !Object.hasOwn(owner, key)) owner = Object.getPrototypeOf(owner) as object | null;
  const { get } = (owner && packageMemberOf(context, owner, key)) ?? {};
  if (get)
    return callSource(site, get.node, packageValue(site, holder), plain([]), undefined, get.loaded);
  const value = valueAt({ holder, key });
  const path = packages.pathTo(holder);
  const isExports =
    typeof holder === "object" && ("__esModule" in holder || path?.exported === "*");
  // Users set a package's options by assignment, though never on its module object.
  // Text or a flag on a prototype marks the class, and is no option.
  const isMark =
    (typeof value === "string" || typeof value === "boolean") &&
    ownValue(Object(ownValue(holder, "constructor")) as object, "prototype") === holder;
  const isOption = path && !isExports && !isMark && !isObject(value) && value !== undefined;
  if (path && realm.sandbox.builtIns.get(value) === "Math.random")
    return knownValue(site, {
      kind: "builtIn",
      spelling: context.linker.spellPath(extend(path, key), "() => number"),
      draws: true,
    });
  if (!isOption && !context.linker.effects.heap.mayChange(holder, key))
    return packageValue(site, value, key);
  if (!path)
    site.refuse(
      `\`${key}\` belongs to an object that is private to its package and is assigned to`,
      SUPPLY_DERIVATIVE,
    );
  return readAtRunTime(site, context.linker.spellPath(extend(path, key)), value);
}

/** `holder[key]` for a key that is only known at run time. */
export function choosePackageMember(site: Site, holder: object, key: Operand): Operand | undefined {
  const keys = Object.keys(holder);
  if (keys.length > MAX_CHOICES || site.context.linker.effects.heap.mayChange(holder))
    return undefined;
  const text = site.builder.compute("+", constant(""), key);
  const cases = keys.map((it) => ({
    test: () => site.builder.compute("===", text, constant(it)),
    run: () => readPackageMember(site.part(it), holder, it),
  }));
  return dispatch(site, [...cases, { test: () => TRUE, run: () => ({ ...VOID, type: MISSING }) }]);
}

/** Something that may have changed since loading, when it was `value`. */
function readAtRunTime(site: Site, spelling: string, value: unknown): Operand {
  const { context, builder } = site;
  const builtIn = context.linker.source.packages.realm.sandbox.builtIns.get(value) ?? "";
  const read = (type: Type): Operand =>
    builder.value({ op: "global", spelling, constant: false, isUntyped: true }, [], type);
  if (/^(number|string|boolean)$/.test(typeof value)) return read(constant(value as Literal).type);
  if (!LIST_CLASSES.includes(builtIn)) return read(untypedValue(site, "global"));
  const chosen = read(untypedValue(site, "global"));
  const cases = LIST_CLASSES.map((name) => {
    const run = (): Operand => knownValue(site, { kind: "builtIn", spelling: name });
    return { test: () => builder.compute("===", chosen, run()), run };
  });
  const refuse = (): Operand => {
    throwRefusal(
      builder,
      "this class of array in a package",
      `Choose ${LIST_CLASSES.join(" or ")}.`,
    );
    return UNSET;
  };
  return dispatch(site, [...cases, { test: () => TRUE, run: refuse }]);
}
