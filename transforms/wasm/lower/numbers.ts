// JavaScript's numbers in a kernel. Each has a real, which is exactly JavaScript's value, and may have
// an int beside it that equals the real. What is not used of either is removed later.
import type { Builder } from "../../../src/kernel/builder.js";
import { int, real } from "../../../src/kernel/ir.js";
import type { Value } from "../../../src/kernel/ir.js";

export interface Numeric {
  readonly real: Value;
  readonly whole?: Whole;
}

export interface Whole {
  readonly value: Value;
  /** A bound on its size, at most `EXACT`. */
  readonly size: number;
  /** The real may be −0, which the int cannot tell from 0. */
  readonly mayBeMinusZero: boolean;
}

export const EXACT = 2 ** 53;
export const INT32 = 2 ** 32;
/** The bound on an int that is carried in a variable. Small steps cannot take it much further in practice. */
export const CARRIED = 2 ** 44;

export function numericConstant(value: number): Numeric {
  if (!Number.isSafeInteger(value)) return { real: real(value) };
  const whole = {
    value: int(value + 0),
    size: Math.abs(value),
    mayBeMinusZero: Object.is(value, -0),
  };
  return { real: real(value), whole };
}

export class Numbers {
  constructor(readonly builder: Builder) {}

  fromInt(value: Value, size: number): Numeric {
    const whole = { value, size, mayBeMinusZero: false };
    return { real: this.builder.compute("int.toReal", value), whole };
  }

  guardSize(value: Value, size: number): void {
    const { builder } = this;
    builder.guard(builder.compute("real.le", builder.compute("real.abs", value), size));
  }

  /** Gives up unless it is an integer. */
  whole(number: Numeric): Whole {
    if (number.whole) return number.whole;
    const { builder } = this;
    const value = builder.compute("real.toInt", number.real);
    builder.guard(builder.compute("real.eq", builder.compute("int.toReal", value), number.real));
    this.guardSize(number.real, CARRIED);
    return { value, size: CARRIED, mayBeMinusZero: true };
  }

  /** An int from which the number can be had again. */
  carried(number: Numeric): Value {
    const { builder } = this;
    const { value, size, mayBeMinusZero } = this.whole(number);
    if (size > CARRIED)
      builder.guard(
        builder.compute("int.below", builder.compute("int.add", value, CARRIED), 2 * CARRIED),
      );
    if (mayBeMinusZero)
      builder.branch(builder.compute("int.eq", value, 0), () => {
        builder.guard(builder.compute("real.lt", 0, builder.compute("real.div", 1, number.real)));
        return [];
      });
    return value;
  }

  /** An int that compares with carried ones as the rounded number does. */
  rounded(number: Numeric, rounding: "real.ceil" | "real.floor" | "real.trunc"): Value {
    if (number.whole) return number.whole.value;
    const { builder } = this;
    builder.guard(builder.compute("real.eq", number.real, number.real));
    const value = builder.compute("real.toInt", builder.compute(rounding, number.real));
    return builder.min(builder.max(value, int(-EXACT / 2)), int(EXACT / 2));
  }

  /** The low `bits` of the number, as the bitwise operators and the integer arrays take them. */
  lowBits(number: Numeric, bits: number, isSigned: boolean): Value {
    if (!number.whole) this.guardSize(number.real, 2 ** 62);
    const value = number.whole?.value ?? this.builder.compute("real.toInt", number.real);
    return this.wrap(value, bits, isSigned);
  }

  wrap(value: Value, bits: number, isSigned: boolean): Value {
    const { builder } = this;
    if (!isSigned) return builder.compute("int.and", value, 2 ** bits - 1);
    return builder.compute("int.shr", builder.compute("int.shl", value, 64 - bits), 64 - bits);
  }
}
