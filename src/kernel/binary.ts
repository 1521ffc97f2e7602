// The pieces of WebAssembly's binary format.
import type { Type, Value } from "./ir.js";
import { simd } from "./operators.js";

export type Bytes = number[];

export const TYPE_CODES: Record<Type, number> = {
  flag: 0x7f,
  address: 0x7f,
  int: 0x7e,
  real: 0x7c,
  vector: 0x7b,
};

// prettier-ignore
export const OPCODE = {
  unreachable: 0x00, block: 0x02, loop: 0x03, if: 0x04, else: 0x05, end: 0x0b, br: 0x0c, brIf: 0x0d,
  call: 0x10, select: 0x1b, localGet: 0x20, localSet: 0x21, i32Const: 0x41, i32Eqz: 0x45, i32Add: 0x6a,
  noResult: 0x40,
} as const;

export function unsigned(value: number): Bytes {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

export function signed(value: number): Bytes {
  const rest = Math.floor(value / 0x80);
  const low = value - rest * 0x80;
  return rest === (low < 0x40 ? 0 : -1) ? [low] : [low | 0x80, ...signed(rest)];
}

export const list = (items: readonly Bytes[]): Bytes => [
  ...unsigned(items.length),
  ...items.flat(),
];
export const sized = (bytes: Bytes): Bytes => unsigned(bytes.length).concat(bytes);
export const text = (name: string): Bytes => sized([...new TextEncoder().encode(name)]);

export function constantCode({ type, constant }: Value): Bytes {
  if (type === "int") return [0x42, ...signed(constant!)];
  if (type === "flag" || type === "address") return [OPCODE.i32Const, ...signed(constant!)];
  const bits = new DataView(new ArrayBuffer(8));
  // Engines differ in the bits that they write for NaN.
  if (Number.isNaN(constant)) bits.setUint32(4, 0x7ff80000, true);
  else bits.setFloat64(0, constant!, true);
  const code = [0x44, ...new Uint8Array(bits.buffer)];
  return type === "vector" ? [...code, ...simd(0x14)] : code;
}

/** For each kind of access, the opcodes that load and store, and the lane that follows the offset. */
const ACCESSES = {
  flag: [[0x28], [0x36]],
  address: [[0x28], [0x36]],
  short: [[0x34], [0x3e]],
  int: [[0x29], [0x37]],
  real: [[0x2b], [0x39]],
  vector: [simd(0x00), simd(0x0b)],
  splat: [simd(0x0a), []],
  low: [simd(0x5d), simd(0x5b)],
  high: [simd(0x57), simd(0x5b)],
};

export function accessCode(kind: keyof typeof ACCESSES, offset: number, isStore: boolean): Bytes {
  const lane = kind === "high" ? [1] : kind === "low" && isStore ? [0] : [];
  const alignment = 0;
  return [...ACCESSES[kind][Number(isStore)], alignment, ...unsigned(offset), ...lane];
}
