// The operators of the code list that take numbers, in a kernel's terms.
import type { Operator as Source } from "../../../src/ir/operators.js";
import { int, real } from "../../../src/kernel/ir.js";
import type { Value } from "../../../src/kernel/ir.js";
import type { Operator } from "../../../src/kernel/operators.js";
import { CARRIED, EXACT, INT32, Numbers, numericConstant } from "./numbers.js";
import type { Numeric, Whole } from "./numbers.js";
import { Unfit } from "./support.js";

const DIRECT: Partial<Record<Source, Operator>> = {
  "+": "real.add",
  "-": "real.sub",
  "*": "real.mul",
  "/": "real.div",
  negate: "real.neg",
  "Math.abs": "real.abs",
  "Math.sqrt": "real.sqrt",
  "Math.ceil": "real.ceil",
  "Math.floor": "real.floor",
  "Math.trunc": "real.trunc",
  "Math.fround": "real.fround",
};

const ROUNDINGS = ["Math.ceil", "Math.floor", "Math.trunc", "Math.round"];
const BITS = { "&": "int.and", "|": "int.or", "^": "int.xor" } as const;

export class Arithmetic extends Numbers {
  /** With `isInteger`, the result has an int, and the kernel gives up where it cannot. */
  apply(operator: Source, args: Numeric[], isInteger: boolean): Numeric {
    const bitwise = this.bitwise(operator, args);
    if (bitwise) return this.fromInt(bitwise, INT32);
    if (operator === "position") return this.fromInt(this.position(args), INT32);
    const wholes = args.flatMap((arg) => arg.whole ?? []);
    let whole = wholes.length === args.length ? this.onInts(operator, wholes) : undefined;
    if (operator === "%" && whole) {
      const size = this.builder.compute("int.toReal", whole.value);
      return { real: this.builder.compute("real.withSign", size, args[0].real), whole };
    }
    const value = this.onReals(
      operator,
      args.map((arg) => arg.real),
    );
    if (whole && whole.size > EXACT) {
      if (isInteger) this.guardSize(value, CARRIED);
      whole = isInteger ? { ...whole, size: CARRIED } : undefined;
    }
    return { real: value, whole };
  }

  /** Where `isTest`, a counter is compared as an int whatever its bound is. */
  compare(operator: Source, a: Numeric, b: Numeric, isTest: boolean): Value {
    const { builder } = this;
    if (operator === ">" || operator === ">=")
      return this.compare(operator === ">" ? "<" : "<=", b, a, isTest);
    const name =
      operator === "<" ? "lt" : operator === "<=" ? "le" : operator[0] === "!" ? "ne" : "eq";
    if (a.whole && b.whole) return builder.compute(`int.${name}`, a.whole.value, b.whole.value);
    const counter = a.whole ?? b.whole;
    const isCounter = counter !== undefined && counter.size >= CARRIED && counter.size < EXACT / 2;
    if (!isTest || !isCounter || (name !== "lt" && name !== "le"))
      return builder.compute(`real.${name}`, a.real, b.real);
    const [left, right] =
      name === "lt"
        ? (["real.floor", "real.ceil"] as const)
        : (["real.ceil", "real.floor"] as const);
    return builder.compute(`int.${name}`, this.rounded(a, left), this.rounded(b, right));
  }

