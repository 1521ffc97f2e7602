// Loads packages in a sandbox. Whatever a bundler or transpiler has wrapped around their functions
// is thereby undone, and what remains are functions, each with its source and its variables.
import { isBuiltin } from "node:module";
import { ts } from "ts-morph";
import { bindingOf, fieldAround, functionsBetween } from "../syntax/bindings.js";
import type { Binding } from "../syntax/bindings.js";
import { isWithin } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { instrument, NUMBER_MARK } from "./instrument.js";
import type { Instrumented, Link } from "./instrument.js";
import { attempt, isObject } from "./objects.js";
import { resolveScript } from "./resolve.js";
import type { Format } from "./resolve.js";
import { Sandbox } from "./sandbox.js";

type Peek = (name: string) => unknown;

/** A function or class of a package, as it exists once the package is loaded. */
export interface LoadedFunction {
  readonly value: object;
  readonly node: FunctionLike | ts.ClassLikeDeclaration;
  /** The value of a variable around it. */
  readonly peek: Peek;
}

/** A variable of an ES module, or a property of an object, or without a key that object. */
export type Source = { module: Module; local: string } | { holder: unknown; key?: string };

export interface Module {
  readonly path: string;
  /** A CommonJS module's `exports`, or an ES module's namespace. */
  readonly holder: { exports: unknown };
  file?: ts.SourceFile;
  /** Only for ES modules. */
  links?: Instrumented;
  peek?: Peek;
}

/** Kept for the life of the process: each input loads its packages anew, and a watcher does so often. */
const prepared = new Map<string, { file: ts.SourceFile; instrumented: Instrumented }>();

function prepare(path: string, text: string): { file: ts.SourceFile; instrumented: Instrumented } {
  if (prepared.get(path)?.file.text !== text) {
    const file = ts.createSourceFile(path, text, ts.ScriptTarget.ESNext, true, ts.ScriptKind.JS);
    prepared.set(path, { file, instrumented: instrument(file) });
  }
  return prepared.get(path)!;
}

export class Realm {
  readonly modules = new Map<string, Module>();
  readonly functions = new Map<unknown, LoadedFunction>();
  readonly namespaces = new Map<unknown, Module>();
  /** Whether loading depended on chance, the time or the environment. */
  isUnsteady = false;
  readonly sandbox = new Sandbox(() => (this.isUnsteady = true));
  private readonly links = new Map<string, Module>();
  private readonly closures = new Map<ts.Node, LoadedFunction[]>();
  private readonly failures = new Map<string, unknown>();

  constructor(private readonly host: ts.ModuleResolutionHost) {}

  /** Throws what loading throws. */
  load(specifier: string, from: string, format: Format): Module {
    const path = isBuiltin(specifier)
      ? specifier
      : resolveScript(this.host, specifier, from, format);
    if (path === undefined) throw new Error(`"${specifier}" cannot be found`);
    if (this.failures.has(path)) throw this.failures.get(path);
    if (this.modules.has(path)) return this.modules.get(path)!;
    const { tools } = this.sandbox;
    const module: Module = { path, holder: tools.newModule() };
    this.modules.set(path, module);
    try {
      const text = isBuiltin(specifier) ? "" : this.host.readFile(path);
      if (text === undefined) throw new Error(`"${specifier}" cannot be read`);
      if (isBuiltin(specifier)) module.holder.exports = tools.native;
      else if (path.endsWith(".json")) module.holder.exports = tools.parse(text);
      else this.run(module, text);
    } catch (error) {
      this.failures.set(path, error);
      throw error;
    }
    return module;
  }

  /** What an ES module gets by importing `name`. */
  imported({ holder: { exports }, links }: Module, name: string): unknown {
    if (name === "*") return exports;
    const own = exports as Record<string, unknown>;
    return name === "default" && !links ? exports : own[name];
  }

