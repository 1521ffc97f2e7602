// Finds the values that may differ from lane to lane. All others are computed once for all lanes.
import type { Cell, Instruction, Layout, Place, Value } from "../../../src/kernel/ir.js";
import { sourcesOf } from "../../../src/kernel/walk.js";
import { NoLanes } from "./refusal.js";

/** Lanes agree on these, or the kernel starts again without lanes: the rows of a table are mostly of one length. */
export const isPresumedAlike = (it: Instruction): boolean =>
  it.op === "header" || (it.op === "compute" && it.operator === "int.alike");

export class Variance {
  private readonly varying: Set<Value | Place | Cell>;

  /** Each lane has its own items in the objects of `wide` layouts. */
  constructor(
    body: readonly Instruction[],
    seeds: Iterable<Value | Cell>,
    private readonly wide: ReadonlySet<Layout>,
  ) {
    this.varying = new Set(seeds);
    for (let size = -1; size < this.varying.size;) {
      size = this.varying.size;
      this.visit(body, false);
    }
  }

  readonly has = (subject: Value | Place | Cell): boolean => this.varying.has(subject);

  private visit(body: readonly Instruction[], isMasked: boolean): void {
    for (const it of body) {
      const takesVarying = it.args.some(this.has);
      for (const block of it.blocks)
        this.visit(block.body, isMasked || (it.op === "if" && takesVarying));
      this.check(it, takesVarying, isMasked);
      if (it.op === "push" && takesVarying) this.varying.add(it.cell);
      if ("place" in it && this.wide.has(it.place.layout))
        if (it.place.type === "real" || takesVarying || (isMasked && it.op === "set"))
          this.varying.add(it.place);
      for (const value of [...it.params, ...it.results]) {
        if (!this.varies(it, value, takesVarying)) continue;
        if (this.wide.has(value.layout!))
          throw new NoLanes("its passes choose between objects that they make");
        this.varying.add(value);
      }
    }
  }

  private varies(it: Instruction, value: Value, takesVarying: boolean): boolean {
    if (isPresumedAlike(it)) return false;
    if (it.op === "pop") return this.has(it.cell);
    if (it.op === "get") return takesVarying || this.has(it.place);
    return (it.op === "if" && takesVarying) || sourcesOf(it, value).some(this.has);
  }

  private check(it: Instruction, takesVarying: boolean, isMasked: boolean): void {
    if (it.op === "loop" && it.blocks.some(({ yields }) => this.has(yields.at(-1)!)))
      throw new NoLanes("the length of an inner loop differs from pass to pass");
    if (it.op === "resize" && (takesVarying || isMasked))
      throw new NoLanes("its passes make lists that differ in length");
  }
}
