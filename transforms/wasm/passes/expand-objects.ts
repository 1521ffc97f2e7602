// From the first stage of the kernel IR to the second: objects and the tape become addresses.
//
//   get(a, i)   →   guard(i < length(a)); load(data(a) + 8 * i)
import type { Builder } from "../../../src/kernel/builder.js";
import { address, int } from "../../../src/kernel/ir.js";
import type { Access, Block, Instruction, Layout, Place, Value } from "../../../src/kernel/ir.js";
import { rewrite } from "../../../src/kernel/walk.js";
import { ADDRESS, FAILURE, HEADER } from "../../../src/runtime/kernel-format.js";

/** The most lanes of any loop. Operand k of a `Math` function starts at `MAX_LANES * k`. */
export const MAX_LANES = 8;
export const TAPE_ENTRY = 8;
/** An offset does not wrap round, so the base must stay positive. It may be twice this below an object, for each of two parts of an index. */
const MAX_OFFSET = ADDRESS.slots / 8;

export interface Spot {
  readonly base: Value;
  readonly offset: number;
}

export const accessTo = ({ type }: Place, offset: number): Access => ({
  offset,
  isShort: type === "int",
});

/** The name of the host's function for a `Math` function or an operator. */
export const hostName = (name: string, arity: number): string => `${name}/${arity}`;

export function readWord(builder: Builder, offset: number): Value {
  return builder.value({ op: "load", offset }, [address(0)], { type: "address" });
}

export function advance(builder: Builder, base: Value, count: Value, stride: number): Value {
  const bytes = builder.compute("int.toAddress", builder.compute("int.mul", count, stride));
  return builder.compute("address.add", base, bytes);
}

/** Where the first item of `object` is. */
export function itemsOf(builder: Builder, layout: Layout, object: Value): Spot {
  return layout.isIndirect
    ? { base: builder.header(layout, "data", object), offset: 0 }
    : { base: object, offset: HEADER.size };
}

export function shifted(
  builder: Builder,
  { base, offset }: Spot,
  index: Value,
  stride: number,
): Spot {
  const [rest, items] = builder.split(index);
  if (Math.abs(items * stride) > MAX_OFFSET)
    return { base: advance(builder, base, index, stride), offset };
  // Offsets have no sign, so neighbours on both sides share a base that lies below them all.
  const bias = rest.constant === 0 && items >= 0 ? 0 : MAX_OFFSET;
  const lowered = builder.compute("address.add", base, -bias);
  return { base: advance(builder, lowered, rest, stride), offset: offset + bias + items * stride };
}

export function locate(builder: Builder, layout: Layout, object: Value, index: Value): Spot {
  if (!layout.isRecord)
    builder.guard(builder.compute("int.below", index, builder.header(layout, "length", object)));
  return shifted(builder, itemsOf(builder, layout, object), index, layout.stride);
}

export function addAt(builder: Builder, { base, offset }: Spot, amount: Value): void {
  const old = builder.value({ op: "load", offset }, [base], amount);
  builder.add({ op: "store", offset }, [
    base,
    builder.compute(amount.type === "real" ? "real.add" : "vector.add", old, amount),
  ]);
}

/** Gives up unless `lowest` is still on the part of the caller's tape that the kernel has. */
export function guardTape(builder: Builder, lowest: Value): void {
  const isBelow = builder.compute("address.lt", lowest, readWord(builder, ADDRESS.tapeStart));
  builder.guard(builder.compute("flag.not", isBelow), FAILURE.tapeEmpty);
}

/** Moves the top of the tape, and gives the lower of its two positions. */
export function moveTape(builder: Builder, bytes: number): Value {
  const top = builder.value({ op: "moveTape", bytes }, [], { type: "address" });
  return builder.compute("address.add", top, Math.min(bytes, 0));
}

function allocate(builder: Builder, bytes: Value, layout?: Layout): Value {
  const kind = { type: "address", layout } as const;
  const start = builder.value({ op: "load", offset: ADDRESS.heapTop }, [address(0)], kind);
  const aligned = builder.compute("int.and", builder.compute("int.add", bytes, 15), -16);
  const end = builder.compute("int.add", builder.compute("address.toInt", start), aligned);
  const limit = builder.compute("address.toInt", readWord(builder, ADDRESS.heapEnd));
  builder.guard(builder.compute("int.le", end, limit), FAILURE.heapFull);
  builder.add({ op: "store", offset: ADDRESS.heapTop }, [
    address(0),
    builder.compute("int.toAddress", end),
  ]);
  return start;
}