  private run(module: Module, text: string): void {
    const { path, holder } = module;
    const { file, instrumented } = prepare(path, text);
    module.file = file;
    const note = (index: number, peek: Peek, value: object): object => {
      const node = instrumented.nodes[index] as LoadedFunction["node"];
      if (this.functions.has(value)) return value;
      const loaded = { value, node, peek };
      this.functions.set(value, loaded);
      if (!this.closures.get(node)?.push(loaded)) this.closures.set(node, [loaded]);
      return value;
    };
    const noteAll = (peek: Peek, ...holders: object[]): object => {
      for (const key of holders.flatMap((it) =>
        Reflect.ownKeys(it).map((key) => [it, key] as const),
      ))
        for (const value of Object.values(Object.getOwnPropertyDescriptor(...key)!) as unknown[]) {
          if (typeof value !== "function" || this.functions.has(value)) continue;
          const mark = NUMBER_MARK.exec(Function.prototype.toString.call(value).slice(-20));
          if (mark) note(Number(mark[1]), peek, value);
        }
      return holders[0];
    };
    type Body = (...args: unknown[]) => Iterator<Peek>;
    const wrapper = this.sandbox.evaluate<(...args: unknown[]) => Body>(instrumented.text, path);
    if (!ts.isExternalModule(file)) {
      const require = (specifier: string): unknown =>
        this.load(specifier, path, "require").holder.exports;
      wrapper(note, noteAll).call(holder.exports, holder.exports, require, holder);
      return;
    }

    const follow = ({ from, name }: Link): unknown =>
      this.imported(this.linked(module, from), name);
    const imports = Object.create(null) as object;
    for (const [local, link] of instrumented.imports)
      Object.defineProperty(imports, local, { get: () => follow(link) });
    const steps = wrapper(note, noteAll, imports)();
    const peek = steps.next().value as Peek;
    const namespace = Object.defineProperty(holder.exports as object, "__esModule", {
      value: true,
    });
    const offer = (name: string, get: () => unknown): object =>
      Object.defineProperty(namespace, name, { get, enumerable: true });
    Object.assign(module, { peek, links: instrumented });
    this.namespaces.set(namespace, module);
    for (const [name, target] of instrumented.exports)
      offer(name, () => (typeof target === "string" ? peek(target) : follow(target)));
    for (const from of instrumented.requests) this.linked(module, from);
    for (const from of instrumented.exportsAll) {
      const { exports } = this.linked(module, from).holder;
      for (const name of isObject(exports) ? Object.keys(exports) : [])
        if (name !== "default" && !Object.hasOwn(namespace, name))
          offer(name, () => follow({ from, name }));
    }
    steps.next();
  }

  /** What the variable at `node` holds, in each closure that loading has made around it. */
  valuesOf(node: ts.Identifier): unknown[] | undefined {
    const { scope } = bindingOf(node, node.text);
    const [outermost] = functionsBetween(node, scope);
    const owner = outermost ?? fieldAround(node, scope);
    const closures = owner && (this.closures.get(owner) ?? this.closures.get(owner.parent));
    if (!owner && ts.isSourceFile(scope)) {
      // While a module loads, only its functions are sure to be what they are afterwards.
      const value = attempt(() => this.modules.get(scope.fileName)?.peek?.(node.text));
      return typeof value === "function" ? [value] : undefined;
    }
    if (!closures) return undefined;
    const distinct = ts.isSourceFile(scope) ? closures.slice(0, 1) : closures;
    return [...new Set(distinct.map(({ peek }) => attempt(() => peek(node.text))))];
  }

  /**
   * Stands for the environment in which `peek` finds a variable that is assigned to. A factory that
   * is called twice makes two, so a mark is put into the variable to see which closures share it.
   */
  environmentOf(peek: Peek, { text, scope }: Binding): object {
    if (ts.isSourceFile(scope)) return scope;
    const [before, mark] = [peek(text), {}];
    const assign = peek(`($$value) => { ${text} = $$value; }`) as (value: unknown) => void;
    assign(mark);
    const first = [...this.functions.values()].find(
      (other) => isWithin(other.node, scope) && attempt(() => other.peek(text)) === mark,
    );
    assign(before);
    return first ?? scope;
  }

  linked({ path }: Module, from: string): Module {
    const key = `${path}\0${from}`;
    if (!this.links.has(key)) this.links.set(key, this.load(from, path, "import"));
    return this.links.get(key)!;
  }

  /** The variable behind a name of an ES module, or else the object whose property it is. */
  origin(module: Module, target: string | Link): Source {
    const link = typeof target === "string" ? module.links!.imports.get(target) : target;
    if (!link) return { module, local: target as string };
    const other = this.linked(module, link.from);
    const { exports } = other.holder;
    if (link.name === "*" || (link.name === "default" && !other.links)) return { holder: exports };
    return other.links
      ? this.originOfExport(other, link.name)
      : { holder: exports, key: link.name };
  }

  originOfExport(module: Module, name: string): Source {
    const { exports, exportsAll } = module.links!;
    const from = exportsAll.find((it) => name in Object(this.linked(module, it).holder.exports));
    const target = exports.get(name) ?? (from === undefined ? undefined : { from, name });
    return target === undefined ? { holder: undefined } : this.origin(module, target);
  }
}
