// The pure operators of the kernel IR, each with its types, its encoding and its cost.
import type { Type } from "./ir.js";

export interface Definition {
  readonly from: readonly Type[];
  readonly to: Type;
  /** WebAssembly's instructions for it, with the operands on the stack. */
  readonly code: readonly number[];
  /** Rough processor cycles, where many run at once. */
  readonly cost: number;
}

const CHEAP = 0.2;
const FLOATING = 0.35;

const from =
  (...types: Type[]) =>
  (to: Type, code: number | number[], cost = CHEAP): Definition => {
    return { from: types, to, code: [code].flat(), cost };
  };
const [oneReal, twoReals] = [from("real"), from("real", "real")];
const [oneInt, twoInts] = [from("int"), from("int", "int")];
const [oneVector, twoVectors] = [from("vector"), from("vector", "vector")];
const twoAddresses = from("address", "address");

export const simd = (opcode: number): number[] =>
  opcode < 0x80 ? [0xfd, opcode] : [0xfd, opcode, 1];

const shuffle = (low: number, high: number): number[] => [
  ...simd(0x0d),
  ...[low, high].flatMap((lane) => Array.from({ length: 8 }, (_, byte) => 8 * lane + byte)),
];

export const OPERATORS = {
  "real.add": twoReals("real", 0xa0, FLOATING),
  "real.sub": twoReals("real", 0xa1, FLOATING),
  "real.mul": twoReals("real", 0xa2, FLOATING),
  "real.div": twoReals("real", 0xa3, 4),
  "real.min": twoReals("real", 0xa4, 2),
  "real.max": twoReals("real", 0xa5, 2),
  "real.withSign": twoReals("real", 0xa6, 2),
  "real.abs": oneReal("real", 0x99),
  "real.neg": oneReal("real", 0x9a),
  "real.ceil": oneReal("real", 0x9b, FLOATING),
  "real.floor": oneReal("real", 0x9c, FLOATING),
  "real.trunc": oneReal("real", 0x9d, FLOATING),
  "real.sqrt": oneReal("real", 0x9f, 7),
  "real.fround": oneReal("real", [0xb6, 0xbb], 1),
  "real.eq": twoReals("flag", 0x61, 0.7),
  "real.ne": twoReals("flag", 0x62, 0.7),
  "real.lt": twoReals("flag", 0x63, 0.7),
  "real.le": twoReals("flag", 0x65, 0.7),
  /** Towards zero. It saturates, and gives 0 for NaN. */
  "real.toInt": oneReal("int", [0xfc, 0x06], 1.5),
  /** Its operand, which JavaScript would have made something else if it is NaN. See `settleDoubts`. */
  "real.doubt": oneReal("real", [], 0.8),

  "int.add": twoInts("int", 0x7c),
  "int.sub": twoInts("int", 0x7d),
  "int.mul": twoInts("int", 0x7e),
  /** The divisor of these two must not be 0. */
  "int.div": twoInts("int", 0x7f, 1),
  "int.rem": twoInts("int", 0x81, 7),
  "int.and": twoInts("int", 0x83),
  "int.or": twoInts("int", 0x84),
  "int.xor": twoInts("int", 0x85),
  "int.shl": twoInts("int", 0x86),
  "int.shr": twoInts("int", 0x87),
  "int.eq": twoInts("flag", 0x51, 0.1),
  "int.ne": twoInts("flag", 0x52, 0.1),
  "int.lt": twoInts("flag", 0x53, 0.1),
  "int.le": twoInts("flag", 0x57, 0.1),
  /** Less, without signs: a negative index is beyond every length. */
  "int.below": twoInts("flag", 0x54, 0.1),
  "int.toReal": oneInt("real", 0xb9, 1),
  /** Its operand, which is likely to be the same in every lane. */
  "int.alike": oneInt("int", [], 0),
  "int.toAddress": oneInt("address", 0xa7, 0),

  "flag.and": from("flag", "flag")("flag", 0x71),
  "flag.or": from("flag", "flag")("flag", 0x72),
  "flag.xor": from("flag", "flag")("flag", 0x73),
  "flag.not": from("flag")("flag", 0x45, 0.1),
  "flag.toMask": from("flag")("vector", [0xad, ...simd(0x12), ...simd(0xc1)], 1.5),

  "address.add": twoAddresses("address", 0x6a),
  "address.eq": twoAddresses("flag", 0x46, 0.1),
  "address.lt": twoAddresses("flag", 0x49, 0.1),
  "address.toInt": from("address")("int", 0xad, 0),

  "vector.add": twoVectors("vector", simd(0xf0), FLOATING),
  "vector.sub": twoVectors("vector", simd(0xf1), FLOATING),
  "vector.mul": twoVectors("vector", simd(0xf2), FLOATING),
  "vector.div": twoVectors("vector", simd(0xf3), 4),
  "vector.min": twoVectors("vector", simd(0xf4), 2),
  "vector.max": twoVectors("vector", simd(0xf5), 2),
  "vector.abs": oneVector("vector", simd(0xec)),
  "vector.neg": oneVector("vector", simd(0xed)),
  "vector.ceil": oneVector("vector", simd(0x74), FLOATING),
  "vector.floor": oneVector("vector", simd(0x75), FLOATING),
  "vector.trunc": oneVector("vector", simd(0x7a), FLOATING),
  "vector.sqrt": oneVector("vector", simd(0xef), 7),
  "vector.fround": oneVector("vector", [...simd(0x5e), ...simd(0x5f)], 1),
  "vector.eq": twoVectors("vector", simd(0x47), FLOATING),
  "vector.ne": twoVectors("vector", simd(0x48), FLOATING),
  "vector.lt": twoVectors("vector", simd(0x49), FLOATING),
  "vector.le": twoVectors("vector", simd(0x4b), FLOATING),
  "vector.and": twoVectors("vector", simd(0x4e)),
  "vector.or": twoVectors("vector", simd(0x50)),
  "vector.xor": twoVectors("vector", simd(0x51)),
  "vector.not": oneVector("vector", simd(0x4d)),
  /** (where set, where clear, mask) */
  "vector.blend": from("vector", "vector", "vector")("vector", simd(0x52), 0.75),
  "vector.any": oneVector("flag", simd(0x53), 1),
  "vector.all": oneVector("flag", simd(0xc3), 1),
  "vector.splat": oneReal("vector", simd(0x14), FLOATING),
  /** A lane of each operand: both low, both high, low and high, high and low. */
  "vector.lows": twoVectors("vector", shuffle(0, 2), FLOATING),
  "vector.highs": twoVectors("vector", shuffle(1, 3), FLOATING),
  "vector.outer": twoVectors("vector", shuffle(0, 3), FLOATING),
  "vector.middle": twoVectors("vector", shuffle(1, 2), FLOATING),
  "vector.low": oneVector("real", [...simd(0x21), 0], 0),
  "vector.high": oneVector("real", [...simd(0x21), 1], FLOATING),
  "vector.isLowSet": oneVector("flag", [...simd(0x1b), 0, 0x45, 0x45], 1),
  "vector.isHighSet": oneVector("flag", [...simd(0x1b), 2, 0x45, 0x45], 1),
} as const satisfies Record<string, Definition>;

export type Operator = keyof typeof OPERATORS;

/** The operator that does the same to each lane of vectors. */
export function inLanes(operator: Operator): Operator | undefined {
  const name = operator.replace(/^(real|flag)\./, "vector.");
  return name !== operator && name in OPERATORS ? (name as Operator) : undefined;
}
