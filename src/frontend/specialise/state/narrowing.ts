// What a test tells about a value that is sometimes a number, text, a list or a record.
import { constant, isConstant } from "../../../ir/ir.js";
import type { Block, Operand } from "../../../ir/ir.js";
import { isContainer, isMixed, isOnly, joinAll, mayBe, mayBeNumber } from "../../../ir/types.js";
import { NOTHING, Primitive } from "../../../ir/types.js";
import type { Type } from "../../../ir/types.js";
import { definitions } from "../../../ir/walk.js";
import { perAttempt } from "./context.js";

export const TYPE_NAMES: readonly (readonly [number, string])[] = [
  [Primitive.number, "number"],
  [Primitive.boolean, "boolean"],
  [Primitive.string, "string"],
  [Primitive.bigint, "bigint"],
  [Primitive.undefined | Primitive.missing, "undefined"],
  [Primitive.null, "object"],
];

/** No derivative may flow through what could be text. */
const isWorthNarrowing = (type: Type): boolean =>
  isMixed(type) ||
  (mayBe(type, Primitive.string) && (mayBeNumber(type) || type.shapes.some(isContainer)));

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
    if (isWorthNarrowing(subject.type)) this.typeNames.set(name, subject);
  }

  noteIsArray(condition: Operand, subject: Operand): void {
    const { type } = subject;
    if (!isWorthNarrowing(type) && !type.shapes.some(({ kind }) => kind === "record")) return;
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
    const named = TYPE_NAMES.find(([, name]) => operands.some((it) => isConstant(it, name)));
    if (!subject || !named || named[1] === "undefined") return;
    const [bits, name] = named;
    const { primitives, shapes } = subject.type;
    // An opaque object may be anything, and a closure is no "object".
    const opaque = shapes.filter(({ kind }) => kind === "opaque");
    const unsure = shapes.filter(
      ({ kind, standsFor }) => kind === "opaque" || kind === "function" || standsFor === "closure",
    );
    const arms: Test["arms"] = [
      name === "object"
        ? { primitives: primitives & bits, shapes }
        : { primitives: opaque.length > 0 ? bits : primitives & bits, shapes: opaque },
      { primitives: primitives & ~bits, shapes: name === "object" ? unsure : shapes },
    ];
    this.note(condition, { subject, arms }, isNegated);
  }

  noteNegation(condition: Operand, operand: Operand): void {
    this.note(condition, this.tests.get(operand), true);
  }

  /** A flag that repeats a condition, as that of an early `return` does, or joins it to another. */
  noteFlags(flags: readonly Operand[], condition: Operand, arms: Block[]): void {
    const test = this.tests.get(condition);
    flags.forEach((flag, k) => {
      const answers = arms.map(({ yields }, side) =>
        yields[k] === condition ? constant(side === 0) : yields[k],
      );
      const inner = (side: number): Test | undefined => {
        const own = this.tests.get(answers[side]);
        if (!own) return undefined;
        const made = definitions(arms[side]).get(own.subject);
        if (!made) return own;
        const isNarrowed = made.op === "compute" && made.operator === "cast";
        return isNarrowed && made.args[0] === test?.subject
          ? { ...own, subject: test.subject }
          : undefined;
      };
      const inners = [inner(0), inner(1)];
      const subject = test?.subject ?? inners[0]?.subject ?? inners[1]?.subject;
      if (!subject || !isOnly(flag.type, Primitive.boolean)) return;
      const typeWhere = (holds: boolean): Type =>
        joinAll(
          inners.map((own, side) => {
            if (isConstant(answers[side], !holds)) return NOTHING;
            if (own?.subject === subject) return own.arms[holds ? 0 : 1];
            return test?.arms[side] ?? subject.type;
          }),
        );
      this.tests.set(flag, { subject, arms: [typeWhere(true), typeWhere(false)] });
    });
  }

  private note(condition: Operand, test: Test | undefined, isNegated: boolean): void {
    if (!test) return;
    const [a, b] = test.arms;
    this.tests.set(condition, isNegated ? { ...test, arms: [b, a] } : test);
  }
}

export const narrowingIn = perAttempt(() => new Narrowing());
