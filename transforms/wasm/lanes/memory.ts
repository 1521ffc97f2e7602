// Reads and writes for all lanes. Neighbouring items move as vectors, and others one by one.
import { address, constant, int, real } from "../../../src/kernel/ir.js";
import type { Layout, Part, Place, Type, Value } from "../../../src/kernel/ir.js";
import { ADDRESS } from "../../../src/runtime/kernel-format.js";
import { addAt, itemsOf, shifted } from "../passes/expand-objects.js";
import type { Spot } from "../passes/expand-objects.js";
import { Additions } from "./additions.js";
import { isUniform } from "./lanes.js";
import type { Lanes, Spread, Varying } from "./lanes.js";

const distance = (a: Spot, b: Spot): number | undefined =>
  a.base.key === b.base.key ? b.offset - a.offset : undefined;

/** An item in each lane. In a wide layout, the lanes' copies of an item lie side by side. */
export interface Items {
  readonly place: Place;
  readonly wide?: Layout;
  readonly object: Spread;
  readonly index: Spread;
  /** The lanes that are switched on, unless all are. */
  readonly mask?: Varying;
}

export class LaneMemory {
  private readonly additions: Additions;

  constructor(private readonly lanes: Lanes) {
    this.additions = new Additions(lanes);
  }

  get(items: Items): Varying {
    this.additions.flush(items.place);
    return this.load(this.locate(items, 0), items.place.type, true);
  }

  set(items: Items, value: Spread): void {
    const { type } = items.place;
    this.additions.flush(items.place);
    const spots = this.locate(items, ADDRESS.sink);
    const mask = this.maskLeft(items);
    this.store(
      spots,
      mask ? this.lanes.select(mask, value, this.load(spots, type, true), type) : value,
      type,
      true,
    );
  }

  /** Where the lanes' amounts are summed, one negation of the sum of `opposite` is cheaper. */
  add(items: Items, amount: Spread, opposite?: Spread): void {
    const { lanes } = this;
    const { builder } = lanes;
    const spots = this.locate(items, ADDRESS.sink);
    const mask = this.maskLeft(items);
    const masked = (value: Spread): Spread =>
      mask ? lanes.select(mask, value, real(0), "real") : value;
    if (spots.some((spot) => distance(spots[0], spot) !== 0))
      return this.additions.add(items.place, spots, lanes.vectors(masked(amount)));
    const sum = lanes.sum(masked(opposite ?? amount));
    addAt(builder, spots[0], opposite ? builder.compute("real.neg", sum) : sum);
  }

  /** Emits the additions that are waiting. They must not wait past the start or the end of a block. */
  flush(place?: Place): void {
    this.additions.flush(place);
  }

  load(spots: readonly Spot[], type: Type, isItem = false): Varying {
    const { lanes } = this;
    const load = ({ base, offset }: Spot, to: Type, part?: Part, ...rest: Value[]): Value =>
      lanes.builder.value(
        { op: "load", offset, part, isShort: isItem && to === "int" },
        [base, ...rest],
        { type: to },
      );
    if (type !== "real") return { scalars: spots.map((spot) => load(spot, type)) };
    const vectors = lanes.pairs((lane) => {
      const [low, high] = spots.slice(lane);
      return distance(low, high) === 8
        ? load(low, "vector")
        : load(high, "vector", "high", load(low, "vector", "low"));
    });
    return { vectors };
  }

  store(spots: readonly Spot[], value: Spread, type: Type, isItem = false): void {
    const { lanes } = this;
    const store = ({ base, offset }: Spot, content: Value, part?: Part): unknown =>
      lanes.builder.add({ op: "store", offset, part, isShort: isItem && type === "int" }, [
        base,
        content,
      ]);
    if (type !== "real")
      return lanes.scalars(value, type).forEach((it, lane) => store(spots[lane], it));
    lanes.vectors(value).forEach((vector, k) => {
      const [low, high] = spots.slice(2 * k);
      if (distance(low, high) === 8) return store(low, vector);
      store(low, vector, "low");
      return store(high, vector, "high");
    });
  }

  /** The mask, where `locate` has not already sent the idle lanes elsewhere. */
  private maskLeft({ object, index, mask }: Items): Varying | undefined {
    return isUniform(object) && isUniform(index) ? mask : undefined;
  }

  private locate(items: Items, idle: number): Spot[] {
    const { lanes } = this;
    const { builder } = lanes;
    const { place, wide, object, index, mask } = items;
    const layout = wide ?? place.layout;
    const objects = lanes.scalars(object, "address");
    const lengths = objects.map((it) =>
      layout.isRecord ? int(2 ** 31) : builder.header(layout, "length", it),
    );
    const { common, scalars } = this.normalised(index);
    const spots = lanes.each((lane): Spot => {
      const steps =
        scalars[lane].constant === undefined ? [scalars[lane], common] : [common, scalars[lane]];
      const { base, offset } = steps.reduce(
        (spot, step) => shifted(builder, spot, step, layout.stride),
        itemsOf(builder, layout, objects[lane]),
      );
      return { base, offset: offset + (wide ? lane * place.layout.stride : 0) };
    });
    const indices = lanes.scalars(index, "int");
    const isUnmasked = !mask || this.maskLeft(items);
    if (isUnmasked && layout.isRecord) return spots;
    if (isUnmasked && common.constant !== undefined) {
      indices.forEach((it, lane) => builder.guard(builder.compute("int.below", it, lengths[lane])));
      return spots;
    }
    if (isUnmasked) {
      // One check for all lanes, whose limit does not change while only the common part moves.
      const [low, high] = (["min", "max"] as const).map((end) =>
        scalars.reduce((a, b) => builder[end](a, b)),
      );
      const span = builder.compute("int.sub", high, low);
      const shortest = lengths.reduce((a, b) => builder.min(a, b));
      const room =
        span.constant === 0
          ? shortest
          : builder.max(builder.compute("int.sub", shortest, span), int(0));
      builder.guard(builder.compute("int.below", builder.compute("int.add", common, low), room));
      return spots;
    }
    const flags = lanes.scalars(mask, "flag");
    return spots.map(({ base, offset }, lane) => {
      const reached = builder.select(flags[lane], indices[lane], constant("int", -1));
      const isInside = builder.compute("int.below", reached, lengths[lane]);
      builder.guard(
        builder.compute("flag.not", builder.compute("flag.xor", flags[lane], isInside)),
      );
      return {
        base: builder.select(
          flags[lane],
          builder.compute("address.add", base, offset),
          address(idle),
        ),
        offset: 0,
      };
    });
  }

  /** The same index, with no negative constant among its lanes' own parts. */
  private normalised(index: Spread): ReturnType<Lanes["terms"]> {
    const { builder } = this.lanes;
    const { common, scalars } = this.lanes.terms(index);
    const least = Math.min(0, ...scalars.map((it) => it.constant ?? 0));
    return {
      common: builder.compute("int.add", common, least),
      scalars: scalars.map((it) => builder.compute("int.sub", it, least)),
    };
  }
}
