// Copies JavaScript's objects into a kernel's memory, and checks what the kernel assumes of them.
import { ADDRESS, FAILURE, HEADER } from "./kernel-format.js";
import type { Content, Transfer } from "./kernel-format.js";
import type { Workspace } from "./workspace.js";

/** Rough processor cycles for copying, each way. */
export const COPY_COST = {
  object: 350,
  smallObject: 150,
  row: 30,
  field: 25,
  item: 3,
  typedItem: 0.6,
};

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

type Fields = NonNullable<Transfer["fields"]>;

const typedKindOf = (list: object): string =>
  ArrayBuffer.isView(list) ? (list as Float64Array)[Symbol.toStringTag] : "";

const SMALL = 64;
const holdsObjects = ({ items, fields }: Transfer): boolean =>
  fields ? fields.some((field) => typeof field[1] === "number") : typeof items === "number";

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
  /** All that has been copied, by its `origin` less 1. */
  readonly originals: object[] = [];
  private readonly views: Copy[] = [];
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
    const isArray = Array.isArray(original);
    if (kinds && !kinds.includes(isArray ? "Array" : typedKindOf(original))) giveUp(workspace);
    const length = fields ? fields.length : (original as List).length;
    // Noting an object takes longer than copying a small one twice.
    const isNoted = isWritten || length > SMALL || holdsObjects(layout);
    const known = isNoted ? this.known.get(original) : undefined;
    if (known?.layout === layout) return known.address;
    if (isWritten && (known || !Object.isExtensible(original))) giveUp(workspace);

    const address = this.allocate(length, fields || items !== undefined ? itemSize(layout) : 0);
    workspace.write(address + HEADER.origin, this.originals.push(original));
    const isView = kinds !== undefined && !isArray;
    if (isNoted || isView) {
      const copy = { original, layout, address };
      if (isNoted && !known) this.known.set(original, copy);
      if (isWritten) this.written.push(copy);
      if (isView) this.views.push(copy);
      this.cost += COPY_COST.object;
    } else this.cost += COPY_COST.smallObject;
    if (fields) this.copyFields(fields, original as Record<string, unknown>, address + HEADER.size);
    else this.copyItems(layout, original as List, address + HEADER.size);
    return address;
  }

  /** Gives up where an object that is written has another copy, or shares its memory with one or with another thread. */
  checkApart(): void {
    const sharers = new Map<ArrayBufferLike, Copy[]>();
    const plain = new Set<object>();
    for (const { original } of this.written)
      if (ArrayBuffer.isView(original)) sharers.set(original.buffer, []);
      else plain.add(original);
    let copies = 0;
    if (plain.size > 0)
      for (const original of this.originals) copies += Number(plain.has(original));
    if (copies > plain.size) giveUp(this.workspace);
    if (sharers.size === 0) return;
    for (const copy of this.views) sharers.get((copy.original as Float64Array).buffer)?.push(copy);
    for (const [buffer, copies] of sharers)
      if (buffer[Symbol.toStringTag] !== "ArrayBuffer" || (copies.length > 1 && overlap(copies)))
        giveUp(this.workspace);
  }

  private copyFields(fields: Fields, record: Record<string, unknown>, data: number): void {
    this.cost += COPY_COST.field * fields.length;
    for (let k = 0; k < fields.length; k++)
      this.put(fields[k][1], record[fields[k][0]], data + 8 * k);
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
    const { fields, isWritten } = (typeof items === "number" && this.layouts[items]) || {};
    if (fields?.every(([, content]) => content === "number") && !isWritten)
      return this.copyTable(
        fields.map(([name]) => name),
        list,
        data,
      );
    for (let k = 0; k < length; k++) this.put(items, list[k], data + itemSize(layout) * k);
  }

  /** Records of numbers that are only read, the usual form of data, need none of the bookkeeping of `copy`. */
  private copyTable(names: readonly string[], rows: readonly unknown[], data: number): void {
    const { workspace, originals } = this;
    const { reals, words } = workspace;
    const size = HEADER.size + 8 * names.length;
    let address = this.allocate(rows.length, size) + HEADER.size;
    this.cost += rows.length * (COPY_COST.row + COPY_COST.field * names.length);
    for (let k = 0; k < rows.length; k++, address += size) {
      const row = rows[k] as Record<string, unknown> | null;
      if (typeof row !== "object" || row === null) giveUp(workspace);
      words[(data >> 2) + k] = address;
      words[(address + HEADER.origin) >> 2] = originals.push(row);
      for (let field = 0; field < names.length; field++) {
        const value = row[names[field]];
        if (typeof value !== "number") giveUp(workspace);
        reals[((address + HEADER.size) >> 3) + field] = value;
      }
    }
  }
}

/** It is on its own so that V8 sees only arrays of numbers here. Four at a time take half as long. */
function copyNumbers(list: readonly unknown[], reals: Float64Array, start: number): boolean {
  let k = 0;
  for (; k + 3 < list.length; k += 4) {
    const a = list[k];
    const b = list[k + 1];
    const c = list[k + 2];
    const d = list[k + 3];
    if (typeof a !== "number" || typeof b !== "number") return false;
    if (typeof c !== "number" || typeof d !== "number") return false;
    reals[start + k] = a;
    reals[start + k + 1] = b;
    reals[start + k + 2] = c;
    reals[start + k + 3] = d;
  }
  for (; k < list.length; k++) {
    const item = list[k];
    if (typeof item !== "number") return false;
    reals[start + k] = item;
  }
  return true;
}
