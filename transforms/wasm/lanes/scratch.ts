// The lanes' copies of a scratch list. Whether the passes really are independent is checked as they
// run. The length of a refilled copy counts the items that the pass has written, so that the check of
// bounds also catches a read of what an earlier pass left.
import { int } from "../../../src/kernel/ir.js";
import type { Layout, Value } from "../../../src/kernel/ir.js";
import type { Lanes } from "./lanes.js";
import { LaneMemory } from "./memory.js";
import type { Items } from "./memory.js";
import type { Scratch } from "./plan.js";

/** Longer lists would not fit the processor's cache once for each lane. */
export const MAX_SCRATCH = 2 ** 15;

export class ScratchCopy {
  readonly layout: Layout;
  readonly object: Value;
  private readonly length: Value;
  private readonly memory: LaneMemory;

  /** Emits the copying. */
  constructor(
    private readonly lanes: Lanes,
    readonly scratch: Scratch,
  ) {
    const { builder, width } = lanes;
    const { place, list, use } = scratch;
    const layout = {
      ...place.layout,
      stride: 8 * width,
      isIndirect: false,
      isResized: use === "refilled",
    };
    this.layout = layout;
    this.memory = new LaneMemory(lanes);
    this.length = builder.header(place.layout, "length", list);
    this.object = builder.value({ op: "new", layout }, [this.length], { type: "address", layout });
    builder.count(this.length, (index) =>
      this.memory.set(this.itemsAt(index), this.original(index)),
    );
  }

  startPasses(): void {
    if (this.scratch.use === "refilled") this.setLength(int(0));
  }

  /** Before a store that all lanes make at `index`. */
  noteStore(index: Value): void {
    if (this.scratch.use !== "refilled") return;
    const { builder } = this.lanes;
    const written = builder.header(this.layout, "length", this.object);
    builder.guard(builder.compute("int.below", index, this.length));
    this.setLength(
      builder.select(
        builder.compute("int.eq", index, written),
        builder.compute("int.add", index, 1),
        written,
      ),
    );
  }

  endPasses(): void {
    if (this.scratch.use !== "restored") return;
    const { lanes } = this;
    lanes.builder.count(this.length, (index) => {
      const same = lanes.compute(
        "real.eq",
        this.memory.get(this.itemsAt(index)),
        this.original(index),
      );
      lanes.builder.guard(
        lanes.builder.compute("vector.all", lanes.reduce("vector.and", same.vectors!)),
      );
    });
  }

  /** Leaves in the list what the last pass wrote. */
  finish(lastLane: number): void {
    const { lanes } = this;
    const { place, list, use } = this.scratch;
    if (use !== "refilled") return;
    this.setLength(this.length);
    lanes.builder.count(this.length, (index) => {
      const item = lanes.scalars(this.memory.get(this.itemsAt(index)), "real")[lastLane];
      lanes.builder.add({ op: "set", place }, [list, index, item]);
    });
  }

  private setLength(length: Value): void {
    this.lanes.builder.add({ op: "setHeader", layout: this.layout, field: "length" }, [
      this.object,
      length,
    ]);
  }

  private itemsAt(index: Value): Items {
    return { place: this.scratch.place, wide: this.layout, object: this.object, index };
  }

  private original(index: Value): Value {
    const { place, list } = this.scratch;
    return this.lanes.builder.value({ op: "get", place }, [list, index], place);
  }
}