function bytesFor(builder: Builder, { stride }: Layout, length: Value): Value {
  builder.guard(builder.compute("int.below", length, 2 ** 31));
  return builder.compute("int.mul", length, stride);
}

/** The header of a new object never changes what an older one shows, so these are plain stores. */
function newObject(
  builder: Builder,
  layout: Layout,
  length: Value,
  bytes: Value,
  data?: Value,
): Value {
  const object = allocate(builder, builder.compute("int.add", bytes, HEADER.size), layout);
  const store = (offset: number, value: Value): unknown =>
    builder.add({ op: "store", offset, isShort: value.type === "int" }, [object, value]);
  store(HEADER.length, length);
  store(HEADER.origin, int(0));
  store(HEADER.data, data ?? builder.compute("address.add", object, HEADER.size));
  if (layout.isResized) store(HEADER.capacity, length);
  return object;
}

function resize(builder: Builder, layout: Layout, list: Value, length: Value): void {
  const set = (field: "length" | "data" | "capacity", value: Value): Value[] =>
    builder.add({ op: "setHeader", layout, field }, [list, value]);
  const capacity = builder.header(layout, "capacity", list);
  const enlarge = (): Value[] => {
    const larger = builder.max(
      builder.max(length, int(4)),
      builder.compute("int.mul", capacity, 2),
    );
    const data = allocate(builder, bytesFor(builder, layout, larger));
    const used = advance(builder, address(0), capacity, layout.stride);
    builder.branch(builder.compute("int.lt", 0, capacity), () =>
      builder.add({ op: "copyBytes" }, [data, builder.header(layout, "data", list), used]),
    );
    set("data", data);
    return set("capacity", larger);
  };
  const isFull = builder.compute("int.lt", capacity, length);
  builder.branch(isFull, enlarge, undefined, { op: "if", lengthens: layout });
  set("length", length);
}

function expand(builder: Builder, it: Instruction, args: Value[]): Value[] | undefined {
  const [object, second, third] = args;
  switch (it.op) {
    case "math":
      args.forEach((arg, k) =>
        builder.add({ op: "store", offset: ADDRESS.math + 8 * MAX_LANES * k }, [address(0), arg]),
      );
      builder.add({ op: "host", name: hostName(it.name, args.length) }, [address(1)]);
      return builder.add({ op: "load", offset: ADDRESS.math }, [address(0)], it.results);
    case "new": {
      const bytes = bytesFor(builder, it.layout, args[0]);
      const made = newObject(builder, it.layout, args[0], bytes);
      const items = builder.compute("address.add", made, HEADER.size);
      if (it.fill !== undefined)
        builder.add({ op: "fillBytes" }, [
          items,
          address(it.fill),
          builder.compute("int.toAddress", bytes),
        ]);
      return [made];
    }
    case "view": {
      const data = advance(
        builder,
        builder.header(it.layout, "data", object),
        second,
        it.layout.stride,
      );
      return [newObject(builder, it.layout, third, int(0), data)];
    }
    case "resize":
      return (resize(builder, it.layout, object, second), []);
    case "get":
    case "set":
    case "add": {
      const spot = locate(builder, it.place.layout, object, second);
      const access = accessTo(it.place, spot.offset);
      if (it.op === "add") return (addAt(builder, spot, third), []);
      return builder.add(
        { op: it.op === "get" ? "load" : "store", ...access },
        [spot.base, ...args.slice(2)],
        it.results,
      );
    }
    case "push":
      return builder.add({ op: "store", offset: 0 }, [moveTape(builder, TAPE_ENTRY), args[0]]);
    case "pop": {
      const top = moveTape(builder, -TAPE_ENTRY);
      if (it.cell.isShared) guardTape(builder, top);
      return builder.add({ op: "load", offset: 0 }, [top], it.results);
    }
    default:
      return undefined;
  }
}

export const expandObjects = (block: Block): Block =>
  rewrite(block, (it, args, { builder }) => expand(builder, it, args));
