// Copies JavaScript's objects into a kernel's memory, and checks what the kernel assumes of them.
import { ADDRESS, FAILURE, HEADER } from "./kernel-format.js";
import type { Content, Transfer } from "./kernel-format.js";
import type { Workspace } from "./workspace.js";

/** Rough processor cycles for copying, each way. */
export const COPY_COST = { object: 350, field: 40, item: 4, typedItem: 0.6 };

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

const SMALL = 64;
const holdsObject = (field: readonly [string, Content]): boolean => typeof field[1] === "number";

/** Whether one of these views of a buffer is written and meets another. */
function overlap(copies: Copy[]): boolean {
  const viewOf = ({ original }: Copy): Float64Array => original as Float64Array;
  let [end, writtenEnd] = [0, 0];
  for (const copy of copies.sort((a, b) => viewOf(a).byteOffset - viewOf(b).byteOffset)) {
    const { byteOffset, byteLength } = viewOf(copy);
    if (byteOffset < (copy.layout.isWritten ? end : writtenEnd)) return true;
    end = Math.max(end, byteOffset + byteLength);
    if (copy.layout.isWritten) writtenEnd = end;
  }
  return false;
}

export class Inputs {
  readonly written: Copy[] = [];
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
    else if (content === "number" && typeof value === "number") workspace.reals[at >> 3] = value;
    else if (content === "boolean" && typeof value === "boolean")
      workspace.reals[at >> 3] = Number(value);
    else if (content === "text" && typeof value === "string")
      workspace.reals[at >> 3] = this.positionOf(value);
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
    const { fields, kinds, items, isWritten } = layout;
    if (typeof original !== "object" || original === null) giveUp(workspace);
    if (kinds && !kinds.includes(kindOf(original) as string)) giveUp(workspace);
    const length = fields ? fields.length : (original as List).length;
    // Noting an object takes longer than copying a small one twice.
    const isNoted =
      isWritten || length > SMALL || typeof items === "number" || fields?.some(holdsObject);
    const known = isNoted ? this.known.get(original) : undefined;
    if (known?.layout === layout) return known.address;
    if (isWritten && (known || !Object.isExtensible(original))) giveUp(workspace);

    const address = this.allocate(length, fields || items !== undefined ? itemSize(layout) : 0);
    const copy = { original, layout, address };
    workspace.write(address + HEADER.origin, this.copies.push(copy));
    if (isNoted && !known) this.known.set(original, copy);
    if (isWritten) this.written.push(copy);
    this.cost += COPY_COST.object + COPY_COST.field * (fields?.length ?? 0);
    const data = address + HEADER.size;
    if (!fields) this.copyItems(layout, original as List, data);
    else
      for (let k = 0; k < length; k++)
        this.put(fields[k][1], (original as Record<string, unknown>)[fields[k][0]], data + 8 * k);
    return address;
  }

  /** Gives up where an object that is written has another copy, or shares its memory with one or with another thread. */
  checkApart(): void {
    if (this.written.length === 0) return;
    const sharers = new Map<ArrayBufferLike, Copy[]>();
    for (const { original } of this.written)
      if (ArrayBuffer.isView(original)) sharers.set(original.buffer, []);
    for (const copy of this.copies) {
      const { original, layout } = copy;
      if (ArrayBuffer.isView(original)) sharers.get(original.buffer)?.push(copy);
      else if (!layout.isWritten && this.known.get(original)?.layout.isWritten)
        giveUp(this.workspace);
    }
    for (const [buffer, copies] of sharers)
      if (buffer[Symbol.toStringTag] !== "ArrayBuffer" || (copies.length > 1 && overlap(copies)))
        giveUp(this.workspace);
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
