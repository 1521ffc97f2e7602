// Which inputs each output depends on. Two variants of the tangent find that out: in one a number
// carries a node of a graph, and in the other a fingerprint of that graph.
import { buildPattern, forEachInRow, groupBy, Integers } from "./linear/pattern.js";
import type { Pattern } from "./linear/pattern.js";

/**
 * A fingerprint is Σ (paths from input j) × (a pseudo-random mark of j), modulo the prime 2⁴⁹ − 81.
 * Sixteen of them add up without rounding.
 */
export function residue(sum: number): number {
  return sum - 562949953421231 * Math.floor(sum * (1 / 562949953421231));
}

function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  word = Math.imul(word ^ (word >>> 15), 0x846ca68b);
  return (word ^ (word >>> 16)) >>> 0;
}

export const markOf = (input: number): number =>
  (scramble(scramble(input + 1) + input) >>> 16) * 2 ** 32 + scramble(~input);

/** Node 0 depends on nothing, and nodes 1 … `inputs` are the inputs. Each later one joins two others. */
const detection: { recording?: { readonly inputs: number; readonly operands: Integers } } = {};

/** The node that depends on all that `a` and `b` do. A read that found nothing gives no node. */
export function joinNodes(a: number, b: number): number {
  if (!(a > 0) || a === b) return b;
  if (!(b > 0)) return a;
  const { inputs, operands } = detection.recording!;
  operands.push(a);
  operands.push(b);
  return inputs + operands.length / 2;
}

/**
 * `run` gives the outputs' nodes. Inputs that are one place in memory have one node in `seeds`.
 * `onRow` hears how long each row is, and may throw.
 */
export function detectPattern(
  seeds: ArrayLike<number>,
  run: () => ArrayLike<number>,
  onRow?: (length: number) => void,
): Pattern {
  const inputs = seeds.length;
  const columnsOf = groupBy(Int32Array.from(seeds), inputs + 1);
  const outer = detection.recording;
  const { operands } = (detection.recording = { inputs, operands: new Integers() });
  let outputs: Int32Array;
  try {
    outputs = Int32Array.from(run());
  } finally {
    detection.recording = outer;
  }
  const graph = new DependencyGraph(inputs, operands, outputs);
  return buildPattern(outputs.length, inputs, (row, add) => {
    const { items, length } = graph.inputsOf(outputs[row]);
    onRow?.(length);
    for (let k = 0; k < length; k++) forEachInRow(columnsOf, items[k], add);
  });
}

/**
 * Searching from each output would walk a shared part again and again, and keeping a set at each
 * node would make a long sum quadratic. So only shared nodes keep sets, and only small ones; what
 * counts as small grows whenever the searches have cost more than larger sets would.
 */
class DependencyGraph {
  private readonly operands: Int32Array;
  /** How often outputs and the nodes below them use each node, up to 2. */
  private readonly uses: Uint8Array;
  private readonly visited: Int32Array;
  /** Where a node's set stands in `sets`, after its size; 0 if it has none. */
  private readonly setAt: Int32Array;
  private readonly sets = new Integers();
  private readonly found = new Integers();
  private readonly pending = new Integers();
  private searches = 0;
  private steps = 0;
  private largestSet = 1;
  /** The largest of the sets that the last search met. */
  private widest = 0;

  constructor(
    private readonly inputs: number,
    operands: Integers,
    outputs: Int32Array,
  ) {
    const size = inputs + 1 + operands.length / 2;
    const uses = (this.uses = new Uint8Array(size));
    this.operands = operands.items;
    this.visited = new Int32Array(size);
    this.setAt = new Int32Array(size);
    this.sets.push(0);
    const use = (node: number): number => (uses[node] = uses[node] > 0 ? 2 : 1);
    outputs.forEach(use);
    for (let k = operands.length - 1; k >= 0; k--)
      if (uses[inputs + 1 + (k >> 1)] > 0) use(operands.items[k]);
  }

  /** The list is reused by the next call. */
  inputsOf(node: number): Integers {
    if (this.steps > 4 * this.largestSet * this.uses.length) this.keepSets(4 * this.largestSet);
    this.search(node, Infinity);
    // Listing the inputs is work that no set can save.
    this.steps -= 2 * this.found.length;
    return this.found;
  }

  private keepSets(limit: number): void {
    const { uses, setAt, sets, found } = this;
    for (let node = this.inputs + 1; node < uses.length; node++) {
      if (uses[node] < 2 || setAt[node] > 0 || !this.search(node, limit)) continue;
      const isKnown = sets.items[this.widest] === found.length;
      setAt[node] = isKnown ? this.widest : sets.length;
      if (isKnown) continue;
      sets.push(found.length);
      for (let k = 0; k < found.length; k++) sets.push(found.items[k]);
    }
    this.largestSet = limit;
    this.steps = 0;
  }

  /** Lists the inputs below `start` in `found`, unless there are more than `limit`. */
  private search(start: number, limit: number): boolean {
    const { inputs, operands, uses, visited, setAt, found, pending } = this;
    const sets = this.sets.items;
    const stamp = ++this.searches;
    found.length = pending.length = this.widest = 0;
    if (start > 0) pending.push(start);
    while (pending.length > 0 && found.length <= limit) {
      const node = pending.items[--pending.length];
      this.steps++;
      if (visited[node] === stamp) continue;
      visited[node] = stamp;
      const at = setAt[node];
      if (node <= inputs) found.push(node);
      else if (at > 0) {
        if (sets[at] > sets[this.widest]) this.widest = at;
        for (let k = at + sets[at]; k > at; k--) pending.push(sets[k]);
      } else if (limit < Infinity && uses[node] > 1 && node !== start) return false;
      else {
        pending.push(operands[2 * (node - inputs - 1)]);
        pending.push(operands[2 * (node - inputs) - 1]);
      }
    }
    return found.length <= limit;
  }
}
