// What a test tells about a value that is sometimes a number and sometimes an object.
import { isConstant } from "../../ir/ir.js";
import type { Block, Operand } from "../../ir/ir.js";
import { isMixed, Primitive, primitive, without } from "../../ir/types.js";
import type { Type } from "../../ir/types.js";

/** The types that a value has where a condition holds, and where it does not. */
interface Test {
  readonly subject: Operand;
  readonly arms: readonly [Type, Type];
}

export class Narrowing {
  private readonly tests = new WeakMap<Operand, Test>();
  private readonly typeNames = new WeakMap<Operand, Operand>();

  testOf(condition: Operand): Test | undefined {
    return this.tests.get(condition);
  }

  noteTypeOf(name: Operand, subject: Operand): void {
    if (isMixed(subject.type)) this.typeNames.set(name, subject);
  }

  noteIsArray(condition: Operand, subject: Operand): void {
    const { type } = subject;
    if (!isMixed(type)) return;
    // One that is declared as only like an array may be either.
    const others = type.shapes.filter(
      (shape) => shape.kind !== "array" || (shape.unusual && shape.slots.size === 0),
    );
    const arrays = type.shapes.filter(({ kind }) => kind === "array" || kind === "opaque");
    this.tests.set(condition, {
      subject,
      arms: [
        { primitives: 0, shapes: arrays },
        { ...type, shapes: others },
      ],
    });
  }

  noteEquality(condition: Operand, operands: readonly Operand[], isNegated: boolean): void {
    const [subject] = operands.flatMap((operand) => this.typeNames.get(operand) ?? []);
    const names = (name: string): boolean => operands.some((it) => isConstant(it, name));
    if (!subject || !(names("number") || names("object"))) return;
    const { type } = subject;
    const rest = without(type, Primitive.number);
    // An opaque object may be anything, and a closure is no "object".
    const unsure = type.shapes.filter(
      ({ kind, standsFor }) => kind === "opaque" || kind === "function" || standsFor === "closure",
    );
    const arms: Test["arms"] = names("number")
      ? [
          {
            ...primitive(Primitive.number),
            shapes: unsure.filter(({ kind }) => kind === "opaque"),
          },
          rest,
        ]
      : [rest, { ...type, shapes: unsure }];
    this.note(condition, { subject, arms }, isNegated);
  }

  noteNegation(condition: Operand, operand: Operand): void {
    this.note(condition, this.tests.get(operand), true);
  }

  /** A flag that repeats a condition, as that of an early `return` does. */
  noteFlags(flags: readonly Operand[], condition: Operand, [then, otherwise]: Block[]): void {
    flags.forEach((flag, k) => {
      for (const holds of [true, false])
        if (isConstant(then.yields[k], holds) && isConstant(otherwise.yields[k], !holds))
          this.note(flag, this.tests.get(condition), !holds);
    });
  }

  private note(condition: Operand, test: Test | undefined, isNegated: boolean): void {
    if (!test) return;
    const [a, b] = test.arms;
    this.tests.set(condition, isNegated ? { ...test, arms: [b, a] } : test);
  }
}
