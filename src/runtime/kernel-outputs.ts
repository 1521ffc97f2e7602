// Reads what a kernel has made and changed. Nothing of JavaScript's is changed before `commit`.
import { HEADER } from "./kernel-format.js";
import type { Content, Transfer } from "./kernel-format.js";
import { COPY_COST, giveUp, itemSize } from "./kernel-inputs.js";
import type { Copy, Inputs, List } from "./kernel-inputs.js";
import type { Exports, Workspace } from "./workspace.js";

export class Outputs {
  cost = 0;
  private readonly workspace: Workspace;
  /** The objects that the kernel has made, by address. They are filled by `commit`. */
  private readonly made = new Map<number, Copy>();

  constructor(
    private readonly inputs: Inputs,
    private readonly kernel: Exports,
  ) {
    this.workspace = inputs.workspace;
    for (const copy of inputs.written) this.check(copy);
  }

  take(content: Content, at: number): unknown {
    const { workspace } = this;
    if (typeof content === "number")
      return this.objectAt(this.inputs.layouts[content], workspace.read(at));
    const value = workspace.reals[at >> 3];
    if (Number.isNaN(value)) giveUp(workspace);
    if (content === "text") return this.inputs.textAt(value);
    return content === "boolean" ? value !== 0 : value;
  }

  objectAt(layout: Transfer, address: number): object {
    const { workspace } = this;
    if (address === 0) giveUp(workspace);
    const origin = workspace.read(address + HEADER.origin);
    if (origin > 0) return this.inputs.originals[origin - 1];
    let copy = this.made.get(address);
    if (!copy) {
      const Made = (globalThis as unknown as Record<string, new (length: number) => object>)[
        layout.makes!
      ];
      const length = workspace.read(address + HEADER.length);
      const original = layout.fields ? {} : layout.makes === "Array" ? [] : new Made(length);
      this.made.set(address, (copy = { original, layout, address }));
      this.check(copy);
    }
    return copy.original;
  }

  /** A NaN may stand where JavaScript has a gap, or the 0 of a guarded product. */
  checkNumbers(address: number, count: number): void {
    if (count > 0 && this.kernel.hasNaN(address, count)) giveUp(this.workspace);
  }

  commit(): void {
    for (const copy of this.inputs.written) this.writeBack(copy, false);
    for (const copy of this.made.values()) this.writeBack(copy, true);
  }

  /** Does all that can fail in writing it back. */
  private check({ original, layout, address }: Copy): void {
    const { workspace } = this;
    const { fields, items } = layout;
    const length = workspace.read(address + HEADER.length);
    const data = workspace.read(address + HEADER.data);
    const perItem = fields
      ? COPY_COST.field
      : Array.isArray(original)
        ? COPY_COST.item
        : 2 * COPY_COST.typedItem;
    this.cost += COPY_COST.object + length * perItem;
    if (fields) for (let k = 0; k < length; k++) this.take(fields[k][1], data + 8 * k);
    else if (items === "number") this.checkNumbers(data, length);
    else if (items === undefined && length > (original as List).length) giveUp(workspace);
    else if (items !== undefined && items !== "integer")
      for (let k = 0; k < length; k++) this.take(items, data + itemSize(layout) * k);
  }

  private writeBack({ original, layout, address }: Copy, isNew: boolean): void {
    const { workspace } = this;
    const { fields, items } = layout;
    const length = workspace.read(address + HEADER.length);
    const data = workspace.read(address + HEADER.data);
    if (fields) {
      const record = original as Record<string, unknown>;
      for (let k = 0; k < length; k++) {
        const value = this.take(fields[k][1], data + 8 * k);
        // A field that is only read may have no setter.
        if (isNew || !Object.is(record[fields[k][0]], value)) record[fields[k][0]] = value;
      }
    } else if (Array.isArray(original)) {
      if (original.length > length) original.length = length;
      if (items === "number") assignNumbers(original, workspace.reals, data >> 3, length);
      else if (items !== undefined)
        for (let k = 0; k < length; k++)
          original[k] = this.take(items, data + itemSize(layout) * k);
    } else if (items !== undefined) {
      const [all, start] =
        items === "number" ? [workspace.reals, data >> 3] : [workspace.words, data >> 2];
      (original as Float64Array).set(all.subarray(start, start + length));
    }
  }
}

/** It is on its own so that V8 sees only arrays of numbers here. */
function assignNumbers(list: unknown[], reals: Float64Array, start: number, length: number): void {
  for (let k = 0; k < length; k++) list[k] = reals[start + k];
}