  private onReals(operator: Source, args: Value[]): Value {
    const { builder } = this;
    const [a, b] = args;
    const direct = DIRECT[operator];
    if (direct) return builder.compute(direct, ...args.slice(0, operator.length === 1 ? 2 : 1));
    switch (operator) {
      case "times":
        return builder.compute("real.doubt", builder.compute("real.mul", a, b));
      case "Math.min":
        return args.reduce((least, next) => builder.compute("real.min", least, next));
      case "Math.max":
        return args.reduce((most, next) => builder.compute("real.max", most, next));
      case "Math.sign": {
        const rest = builder.select(builder.compute("real.lt", a, 0), real(-1), a);
        return builder.select(builder.compute("real.lt", 0, a), real(1), rest);
      }
      case "Math.round": {
        const up = builder.compute("real.ceil", a);
        const isTooFar = builder.compute("real.lt", a, builder.compute("real.sub", up, 0.5));
        return builder.select(isTooFar, builder.compute("real.sub", up, 1), up);
      }
      case "**":
      case "Math.pow":
        if (b?.constant === 2) return builder.compute("real.mul", a, a);
    }
    if (args.length > 4) throw new Unfit(`it gives \`${operator}\` too many arguments`);
    return builder.value({ op: "math", name: operator }, args, { type: "real" });
  }

  private onInts(operator: Source, args: Whole[]): Whole | undefined {
    const { builder } = this;
    const [a, b] = args;
    const isPositive = ({ value }: Whole): boolean => value.constant! > 0;
    const made = (value: Value, size: number, mayBeMinusZero: boolean): Whole => {
      return { value, size, mayBeMinusZero };
    };
    if (ROUNDINGS.includes(operator)) return a;
    switch (operator) {
      case "+": {
        const sum = builder.compute("int.add", a.value, b.value);
        return made(sum, a.size + b.size, a.mayBeMinusZero && b.mayBeMinusZero);
      }
      case "-":
        return made(
          builder.compute("int.sub", a.value, b.value),
          a.size + b.size,
          a.mayBeMinusZero,
        );
      case "*": {
        const isSigned = isPositive(a) ? b.mayBeMinusZero : !isPositive(b) || a.mayBeMinusZero;
        return made(builder.compute("int.mul", a.value, b.value), a.size * b.size, isSigned);
      }
      case "%": {
        // A divisor of 0 would trap in lanes that are switched off, or if it is moved before its guard.
        const isDefined = builder.compute("int.ne", b.value, 0);
        builder.guard(isDefined);
        const divisor = builder.select(isDefined, b.value, int(1));
        return made(builder.compute("int.rem", a.value, divisor), Math.min(a.size, b.size), true);
      }
      case "negate":
        return made(builder.compute("int.sub", 0, a.value), a.size, true);
      case "Math.abs":
        return made(builder.max(a.value, builder.compute("int.sub", 0, a.value)), a.size, false);
      case "Math.min":
      case "Math.max":
        return args.reduce((x, y) =>
          made(
            builder[operator === "Math.min" ? "min" : "max"](x.value, y.value),
            Math.max(x.size, y.size),
            x.mayBeMinusZero || y.mayBeMinusZero,
          ),
        );
      default:
        return undefined;
    }
  }

  private bitwise(operator: Source, [a, b = numericConstant(0)]: Numeric[]): Value | undefined {
    const { builder } = this;
    const signed = (number: Numeric): Value => this.lowBits(number, 32, true);
    const shift = (): Value => this.lowBits(b, 5, false);
    switch (operator) {
      case "&":
      case "|":
      case "^":
        return builder.compute(BITS[operator], signed(a), signed(b));
      case "~":
        return builder.compute("int.xor", signed(a), -1);
      case "<<":
        return this.wrap(builder.compute("int.shl", signed(a), shift()), 32, true);
      case ">>":
        return builder.compute("int.shr", signed(a), shift());
      case ">>>":
        return builder.compute("int.shr", this.lowBits(a, 32, false), shift());
      case "Math.imul":
        return this.wrap(builder.compute("int.mul", signed(a), signed(b)), 32, true);
      default:
        return undefined;
    }
  }

  private position([given, list]: Numeric[]): Value {
    const { builder } = this;
    const [index, length] = [this.rounded(given, "real.trunc"), this.whole(list).value];
    const fromEnd = builder.max(builder.compute("int.add", length, index), int(0));
    return builder.select(builder.compute("int.lt", index, 0), fromEnd, builder.min(index, length));
  }
}
