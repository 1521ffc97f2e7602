// An order of elimination that makes little fill (Amestoy, Davis and Duff, An approximate minimum
// degree ordering algorithm, 1996). An eliminated node becomes an element, which stands for the
// clique of its neighbours. Nodes with the same neighbours merge, and are eliminated together.
import { Integers, rowLength } from "./pattern.js";
import type { Pattern } from "./pattern.js";

/** The elements are named by their nodes, and form a tree. */
export interface Elimination {
  /** The elements, children before their parents. */
  readonly order: number[];
  /** For a node that is no element: one that it is eliminated with, else −1. */
  readonly mergedInto: Int32Array;
  /** For an element: the one that absorbed it, else −1. */
  readonly parent: Int32Array;
  /** For an element: how many nodes it eliminates, and how many neighbours they have then. */
  readonly pivots: Int32Array;
  readonly border: Int32Array;
}

/** Nodes in doubly linked lists, one for each degree. */
class DegreeLists {
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(size: number) {
    this.first = new Int32Array(size + 1).fill(-1);
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size);
  }

  add(node: number, degree: number): void {
    const after = (this.next[node] = this.first[degree]);
    if (after >= 0) this.previous[after] = node;
    this.previous[node] = -1;
    this.first[degree] = node;
    this.least = Math.min(this.least, degree);
  }

  remove(node: number, degree: number): void {
    const before = this.previous[node];
    const after = this.next[node];
    if (after >= 0) this.previous[after] = before;
    if (before >= 0) this.next[before] = after;
    else this.first[degree] = after;
  }

  takeLeast(): number {
    while (this.first[this.least] < 0) this.least++;
    const node = this.first[this.least];
    this.remove(node, this.least);
    return node;
  }
}

class QuotientGraph implements Elimination {
  readonly order: number[] = [];
  readonly mergedInto: Int32Array;
  readonly parent: Int32Array;
  readonly pivots: Int32Array;
  readonly border: Int32Array;
  /** How many nodes each one stands for; 0 once it is merged, eliminated or set aside. */
  private readonly weight: Int32Array;
  private readonly degree: Int32Array;
  private readonly lists: DegreeLists;
  /** A node's neighbours and its elements both begin here. Together they never outgrow its first row. */
  private readonly start: Int32Array;
  private readonly neighbours: Int32Array;
  private readonly neighbourEnd: Int32Array;
  private readonly elements: Int32Array;
  private readonly elementEnd: Int32Array;
  /** The nodes of all elements. */
  private readonly members = new Integers();
  private readonly memberStart: Int32Array;
  private readonly memberEnd: Int32Array;
  /** For an element: the weight of its nodes that are not in the newest element. */
  private readonly outside: Int32Array;
  private readonly mark: Int32Array;
  private stamp = 0;
  private readonly hash: Int32Array;
  private readonly firstWithHash: Int32Array;
  private readonly nextWithHash: Int32Array;
  private remaining = 0;

  constructor({ rows, rowStart, columnIndex }: Pattern, isDense: (node: number) => boolean) {
    const integers = (value = 0): Int32Array => new Int32Array(rows).fill(value);
    this.mergedInto = integers(-1);
    this.parent = integers(-1);
    this.pivots = integers();
    this.border = integers();
    this.weight = integers().map((_, node) => Number(!isDense(node)));
    this.degree = integers();
    this.lists = new DegreeLists(rows);
    this.start = rowStart;
    this.neighbours = columnIndex.slice();
    this.neighbourEnd = rowStart.slice(1);
    this.elements = new Int32Array(columnIndex.length);
    this.elementEnd = rowStart.slice();
    this.memberStart = integers();
    this.memberEnd = integers();
    this.outside = integers();
    this.mark = integers();
    this.hash = integers();
    this.firstWithHash = integers(-1);
    this.nextWithHash = integers();
    for (let node = 0; node < rows; node++) {
      if (this.weight[node] === 0) continue;
      for (let k = rowStart[node]; k < rowStart[node + 1]; k++)
        this.degree[node] += this.weight[columnIndex[k]];
      this.lists.add(node, this.degree[node]);
      this.remaining++;
    }
  }

  eliminateAll(): void {
    const { weight, degree, lists, border } = this;
    while (this.remaining > 0) {
      const pivot = lists.takeLeast();
      const nodes = this.formElement(pivot);
      this.measureOverlaps(nodes);
      for (let k = 0; k < nodes.length; k++) this.prune(nodes[k], pivot);
      for (let k = 0; k < nodes.length; k++) this.mergeTwins(this.hash[nodes[k]]);
      this.remaining -= this.pivots[pivot];
      let kept = 0;
      for (let k = 0; k < nodes.length; k++) {
        const node = nodes[k];
        if (weight[node] === 0) continue;
        degree[node] = Math.min(degree[node] + border[pivot], this.remaining) - weight[node];
        lists.add(node, degree[node]);
        nodes[kept++] = node;
      }
      this.members.length = this.memberEnd[pivot] = this.memberStart[pivot] + kept;
      this.order.push(pivot);
    }
  }

