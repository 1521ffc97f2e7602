/** A directed graph over any objects. */
export class Graph<Node> {
  private readonly successors = new Map<Node, Node[]>();

  add(from: Node, to: Node): void {
    if (!this.successors.get(from)?.push(to)) this.successors.set(from, [to]);
  }

  after(node: Node): readonly Node[] {
    return this.successors.get(node) ?? [];
  }

  /** Adds `seeds` and all they lead to. */
  spread(seeds: Iterable<Node>, reached = new Set<Node>()): Set<Node> {
    const pending = [...seeds];
    while (pending.length > 0) {
      const node = pending.pop()!;
      if (reached.has(node)) continue;
      reached.add(node);
      for (const next of this.after(node)) pending.push(next);
    }
    return reached;
  }
}
