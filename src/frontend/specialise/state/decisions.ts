// What an attempt has found that it cannot treat in the best way. Each finding takes back code that
// was already made, so specialisation starts again, with the finding known from the start.
import type { ts } from "ts-morph";
import type { Diagnostic } from "../../../diagnostics.js";

export class Decisions {
  /** Functions and classes that can only be called opaquely, with the reasons. */
  readonly opaque = new Map<ts.Node, readonly Diagnostic[]>();
  /** Private objects that a copy cannot stand in for, by their variable or by themselves. */
  readonly uncopyable = new Map<object, string>();
  /** Constants that cannot be rematerialised, because their identity is tested. */
  readonly compared = new Set<ts.Node>();
  /** The places that must make real closures, sets and instances, because other code sees those. */
  readonly escaping = new Set<ts.Node>();

  get count(): number {
    return this.opaque.size + this.uncopyable.size + this.compared.size + this.escaping.size;
  }
}
