// The Wengert list of one run, linearised: each node has two operands, and its slope in each.

/** Stands for every number that has no derivative. */
export const CONSTANT = 0;

function doubled<T extends Int32Array | Float64Array>(list: T): T {
  const larger = new (list.constructor as new (length: number) => T)(2 * list.length);
  larger.set(list);
  return larger;
}

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

/** Node `n` owns the edges `2n` and `2n + 1`. */
export class Graph {
  size = 1;
  private sources = new Int32Array(128);
  private slopes = new Float64Array(128);
  /** For second derivatives: the node that computed each slope. */
  private slopeNodes = new Int32Array(128);

  add(left: number, right: number): number {
    const edge = 2 * this.size;
    if (edge === this.sources.length) {
      this.sources = doubled(this.sources);
      this.slopes = doubled(this.slopes);
      this.slopeNodes = doubled(this.slopeNodes);
    }
    this.sources[edge] = left;
    this.sources[edge + 1] = right;
    return this.size++;
  }

  setSlope(edge: number, slope: number, node: number): void {
    this.slopes[edge] = slope;
    this.slopeNodes[edge] = node;
  }

  /** The slope of a node in its only operand that has a derivative; NaN if it has two. */
  soleSlope(node: number): number {
    const { sources, slopes } = this;
    const isSole = sources[2 * node] === CONSTANT || sources[2 * node + 1] === CONSTANT;
    return isSole ? slopes[2 * node] + slopes[2 * node + 1] : NaN;
  }

  /** A flag for each of these nodes, and for all that they are computed from. */
  sourcesOf(nodes: readonly number[]): Uint8Array {
    const { sources } = this;
    const found = new Uint8Array(this.size);
    for (const node of nodes) found[node] = 1;
    for (let node = this.size - 1; node > CONSTANT; node--)
      if (found[node]) found[sources[2 * node]] = found[sources[2 * node + 1]] = 1;
    return found;
  }

  /** A number for each node. */
  zeros(): Float64Array {
    return new Float64Array(this.size);
  }

  /** Completes `tangents`, which holds those of the nodes before `first`. */
  forward(tangents: Float64Array | number[], first: number): void {
    const { sources, slopes, size } = this;
    for (let node = first, edge = 2 * first; node < size; node++, edge += 2)
      tangents[node] =
        times(slopes[edge], tangents[sources[edge]]) +
        times(slopes[edge + 1], tangents[sources[edge + 1]]);
  }

  /** Carries `weights` back to the inputs. */
  reverse(weights: Float64Array): void {
    const { sources, slopes } = this;
    for (let node = this.size - 1; node > CONSTANT; node--) {
      const weight = weights[node];
      if (weight === 0) continue;
      weights[sources[2 * node]] += times(slopes[2 * node], weight);
      weights[sources[2 * node + 1]] += times(slopes[2 * node + 1], weight);
    }
    weights[CONSTANT] = 0;
  }

  /** The derivative of `adjoints`, which `reverse` has completed, along `tangents`. */
  reverseTangent(adjoints: Float64Array, tangents: Float64Array): Float64Array {
    const { sources, slopeNodes } = this;
    const weights = this.zeros();
    for (let edge = 2; edge < 2 * this.size; edge++)
      weights[sources[edge]] += times(adjoints[edge >> 1], tangents[slopeNodes[edge]]);
    this.reverse(weights);
    return weights;
  }
}