  /** Absorbs the elements around `pivot`, and returns the nodes of the new one, which it marks. */
  private formElement(pivot: number): Int32Array {
    const { members, start, elements, parent } = this;
    this.stamp++;
    this.pivots[pivot] = this.weight[pivot];
    this.weight[pivot] = 0;
    this.memberStart[pivot] = members.length;
    this.enlist(pivot, this.neighbours, start[pivot], this.neighbourEnd[pivot]);
    for (let k = start[pivot]; k < this.elementEnd[pivot]; k++) {
      const element = elements[k];
      parent[element] = pivot;
      this.enlist(pivot, members.items, this.memberStart[element], this.memberEnd[element]);
    }
    return members.items.subarray(this.memberStart[pivot], members.length);
  }

  private enlist(pivot: number, nodes: Int32Array, from: number, to: number): void {
    const { weight, mark, stamp } = this;
    for (let k = from; k < to; k++) {
      const node = nodes[k];
      if (weight[node] === 0 || mark[node] === stamp) continue;
      mark[node] = stamp;
      this.border[pivot] += weight[node];
      this.members.push(node);
      this.lists.remove(node, this.degree[node]);
    }
  }

  private measureOverlaps(nodes: Int32Array): void {
    const { start, elements, elementEnd, outside, border, weight, mark, stamp } = this;
    for (let at = 0; at < nodes.length; at++) {
      const node = nodes[at];
      for (let k = start[node]; k < elementEnd[node]; k++) {
        const element = elements[k];
        outside[element] =
          (mark[element] === stamp ? outside[element] : border[element]) - weight[node];
        mark[element] = stamp;
      }
    }
  }

  /** Drops from a node's lists what the new element covers, and bounds its degree outside that. */
  private prune(node: number, pivot: number): void {
    const { elements, neighbours, parent, outside, weight, mark, stamp } = this;
    const first = this.start[node];
    let degree = 0;
    let hash = 0;
    let elementEnd = first;
    for (let k = first; k < this.elementEnd[node]; k++) {
      const element = elements[k];
      if (outside[element] === 0) parent[element] = pivot;
      if (parent[element] >= 0) continue;
      degree += outside[element];
      hash = (hash + (elements[elementEnd++] = element)) | 0;
    }
    let neighbourEnd = first;
    for (let k = first; k < this.neighbourEnd[node]; k++) {
      const other = neighbours[k];
      if (weight[other] === 0 || mark[other] === stamp) continue;
      degree += weight[other];
      hash = (hash + (neighbours[neighbourEnd++] = other)) | 0;
    }
    if (elementEnd === first && neighbourEnd === first) {
      this.pivots[pivot] += weight[node];
      this.border[pivot] -= weight[node];
      this.mergedInto[node] = pivot;
      weight[node] = 0;
      return;
    }
    elements[elementEnd] = pivot;
    this.elementEnd[node] = elementEnd + 1;
    this.neighbourEnd[node] = neighbourEnd;
    this.degree[node] = Math.min(this.degree[node], degree);
    hash = this.hash[node] = (hash >>> 1) % weight.length;
    this.nextWithHash[node] = this.firstWithHash[hash];
    this.firstWithHash[hash] = node;
  }

  private mergeTwins(hash: number): void {
    const { nextWithHash: next, weight } = this;
    for (let node = this.firstWithHash[hash]; node >= 0 && next[node] >= 0; node = next[node]) {
      this.stamp++;
      this.remark(node, true);
      for (let before = node, other = next[node]; other >= 0; other = next[other]) {
        if (this.listLength(other) === this.listLength(node) && this.remark(other, false)) {
          weight[node] += weight[other];
          weight[other] = 0;
          this.mergedInto[other] = node;
          next[before] = next[other];
        } else before = other;
      }
    }
    this.firstWithHash[hash] = -1;
  }

  private listLength(node: number): number {
    return this.elementEnd[node] + this.neighbourEnd[node] - 2 * this.start[node];
  }

  /** Whether all on a node's lists is marked; with `marks`, it makes that so. */
  private remark(node: number, marks: boolean): boolean {
    const { elements, neighbours, start, mark, stamp } = this;
    for (let k = start[node]; k < this.elementEnd[node]; k++)
      if (marks) mark[elements[k]] = stamp;
      else if (mark[elements[k]] !== stamp) return false;
    for (let k = start[node]; k < this.neighbourEnd[node]; k++)
      if (marks) mark[neighbours[k]] = stamp;
      else if (mark[neighbours[k]] !== stamp) return false;
    return true;
  }
}

/** `graph` is symmetric and has no diagonal. */
export function eliminateByDegree(graph: Pattern): Elimination {
  // Nodes with very many neighbours would make each step slow. They form one last element.
  const isDense = (node: number): boolean => rowLength(graph, node) > 10 * Math.sqrt(graph.rows);
  const quotient = new QuotientGraph(graph, isDense);
  quotient.eliminateAll();
  const { order, mergedInto, parent, pivots, border } = quotient;
  const [root, ...others] = Array.from(parent.keys()).filter(isDense);
  if (root !== undefined) {
    for (const node of others) mergedInto[node] = root;
    for (const element of order) if (parent[element] < 0) parent[element] = root;
    pivots[root] = others.length + 1;
    order.push(root);
  }
  return { order, mergedInto, parent, pivots, border };
}
