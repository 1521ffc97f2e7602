// The caller's tape as a kernel sees it, where TypeScript code runs between a push and its pop.
import { ADDRESS, FAILURE } from "./kernel-format.js";
import type { KernelSource } from "./kernel-format.js";
import { COPY_COST, giveUp } from "./kernel-inputs.js";
import type { Inputs } from "./kernel-inputs.js";
import type { Outputs } from "./kernel-outputs.js";
import type { Tape } from "./tape.js";

export class LentTape {
  cost = 0;
  private readonly lent: number;
  private readonly popped: unknown[] = [];
  private readonly pushed: [layout: number, address: number][] = [];

  /** Copies up to `window` numbers from the top. */
  constructor(
    private readonly tape: Tape,
    private readonly source: KernelSource,
    private readonly inputs: Inputs,
    window: number,
  ) {
    this.lent = source.pops ? Math.min(window, tape.top) : 0;
    const { workspace } = inputs;
    if (8 * this.lent > workspace.tapeSize) giveUp(workspace, FAILURE.tapeFull);
    workspace.reals.set(
      tape.numbers.subarray(tape.top - this.lent, tape.top),
      workspace.tapeStart >> 3,
    );
    workspace.write(ADDRESS.tapeTop, workspace.tapeStart + 8 * this.lent);
  }

  pushObject(layout: number, address: number): void {
    this.pushed.push([layout, address]);
  }

  popObject(layout: number): number {
    const own = this.pushed.pop();
    if (own) return own[1];
    this.popped.push(this.tape.popObject());
    return this.inputs.copy(this.source.layouts[layout], this.popped.at(-1));
  }

  /** Returns what puts the kernel's recording on the tape. */
  prepare(outputs: Outputs): () => void {
    const { tape, source } = this;
    const { workspace } = this.inputs;
    const start = workspace.tapeStart;
    const count = (workspace.read(ADDRESS.tapeTop) - start) / 8;
    const bottom = tape.top - this.lent;
    const objects = this.pushed.map(([layout, address]) =>
      outputs.objectAt(source.layouts[layout], address),
    );
    if (source.pushes) outputs.checkNumbers(start, count);
    if (bottom + count > tape.numbers.length) tape.grow(bottom + count);
    this.cost = COPY_COST.typedItem * (this.lent + (source.pushes ? 2 * count : 0));
    return () => {
      if (source.pushes)
        tape.numbers.set(workspace.reals.subarray(start >> 3, (start >> 3) + count), bottom);
      tape.top = bottom + count;
      for (const object of objects) tape.pushObject(object);
    };
  }

  restore(): void {
    while (this.popped.length > 0) this.tape.pushObject(this.popped.pop());
  }
}
