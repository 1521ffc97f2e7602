// What stands in a kernel for each operand of the code list.
import type { Operand } from "../../../src/ir/ir.js";
import { Builder } from "../../../src/kernel/builder.js";
import { constant, FALSE, real, TRUE } from "../../../src/kernel/ir.js";
import type { Value } from "../../../src/kernel/ir.js";
import { Arithmetic } from "./arithmetic.js";
import type { Class, Classes } from "./classes.js";
import type { Layouts } from "./layouts.js";
import { CARRIED, numericConstant } from "./numbers.js";
import type { Numeric } from "./numbers.js";
import { sortOf, Unfit } from "./support.js";

export type Kind = Pick<Value, "type" | "layout">;

export class Values {
  readonly builder = new Builder();
  readonly arithmetic = new Arithmetic(this.builder);
  /** The region's constant texts. A kernel knows each by its position. */
  readonly texts: string[] = [];
  private readonly known = new Map<Operand, Numeric | Value>();

  constructor(
    readonly classes: Classes,
    readonly layouts: Layouts,
    readonly integers: ReadonlySet<object>,
  ) {}

  /** How a variable of this class is kept. `key` says whether a number is an integer. */
  kindOf(group: Class, key?: object): Kind {
    if (group.sort === "object") return { type: "address", layout: this.layouts.of(group) };
    if (group.sort === "text") return { type: "real" };
    if (group.sort !== "number") return { type: "flag" };
    return { type: key && this.integers.has(key) ? "int" : "real" };
  }

  variableFor(operand: Operand): Kind {
    return this.kindOf(this.classes.of(operand), operand);
  }

  define(operand: Operand, given: Value | Numeric): void {
    const { arithmetic } = this;
    let meaning = given;
    if ("type" in given && given.type === "int") meaning = arithmetic.fromInt(given, CARRIED);
    if ("type" in given && given.type === "real") meaning = { real: given };
    if ("real" in meaning && this.integers.has(operand))
      meaning = { real: meaning.real, whole: arithmetic.whole(meaning) };
    this.known.set(operand, meaning);
  }

  meaningOf(operand: Operand): Numeric | Value {
    if (operand.kind === "unset") return numericConstant(0);
    if (sortOf(operand) === "none") throw new Unfit("it handles `undefined` or `null`");
    if (operand.kind === "value") return this.known.get(operand)!;
    if (typeof operand.value === "number") return numericConstant(operand.value);
    if (typeof operand.value !== "string") return operand.value ? TRUE : FALSE;
    if (!this.texts.includes(operand.value)) this.texts.push(operand.value);
    return { real: real(this.texts.indexOf(operand.value)) };
  }

  number(operand: Operand): Numeric {
    const meaning = this.meaningOf(operand);
    if ("real" in meaning) return meaning;
    if (meaning.type !== "flag") throw new Unfit("it turns an object into a number");
    return { real: this.builder.select(meaning, real(1), real(0)) };
  }

  index(operand: Operand): Value {
    if (operand.kind !== "unset" && sortOf(operand) !== "number")
      throw new Unfit("it uses a key that is not a number");
    return this.arithmetic.whole(this.number(operand)).value;
  }

  /** Whether it is truthy. */
  flag(operand: Operand): Value {
    const { builder } = this;
    const meaning = this.meaningOf(operand);
    if (sortOf(operand) === "text") throw new Unfit("it computes with text");
    if (!("real" in meaning)) return meaning.type === "flag" ? meaning : TRUE;
    if (meaning.whole) return builder.compute("int.ne", meaning.whole.value, 0);
    return builder.compute("real.lt", 0, builder.compute("real.abs", meaning.real));
  }

  object(operand: Operand): Value {
    const meaning = this.meaningOf(operand);
    if ("real" in meaning || !meaning.layout) throw new Unfit("it reads a property of a number");
    return meaning;
  }

  /** `operand`, on its way into a variable of class `group`. */
  into(group: Class, { type, layout }: Kind, operand: Operand): Value {
    if (operand.kind === "unset" || group.sort === "none") return constant(type, 0, layout);
    if (type === "address") return this.object(operand);
    if (type === "flag") return this.flag(operand);
    const number = this.number(operand);
    return type === "int" ? this.arithmetic.carried(number) : number.real;
  }

  /** The same, for the variable that `target` is. */
  as(target: Operand, operand: Operand): Value {
    return this.into(this.classes.of(target), this.variableFor(target), operand);
  }

  /** As JavaScript sees it in the memory: an address, or else a real. */
  stored(operand: Operand): Value {
    return sortOf(operand) === "object" ? this.object(operand) : this.number(operand).real;
  }

  defineStored(operand: Operand, value: Value): void {
    const isFlag = this.classes.of(operand).sort === "boolean";
    this.define(operand, isFlag ? this.builder.compute("real.ne", value, 0) : value);
  }
}
