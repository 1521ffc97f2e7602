// Equalities that hold at this point only, such as the hit of a cache that is keyed by value. The
// path taken there says nothing of the points around it, so a further run may take the other one.
import type { Graph } from "./graph.js";

/** Below this, two slopes differ by rounding alone. */
export const SAME_SLOPE = 1e-9;

/** The same irregular number for `k` in every run. */
export const irregular = (k: number): number => 1.5 + Math.sin(k * k);

export class Ties {
  /** The two nodes of each tie, by the place in the program that tested it. */
  readonly found = new Map<number, [number, number][]>();
  private tests = 0;
  /** Tangents along one irregular direction, as far as they have been needed. */
  private readonly probe: number[] = [0];

  constructor(
    private readonly graph: Graph,
    private readonly broken: ReadonlySet<number>,
    private readonly maxSteps: number,
  ) {}

  private get steps(): number {
    return this.tests + this.graph.size;
  }

  /** The most steps that a variation of this run may take. */
  get stepLimit(): number {
    return 100 * this.steps + 1e4;
  }

  addInput(): number {
    const node = this.graph.add(0, 0);
    this.probe[node] = irregular(node);
    return node;
  }

  /** A loop may have waited for the very equality that a variation denies. */
  countTest(): void {
    this.tests++;
    if (this.steps > this.maxSteps) throw new RangeError("The run does not end.");
  }

  /** Whether two nodes of one value count as equal at `site`. */
  holds(site: number, a: number, b: number): boolean {
    if (a === b) return true;
    const { probe, found } = this;
    this.graph.forward(probe, probe.length);
    const size = Math.abs(probe[a]) + Math.abs(probe[b]);
    if (!(Math.abs(probe[a] - probe[b]) > SAME_SLOPE * size)) return true;
    if (!found.get(site)?.push([a, b])) found.set(site, [[a, b]]);
    return !this.broken.has(site);
  }
}
