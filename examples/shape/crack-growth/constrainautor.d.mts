// The package gives its source as its types, and that does not compile under Node's module rules.
import type Delaunator from "delaunator";

export class Constrainautor {
  constructor(triangulation: Delaunator<ArrayLike<number>>);
  /** Flips edges of the triangulation until it has all of these. */
  constrainAll(edges: readonly (readonly [number, number])[]): this;
}
