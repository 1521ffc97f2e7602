// Copies JavaScript's objects into a kernel's memory, and checks what the kernel assumes of them.
import { ADDRESS, FAILURE, HEADER } from "./kernel-format.js";
import type { Content, Transfer } from "./kernel-format.js";
import type { Workspace } from "./workspace.js";

/** Rough processor cycles for copying, each way. */
export const COPY_COST = { object: 150, field: 30, item: 3, typedItem: 0.4 };

export interface Copy {
  readonly original: object;
  readonly layout: Transfer;
  readonly address: number;
}

export type List = unknown[] | Float64Array;

const GIVING_UP = new Error("The kernel gives up");

/** Ends the attempt in the same way as a kernel's guard does. */
export function giveUp(workspace: Workspace, failure: number = FAILURE.irregular): never {
  workspace.write(ADDRESS.failure, failure);
  throw GIVING_UP;
}

export const itemSize = ({ items }: Transfer): number =>
  items === "integer" || typeof items === "number" ? 4 : 8;

function kindOf(list: object): unknown {
  return Array.isArray(list)
    ? "Array"
    : ArrayBuffer.isView(list) && (list as Float64Array)[Symbol.toStringTag];
}

export class Inputs {
  readonly copies: Copy[] = [];
  cost = 0;
  private readonly otherTexts: string[] = [];
  private readonly known = new Map<unknown, Copy>();

  constructor(
    readonly workspace: Workspace,
    readonly layouts: readonly Transfer[],
    private readonly ownTexts: readonly string[] = [],
  ) {}

  put(content: Content, value: unknown, at: number): void {
    const { workspace } = this;
    if (typeof content === "number") workspace.write(at, this.copy(this.layouts[content], value));
    else if (typeof value === content) workspace.reals[at >> 3] = Number(value);
    else if (content === "text" && typeof value === "string") workspace.reals[at >> 3] = this.positionOf(value);
    else giveUp(workspace);
  }

  private positionOf(text: string): number {
    const position = this.ownTexts.indexOf(text);
    return position >= 0 ? position : this.ownTexts.length + this.otherTexts.push(text) - 1;
  }

  textAt(position: number): string {
    return this.ownTexts[position] ?? this.otherTexts[position - this.ownTexts.length];
  }

  /** Returns the address of the copy. */
  copy(layout: Transfer, original: unknown): number {
    const { workspace } = this;
    const known = this.known.get(original);
    if (known?.layout === layout) return known.address;
    if (typeof original !== "object" || original === null) giveUp(workspace);
    const { fields, kinds, isWritten } = layout;
    if (known && (isWritten || known.layout.isWritten)) giveUp(workspace);
    if (
      (kinds && !kinds.includes(kindOf(original) as string)) ||
      (isWritten && !Object.isExtensible(original))
    )
      giveUp(workspace);

    const length = fields ? fields.length : (original as List).length;
    const address = this.allocate(
      length,
      fields || layout.items !== undefined ? itemSize(layout) : 0,
    );
    const copy = { original, layout, address };
    workspace.write(address + HEADER.origin, this.copies.push(copy));
    if (!known) this.known.set(original, copy);
    this.cost += COPY_COST.object + COPY_COST.field * (fields?.length ?? 0);
    const data = address + HEADER.size;
    if (!fields) this.copyItems(layout, original as List, data);
    else
      for (let k = 0; k < length; k++)
        this.put(fields[k][1], (original as Record<string, unknown>)[fields[k][0]], data + 8 * k);
    return address;
  }

  /** Gives up where a typed array that is written shares memory with another, or with another thread. */
  checkApart(): void {
    const sharers = new Map<ArrayBufferLike, Copy[]>();
    const typed = this.copies.filter(({ original }) => ArrayBuffer.isView(original));
    const viewOf = ({ original }: Copy): Float64Array => original as Float64Array;
    if (typed.length > 1 || typed[0]?.layout.isWritten)
      for (const copy of typed) if (copy.layout.isWritten) sharers.set(viewOf(copy).buffer, []);
    if (sharers.size > 0) for (const copy of typed) sharers.get(viewOf(copy).buffer)?.push(copy);
    for (const [buffer, copies] of sharers) {
      if (buffer[Symbol.toStringTag] !== "ArrayBuffer") giveUp(this.workspace);
      let [end, writtenEnd] = [0, 0];
      for (const copy of copies.sort((a, b) => viewOf(a).byteOffset - viewOf(b).byteOffset)) {
        const { byteOffset, byteLength } = viewOf(copy);
        if (byteOffset < (copy.layout.isWritten ? end : writtenEnd)) giveUp(this.workspace);
        end = Math.max(end, byteOffset + byteLength);
        if (copy.layout.isWritten) writtenEnd = end;
      }
    }
  }

  private allocate(length: number, size: number): number {
    const { workspace } = this;
    const address = workspace.read(ADDRESS.heapTop);
    const end = address + HEADER.size + 16 * Math.ceil((length * size) / 16);
    if (end > workspace.heapSize) giveUp(workspace, FAILURE.heapFull);
    workspace.write(ADDRESS.heapTop, end);
    workspace.write(address + HEADER.length, length);
    workspace.write(address + HEADER.capacity, length);
    workspace.write(address + HEADER.data, address + HEADER.size);
    return address;
  }

  private copyItems(layout: Transfer, list: List, data: number): void {
    const { workspace } = this;
    const { items } = layout;
    const { length } = list;
    if (items === undefined) return;
    if (!Array.isArray(list)) {
      this.cost += COPY_COST.typedItem * length;
      if (items === "integer") return workspace.words.set(list, data >> 2);
      return items === "number" ? workspace.reals.set(list, data >> 3) : giveUp(workspace);
    }
    this.cost += COPY_COST.item * length;
    if (items === "number")
      return copyNumbers(list, workspace.reals, data >> 3) ? undefined : giveUp(workspace);
    for (let k = 0; k < length; k++) this.put(items, list[k], data + itemSize(layout) * k);
  }
}

/** It is on its own so that V8 sees only arrays of numbers here. */
function copyNumbers(list: readonly unknown[], reals: Float64Array, start: number): boolean {
  for (let k = 0; k < list.length; k++) {
    const item = list[k];
    if (typeof item !== "number") return false;
    reals[start + k] = item;
  }
  return true;
}
