// Reads what a kernel has made and changed. Nothing of JavaScript's is changed before `commit`.
import { HEADER } from "./kernel-format.js";
import type { Content, Transfer } from "./kernel-format.js";
import { COPY_COST, giveUp, itemSize } from "./kernel-inputs.js";
import type { Inputs, List } from "./kernel-inputs.js";
import type { Exports, Workspace } from "./workspace.js";

type Fields = Record<string, unknown>;

export class Outputs {
  cost = 0;
  private readonly workspace: Workspace;
  private made: Map<number, object> | undefined;
  private readonly writes: (() => void)[] = [];

  constructor(
    private readonly inputs: Inputs,
    private readonly kernel: Exports,
  ) {
    this.workspace = inputs.workspace;
    for (const { original, layout, address } of inputs.copies)
      if (layout.isWritten) this.prepare(original, layout, address);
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
    if (origin > 0) return this.inputs.copies[origin - 1].original;
    let object = (this.made ??= new Map()).get(address);
    if (!object) {
      const Made = (globalThis as unknown as Record<string, new (length: number) => object>)[
        layout.makes!
      ];
      object = layout.fields
        ? {}
        : layout.makes === "Array"
          ? []
          : new Made(workspace.read(address + HEADER.length));
      this.made.set(address, object);
      this.prepare(object, layout, address);
    }
    return object;
  }

  /** A NaN may stand where JavaScript has a gap, or the 0 of a guarded product. */
  checkNumbers(address: number, count: number): void {
    if (count > 0 && this.kernel.hasNaN(address, count)) giveUp(this.workspace);
  }

  commit(): void {
    for (const write of this.writes) write();
  }

  private prepare(target: object, layout: Transfer, address: number): void {
    const { workspace } = this;
    const { fields, items } = layout;
    this.cost += COPY_COST.object + COPY_COST.field * (fields?.length ?? 0);
    if (fields) {
      const values = fields.map(([, content], k) =>
        this.take(content, address + HEADER.size + 8 * k),
      );
      return void this.writes.push(() => assignFields(target as Fields, fields, values));
    }
    const length = workspace.read(address + HEADER.length);
    const data = workspace.read(address + HEADER.data);
    const list = target as List;
    this.cost += length * (Array.isArray(list) ? COPY_COST.item : 2 * COPY_COST.typedItem);
    if (items === undefined) {
      if (length > list.length) giveUp(workspace);
      if (Array.isArray(list)) this.writes.push(() => (list.length = length));
    } else if (items === "integer" || items === "number") {
      if (items === "number") this.checkNumbers(data, length);
      const [all, start] =
        items === "number" ? [workspace.reals, data >> 3] : [workspace.words, data >> 2];
      const numbers = all.subarray(start, start + length);
      this.writes.push(() =>
        Array.isArray(list) ? assignNumbers(list, numbers) : list.set(numbers),
      );
    } else {
      const values = Array.from({ length }, (_, k) =>
        this.take(items, data + itemSize(layout) * k),
      );
      this.writes.push(() => Object.assign(list, values, { length }));
    }
  }
}

function assignFields(
  target: Fields,
  fields: NonNullable<Transfer["fields"]>,
  values: unknown[],
): void {
  fields.forEach(([key], k) => {
    if (!Object.is(target[key], values[k])) target[key] = values[k];
  });
}

function assignNumbers(list: unknown[], numbers: ArrayLike<number>): void {
  if (list.length > numbers.length) list.length = numbers.length;
  for (let k = 0; k < numbers.length; k++) list[k] = numbers[k];
}
