// The tape during one group of passes. What a pass pops itself is kept as vectors. Entries for other
// loops lie as if the passes had run one by one, so the loop at the other end need not be in lanes.
import type { Instruction, InstructionOf, Type, Value } from "../../../src/kernel/ir.js";
import { guardTape, moveTape, TAPE_ENTRY } from "../passes/expand-objects.js";
import type { Spot } from "../passes/expand-objects.js";
import type { Lanes, Spread } from "./lanes.js";
import { LaneMemory } from "./memory.js";
import type { Plan } from "./plan.js";

export class LaneTape {
  private readonly memory: LaneMemory;
  /** Where each lane's entry lies, for the pushes or pops that other loops share. */
  private readonly spots = new Map<Instruction, Spot[]>();
  private readonly waiting: { spots: Spot[]; value: Spread; type: Type }[] = [];
  private readonly poppedBytes: number;

  /** `order` has the pass of each lane. */
  constructor(
    private readonly lanes: Lanes,
    private readonly plan: Plan,
    order: readonly number[],
  ) {
    const { builder } = lanes;
    const { recorded } = plan;
    const count = lanes.width * recorded.length;
    const pops = recorded[0]?.op === "pop";
    this.memory = new LaneMemory(lanes);
    this.poppedBytes = pops ? count * TAPE_ENTRY : 0;
    if (count === 0) return;
    const top = moveTape(builder, pops ? 0 : count * TAPE_ENTRY);
    const base = builder.compute("address.add", top, -this.poppedBytes);
    if (recorded.some((it) => it.op === "pop" && it.cell.isShared)) guardTape(builder, base);
    const spot = (entry: number): Spot => ({
      base,
      offset: TAPE_ENTRY * (pops ? count - 1 - entry : entry),
    });
    recorded.forEach((it, k) =>
      this.spots.set(
        it,
        order.map((pass) => spot(pass * recorded.length + k)),
      ),
    );
  }

  push(it: InstructionOf<"push">, value: Spread): void {
    const { lanes } = this;
    const [{ type }] = it.args;
    const spots = this.spots.get(it);
    if (spots) return void this.waiting.push({ spots, value, type });
    const parts = this.plan.variance.has(it.cell) ? lanes.parts(value, type) : [value as Value];
    this.move(parts.length, 1).forEach(({ base, offset }, k) =>
      lanes.builder.add({ op: "store", offset }, [base, parts[k]]),
    );
  }

  pop(it: InstructionOf<"pop">): Spread {
    const { lanes } = this;
    const [result] = it.results;
    const spots = this.spots.get(it);
    if (spots) return this.memory.load(spots, result.type);
    const isVarying = this.plan.variance.has(it.cell);
    const types = isVarying ? lanes.partTypes(result.type) : [result.type];
    const parts = this.move(types.length, -1).map(({ base, offset }, k) =>
      lanes.builder.value({ op: "load", offset }, [base], { ...result, type: types[k] }),
    );
    return isVarying ? lanes.fromParts(parts) : parts[0];
  }

  /** The entries for other loops have waited, so that two neighbours can go as one vector in each lane. */
  finish(): void {
    const { lanes, waiting } = this;
    const { builder } = lanes;
    if (this.poppedBytes > 0) moveTape(builder, -this.poppedBytes);
    while (waiting.length > 0) {
      const { spots, value, type } = waiting.shift()!;
      if (type !== "real" || waiting[0]?.type !== "real") {
        this.memory.store(spots, value, type);
        continue;
      }
      const [first, second] = [value, waiting.shift()!.value].map((it) => lanes.vectors(it));
      spots.forEach(({ base, offset }, lane) => {
        const pair = builder.compute(
          lane & 1 ? "vector.highs" : "vector.lows",
          first[lane >> 1],
          second[lane >> 1],
        );
        builder.add({ op: "store", offset }, [base, pair]);
      });
    }
  }

  /** A lone entry takes a vector's room, so that the vectors after it stay aligned. */
  private move(parts: number, direction: number): Spot[] {
    const bytes = TAPE_ENTRY * (parts > 1 ? this.lanes.width : 2);
    const base = moveTape(this.lanes.builder, direction * bytes);
    return Array.from({ length: parts }, (_, k) => ({ base, offset: (k * bytes) / parts }));
  }
}
