// Collects what the lanes add to items, and then updates each item once, two neighbours at a time.
// A processor stalls where a vector is read from the halves of two stores, as it would in a stencil.
import { constant } from "../../../src/kernel/ir.js";
import type { Place, Value } from "../../../src/kernel/ir.js";
import type { Operator } from "../../../src/kernel/operators.js";
import { addAt } from "../passes/expand-objects.js";
import type { Spot } from "../passes/expand-objects.js";
import type { Lanes } from "./lanes.js";

/** One lane of a vector. */
interface Amount {
  readonly vector: Value;
  readonly half: number;
}

/** By the halves that they take of their two operands. */
const SHUFFLES: Operator[][] = [
  ["vector.lows", "vector.outer"],
  ["vector.middle", "vector.highs"],
];
const NOTHING: Amount = { vector: constant("vector", 0), half: 0 };

export class Additions {
  /** By place, base address and offset. */
  private readonly pending = new Map<Place, Map<Value, Map<number, Amount[]>>>();

  constructor(private readonly lanes: Lanes) {}

  add(place: Place, spots: readonly Spot[], vectors: readonly Value[]): void {
    const bases = this.pending.get(place) ?? new Map<Value, Map<number, Amount[]>>();
    this.pending.set(place, bases);
    spots.forEach(({ base, offset }, lane) => {
      const items = bases.get(base) ?? new Map<number, Amount[]>();
      bases.set(base, items);
      items.set(offset, [
        ...(items.get(offset) ?? []),
        { vector: vectors[lane >> 1], half: lane & 1 },
      ]);
    });
  }

  /** Emits the additions to `place`, or to all places. */
  flush(place?: Place): void {
    for (const [held, bases] of this.pending) {
      if (place && held !== place) continue;
      for (const [base, items] of bases) this.update(base, items);
      this.pending.delete(held);
    }
  }

  private update(base: Value, items: Map<number, Amount[]>): void {
    const { lanes } = this;
    const { builder } = lanes;
    // An odd item is left at the end that the group before has written, whose store can then be forwarded.
    const step = lanes.isRising ? -8 : 8;
    for (const offset of [...items.keys()].sort((a, b) => (a - b) * step)) {
      const own = items.get(offset);
      if (!own) continue;
      const other = items.get(offset + step);
      items.delete(offset + step);
      if (other) {
        const vectors = step > 0 ? this.paired(own, other) : this.paired(other, own);
        addAt(
          builder,
          { base, offset: Math.min(offset, offset + step) },
          lanes.reduce("vector.add", vectors),
        );
      } else {
        const amounts = own.map(({ vector, half }) =>
          builder.compute(half ? "vector.high" : "vector.low", vector),
        );
        addAt(builder, { base, offset }, lanes.reduce("real.add", amounts));
      }
    }
  }

  private paired(lows: Amount[], highs: Amount[]): Value[] {
    const whole = lows.filter(
      (a) => a.half === 0 && highs.some((b) => b.half === 1 && b.vector === a.vector),
    );
    const intact = new Set(whole.map(({ vector }) => vector));
    const [left, right] = [lows, highs].map((amounts, half) => {
      const rest = [...amounts];
      for (const vector of intact)
        rest.splice(
          rest.findIndex((it) => it.vector === vector && it.half === half),
          1,
        );
      return rest;
    });
    const shuffled = (left.length > right.length ? left : right).map((_, k) => {
      const [a, b] = [left[k] ?? NOTHING, right[k] ?? NOTHING];
      return this.lanes.builder.compute(SHUFFLES[a.half][b.half], a.vector, b.vector);
    });
    return [...intact, ...shuffled];
  }
}
