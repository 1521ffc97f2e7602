// Runs a region of generated code in WebAssembly, as a transaction: the kernel works on copies, and
// either all its results are written back or nothing is, and then the TypeScript code runs.
import { ADDRESS, CALL_COST, FAILURE } from "./kernel-format.js";
import type { KernelSource } from "./kernel-format.js";
import { giveUp, Inputs } from "./kernel-inputs.js";
import { Outputs } from "./kernel-outputs.js";
import { LentTape } from "./kernel-tape.js";
import { notePeak, tapeLimit } from "./tape.js";
import type { Tape } from "./tape.js";
import { engine, enlargeWorkspace, workspaceFor } from "./workspace.js";
import type { Exports, Workspace } from "./workspace.js";

/** How many calls a kernel sits out after it has first declined. Each further time multiplies that. */
const FIRST_REST = 16;
const REST_GROWTH = 4;

/** An object's getter or setter may call generated code while the one memory is in use. */
let isBusy = false;

/** It returns the outputs. */
type Commit = () => unknown[];

function bytesOf(base64: string): Uint8Array {
  const text = (globalThis as unknown as { atob(text: string): string }).atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}

export class Kernel {
  private module: object | undefined;
  private isUnavailable = false;
  private lentTape: LentTape | undefined;
  private window = 1024;
  private barred = 0;
  private size = 0;
  private declinedSize = -Infinity;
  private rest = 0;
  private nextRest = FIRST_REST;

  constructor(private readonly source: KernelSource) {}

  /** Whether `run` is worth trying. `size` is any number that grows with the work. */
  accepts(size: number): boolean {
    if (!(size > this.declinedSize) && this.rest-- > 0) return false;
    this.size = size;
    return !this.isUnavailable;
  }

  /** The outputs, or `false` if nothing has been done. */
  run(given: readonly unknown[], tape?: Tape): false | unknown[] {
    if (isBusy) return false;
    isBusy = true;
    try {
      const commit = this.prepare(given, tape);
      if (!commit) return (this.startRest(), false);
      if (!(this.size > this.declinedSize))
        [this.declinedSize, this.nextRest] = [-Infinity, FIRST_REST];
      return commit();
    } finally {
      isBusy = false;
      this.lentTape = undefined;
    }
  }

  private startRest(): void {
    this.declinedSize = Math.max(this.declinedSize, this.size || 0);
    this.rest = this.nextRest;
    this.nextRest = Math.min(REST_GROWTH * this.nextRest, 2 ** 30);
  }

  /** Returns what writes the results back, unless the kernel declines. */
  private prepare(given: readonly unknown[], tape?: Tape): Commit | undefined {
    let workspace = this.compile() ? workspaceFor(tapeLimit()) : undefined;
    for (; workspace; workspace = workspaceFor(tapeLimit())) {
      try {
        return this.attempt(workspace, given, tape);
      } catch (error) {
        this.lentTape?.restore();
        // Whatever else was thrown, the TypeScript code will meet it again.
        const reported = workspace.read(ADDRESS.failure);
        const isTrap = reported > 0 || (error as Error | undefined)?.name === "RuntimeError";
        if (!isTrap || !this.recover(reported, workspace, tape)) break;
      }
    }
    return undefined;
  }

  /** Whether another attempt may get further. */
  private recover(failure: number, workspace: Workspace, tape?: Tape): boolean {
    if (failure === FAILURE.heapFull) return enlargeWorkspace(workspace, "heap", tapeLimit());
    if (failure === FAILURE.tapeFull) return enlargeWorkspace(workspace, "tape", tapeLimit());
    if (failure === FAILURE.irregular) return false;
    if (failure === FAILURE.tapeEmpty) {
      if (this.window >= tape!.top) return false;
      this.window *= 8;
    } else this.barred |= 1 << (failure - FAILURE.lanes);
    return true;
  }

  private attempt(
    workspace: Workspace,
    given: readonly unknown[],
    tape?: Tape,
  ): Commit | undefined {
    const { source } = this;
    workspace.reset(Math.max(source.inputs.length, source.outputs.length));
    workspace.write(ADDRESS.barred, this.barred);
    const kernel = this.instanceIn(workspace);
    const inputs = new Inputs(workspace, source.layouts, source.texts);
    source.inputs.forEach((content, k) => inputs.put(content, given[k], ADDRESS.slots + 8 * k));
    const lent = (this.lentTape = tape && new LentTape(tape, source, inputs, this.window));
    inputs.checkApart();
    const checked = inputs.originals.length;

    kernel.run();

    if (inputs.originals.length > checked) inputs.checkApart();
    if (!lent && workspace.read(ADDRESS.tapeTop) !== workspace.tapeStart) giveUp(workspace);
    const outputs = new Outputs(inputs, kernel);
    const results = source.outputs.map((content, k) =>
      outputs.take(content, ADDRESS.slots + 8 * k),
    );
    const record = lent?.prepare(outputs);
    // Even a finished run is dropped if it gained nothing, so that the first call rounds as later ones do.
    const saving =
      ((workspace.read(ADDRESS.saving) >>> 0) + 2 ** 32 * workspace.read(ADDRESS.saving + 4)) / 16;
    const isProfitable = saving > CALL_COST + inputs.cost + outputs.cost + (lent?.cost ?? 0);
    if (!isProfitable) return void lent?.restore();
    notePeak(workspace.read(ADDRESS.tapePeak) - workspace.tapeStart);
    return () => (record?.(), outputs.commit(), results);
  }

  /** WebAssembly may be missing, lack SIMD, or be forbidden by a content security policy. */
  private compile(): boolean {
    try {
      this.module ??= new (engine().Module)(bytesOf(this.source.code));
    } catch {
      this.isUnavailable = true;
    }
    return !this.isUnavailable;
  }

  private instanceIn({ instances, memory, reals }: Workspace): Exports {
    let exports = instances.get(this);
    if (!exports) {
      const host = {
        ...this.source.math?.(reals.subarray(ADDRESS.math >> 3, ADDRESS.slots >> 3)),
        memory,
        pushObject: (layout: number, address: number) => this.lentTape!.pushObject(layout, address),
        popObject: (layout: number) => this.lentTape!.popObject(layout),
      };
      instances.set(this, (exports = new (engine().Instance)(this.module!, { host }).exports));
    }
    return exports;
  }
}
