// Chooses which values to record and which to compute again, as a minimum cut (Dinic's algorithm).

export interface Candidate<T> {
  readonly item: T;
  /** The candidates that computing it again needs. */
  readonly inputs: readonly T[];
  /** `Infinity` where it cannot be computed again. */
  readonly computeCost: number;
  readonly recordCost: number;
  readonly isNeeded: boolean;
}

/** The items to compute again; every other item that is needed, or that those need, is recorded. */
export function cheapestRecomputation<T>(candidates: readonly Candidate<T>[]): Set<T> {
  // Each item is two nodes, "made" and "available". Those on the sink's side are so in the reverse sweep.
  const index = new Map(candidates.map(({ item }, k) => [item, 2 * k]));
  const source = 2 * candidates.length;
  const network = new Network(source + 2);
  candidates.forEach(({ inputs, computeCost, recordCost, isNeeded }, k) => {
    network.connect(source, 2 * k, computeCost);
    network.connect(2 * k, 2 * k + 1, recordCost);
    for (const input of inputs) network.connect(index.get(input)! + 1, 2 * k, Infinity);
    if (isNeeded) network.connect(2 * k + 1, source + 1, Infinity);
  });
  const level = network.saturate(source, source + 1);
  return new Set(candidates.filter((_, k) => level[2 * k] < 0).map(({ item }) => item));
}

class Network {
  private readonly edgesFrom: number[][];
  /** Edge `e ^ 1` is the reverse of edge `e`. */
  private readonly target: number[] = [];
  private readonly room: number[] = [];

  constructor(size: number) {
    this.edgesFrom = Array.from({ length: size }, () => []);
  }

  connect(from: number, to: number, capacity: number): void {
    this.edgesFrom[from].push(this.target.push(to) - 1);
    this.edgesFrom[to].push(this.target.push(from) - 1);
    this.room.push(capacity, 0);
  }

  /** Sends a maximum flow; nodes that the source then cannot reach have a negative level. */
  saturate(source: number, sink: number): Int32Array {
    for (;;) {
      const level = new Int32Array(this.edgesFrom.length).fill(-1);
      level[source] = 0;
      const queue = [source];
      for (const node of queue)
        for (const edge of this.edgesFrom[node])
          if (this.room[edge] > 0 && level[this.target[edge]] < 0) {
            level[this.target[edge]] = level[node] + 1;
            queue.push(this.target[edge]);
          }
      if (level[sink] < 0) return level;
      this.block(source, sink, level);
    }
  }

  private block(source: number, sink: number, level: Int32Array): void {
    const next = new Int32Array(level.length);
    let path: number[] = [];
    for (;;) {
      const node = path.length > 0 ? this.target[path.at(-1)!] : source;
      const edge = this.edgesFrom[node][next[node]];
      if (node === sink) {
        const amount = path.reduce((least, it) => Math.min(least, this.room[it]), Infinity);
        for (const it of path) {
          this.room[it] -= amount;
          this.room[it ^ 1] += amount;
        }
        path = [];
      } else if (edge === undefined) {
        if (node === source) return;
        next[this.target[path.pop()! ^ 1]]++;
      } else if (this.room[edge] > 0 && level[this.target[edge]] === level[node] + 1)
        path.push(edge);
      else next[node]++;
    }
  }
}
