// What all the functions of one generated module share: lowered code, rules and tags.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../../diagnostics.js";
import type { Code } from "../../../ir/ir.js";
import type { Linker } from "../../link/linker.js";
import { lower } from "../../lower/functions.js";
import type { Lowered } from "../../lower/functions.js";
import type { VerbatimRegion } from "../../lower/verbatim.js";
import type { LoadedFunction } from "../../packages/realm.js";
import { checkDirectives } from "../../tags/check.js";
import type { Directives } from "../../tags/check.js";

/** What outlives an attempt. */
export class Catalogue {
  /** The package's function that each piece of code is, or is nested in. */
  readonly loadedFunctions = new Map<Code, LoadedFunction>();
  /** Closures that lowering refused. */
  readonly refused = new Map<Code, readonly Diagnostic[]>();
  readonly regions = new Map<Code, VerbatimRegion>();
  private readonly lowered = new Map<unknown, Map<ts.Node, Lowered>>();
  private readonly memory = new Map<unknown, unknown>();
  private readonly tags = new Map<object, string>();

  readonly directives: Directives;

  constructor(readonly linker: Linker) {
    this.directives = checkDirectives(linker.source.checker, linker.usersFiles);
  }

  lower(node: ts.Node, loaded?: LoadedFunction): Lowered {
    const known = this.lowered.get(loaded) ?? new Map<ts.Node, Lowered>();
    this.lowered.set(loaded, known);
    if (!known.has(node)) {
      const { checker, packages } = this.linker.source;
      const lowered = lower(loaded ? packages.checkerOf(node.getSourceFile()) : checker, node);
      for (const { code, refusals, region } of lowered.nested) {
        if (loaded) this.loadedFunctions.set(code, loaded);
        if (refusals.length > 0) this.refused.set(code, refusals);
        if (code !== lowered.code && !ts.isAccessor(code.syntax)) this.regions.set(code, region);
      }
      known.set(node, lowered);
    }
    return known.get(node)!;
  }

  once<T>(key: unknown, make: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, make());
    return this.memory.get(key) as T;
  }

  /** What tells the closures of a function, or the instances of a class, from others at run time. */
  tagOf(owner: { readonly name: string }): string {
    if (!this.tags.has(owner)) this.tags.set(owner, `${owner.name}#${this.tags.size + 1}`);
    return this.tags.get(owner)!;
  }
}
