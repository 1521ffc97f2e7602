// Spells operands and the instructions that compute a value. Compound expressions come in
// parentheses, which the formatter removes where they are not needed.
import { isConstant } from "../ir/ir.js";
import type { Constant, Fn, Instruction, InstructionOf, Operand, Value } from "../ir/ir.js";
import { COMPARISONS, EQUALITIES, isOneOf } from "../ir/operators.js";
import { literalText } from "../ir/spelling.js";
import { runtimeValue } from "../ir/symbols.js";
import { isContainer, isMixed, isOnly, join, mayBe, NULLISH, Primitive } from "../ir/types.js";
import { reachableShapes, without } from "../ir/types.js";
import type { Type } from "../ir/types.js";
import { spellMemory } from "./memory.js";
import type { Plan } from "./plan.js";
import type { TypePrinter } from "./types.js";

/** What spelling needs to know of the module and of the function. */
export interface Setting {
  readonly types: TypePrinter;
  readonly noUncheckedIndexedAccess: boolean;
  nameOfFunction(fn: Fn): string;
}

const isWithin = (type: Type, target: Type): boolean =>
  join(target, without(type, Primitive.missing)) === target;

/** An object and a number, in a branch that is never taken. */
const areApart = (object: Type, number: Type): boolean =>
  object.shapes.some(isContainer) &&
  !mayBe(object, Primitive.number) &&
  isOnly(number, Primitive.number);

export class Speller {
  constructor(
    readonly setting: Setting,
    readonly plan: Plan,
    private readonly nameOf: (operand: Value | Constant) => string | undefined,
  ) {}

  readonly type = (type: Type): string => this.setting.types.print(type);

  readonly operand = (operand: Operand): string => {
    if (operand.kind === "unset") return "(undefined as never)";
    const it = this.plan.expressionFor(operand);
    if (it) return this.instruction(it);
    const name = this.nameOf(operand);
    if (name !== undefined || operand.kind === "value") return name!;
    const text = operand.spelling ?? literalText(operand.value);
    return text.startsWith("-") ? `(${text})` : text;
  };

  /** `operand`, on its way into a place of type `target`. */
  as(operand: Operand, target: Type): string {
    if (operand.kind === "unset") return placeholder(target) ?? "(undefined as never)";
    const text = this.operand(operand);
    if (isWithin(operand.type, target)) return text;
    if (isWithin(without(operand.type, NULLISH), target))
      return operand.kind === "constant" ? `(${text} as never)` : `${text}!`;
    if (this.type(operand.type) === this.type(target)) return text;
    // Where closures nest, TypeScript can lose sight of the member of the union that is meant.
    const isClosure = operand.type.shapes.some(
      (shape) => (shape.twinOf ?? shape).standsFor === "closure",
    );
    const isApart =
      areApart(operand.type, target) ||
      areApart(target, operand.type) ||
      this.mayBeNarrowed(operand);
    return `(${text} as ${isClosure || isApart ? "unknown as " : ""}${this.type(target)})`;
  }

  /** From an assignment, TypeScript may know which of a number and an object it is, and reject the other. */
  private mayBeNarrowed(operand: Operand): boolean {
    return isMixed(operand.type) && this.plan.definitions.has(operand);
  }

  /** `operand`, on its way into a place whose type the user declared. */
  asDeclared(operand: Operand, declared: string): string {
    const text = this.operand(operand);
    const own = this.type(operand.type);
    if (
      (operand.kind !== "value" && declared !== "never") ||
      own === declared ||
      declared === "unknown" ||
      declared === `readonly ${own}` ||
      declared === `${own} | undefined`
    )
      return text;
    if (own === `${declared} | undefined`) return `${text}!`;
    const isStandIn =
      [...reachableShapes(operand.type)].some((shape) => shape.standsFor ?? shape.twinOf) ||
      /unknown|\(\.\.\.|^typeof globalThis$/.test(own);
    return `(${text} as ${isStandIn && own !== "unknown" ? "unknown as " : ""}${declared})`;
  }

  readonly number = (operand: Operand): string => {
    if (operand.kind === "unset") return "0";
    const { type } = operand;
    const text = this.operand(operand);
    if (isOnly(type, Primitive.number) || isOnly(type, Primitive.bigint)) return text;
    if (!mayBe(type, Primitive.number) && type.shapes.length === 0) return `Number(${text})`;
    return isOnly(type, Primitive.number | NULLISH)
      ? `${text}!`
      : `(${text} as ${this.mayBeNarrowed(operand) ? "unknown as " : ""}number)`;
  };

  condition(operand: Operand): string {
    const it = this.plan.expressionFor(operand);
    if (it?.op === "compute" && it.operator === "truthy") return this.operand(it.args[0]);
    return operand.kind === "unset" ? "false" : this.operand(operand);
  }

  negation(operand: Operand): string {
    const it = this.plan.expressionFor(operand);
    if (it?.op === "compute" && it.operator === "!") return this.condition(it.args[0]);
    if (it?.op === "compute" && isOneOf(it.operator, EQUALITIES))
      return this.compute({
        ...it,
        operator: it.operator.replace(/^./, (first) => (first === "!" ? "=" : "!")) as "===",
      });
    const text = this.condition(operand);
    return /^\(?!(\([^()]* in [^()]*\))\)?$/.exec(text)?.[1] ?? `(!${text})`;
  }

  instruction(it: Instruction): string {
    switch (it.op) {
      case "compute":
        return this.compute(it);
      case "if":
        return this.conditional(
          it.args[0],
          it.blocks[0].yields[0],
          it.blocks[1].yields[0],
          it.results[0].type,
        );
      case "call":
        return `${this.setting.nameOfFunction(it.callee)}(${it.args.map((arg, k) => this.as(arg, it.callee.params[k].type)).join(", ")})`;
      case "global": {
        const [{ type }] = it.results;
        const isUntyped =
          it.isUntyped ?? type.shapes.some((shape) => isContainer(shape) && !shape.declared);
        return isUntyped ? `(${it.spelling} as ${this.type(type)})` : it.spelling;
      }
      case "foreign":
        return this.foreign(it);
      default:
        return spellMemory(this, it);
    }
  }

  private conditional(test: Operand, then: Operand, otherwise: Operand, type: Type): string {
    const tested = this.plan.expressionFor(test);
    const isBoolean =
      isOnly(type, Primitive.boolean) &&
      !(tested?.op === "compute" && tested.operator === "truthy");
    const [a, b] = [this.as(then, type), this.as(otherwise, type)];
    if (isBoolean && isConstant(otherwise, false)) return `(${this.operand(test)} && ${a})`;
    if (isBoolean && isConstant(then, true)) return `(${this.operand(test)} || ${b})`;
    if (isBoolean && isConstant(then, false)) return `(${this.negation(test)} && ${b})`;
    if (isBoolean && isConstant(otherwise, true)) return `(${this.negation(test)} || ${a})`;
    return `(${this.condition(test)} ? ${a} : ${b})`;
  }

  private compute({ operator, args, results }: InstructionOf<"compute">): string {
    const [a, b, c] = args;
    switch (operator) {
      case "select":
        return this.conditional(a, b, c, results[0].type);
      case "cast":
        return this.as(a, results[0].type);
      case "stopGradient":
      case "withSlope":
        return this.operand(a);
      case "negate":
        return `(-${this.number(a)})`;
      case "toNumber":
        return isOnly(a.type, Primitive.number)
          ? `(+${this.operand(a)})`
          : `Number(${this.operand(a)})`;
      case "~":
        return `(~${this.number(a)})`;
      case "!":
        return this.negation(a);
      case "truthy":
        return `Boolean(${this.operand(a)})`;
      case "nullish":
        return `(${this.operand(a)} == null)`;
      case "typeof":
        return `(typeof ${this.operand(a)})`;
      case "position":
        return `${runtimeValue(operator)}(${args.map(this.operand).join(", ")})`;
      case "times":
        return `${runtimeValue(operator)}(${args.map(this.number).join(", ")})`;
    }
    if (operator.startsWith("Math.")) return `${operator}(${args.map(this.number).join(", ")})`;
    if (isOneOf(operator, EQUALITIES)) {
      const overlaps =
        (a.type.primitives & b.type.primitives & ~NULLISH) !== 0 ||
        isOnly(b.type, NULLISH) ||
        (this.type(a.type) === this.type(b.type) && !a.type.shapes.some((shape) => shape.isSymbol));
      return `(${overlaps ? this.operand(a) : `(${this.operand(a)} as unknown)`} ${operator} ${this.operand(b)})`;
    }
    const areStrings = args.map(
      (arg) => mayBe(arg.type, Primitive.string) && isOnly(arg.type, Primitive.string),
    );
    const isText =
      operator === "+"
        ? areStrings.includes(true)
        : isOneOf(operator, COMPARISONS) && !areStrings.includes(false);
    return `(${args.map(isText ? this.operand : this.number).join(` ${operator} `)})`;
  }

  private foreign(it: InstructionOf<"foreign">): string {
    const holes = it.args.map((arg, k) => {
      const { tight, expected } = it.holes[k];
      const text = expected ? this.asDeclared(arg, expected()) : this.operand(arg);
      if (tight && !expected && mayBe(arg.type, Primitive.undefined | Primitive.null))
        return `${text}!`;
      return tight && arg.kind === "constant" ? `(${text})` : text;
    });
    const text = `(${it.parts.map((part, k) => part + (holes[k] ?? "")).join("")})`;
    const type = it.castsResult ? this.type(it.results[0].type) : undefined;
    return type === undefined || (it.isRuntime && /^(number\[\]|Float64Array)(\[\])*$/.test(type))
      ? text
      : `(${text} as unknown as ${type})`;
  }
}

/** What a number or a flag holds while it is unset; `undefined` would slow the code down. */
export function placeholder(type: Type): string | undefined {
  return mayBe(type, Primitive.number) ? "0" : mayBe(type, Primitive.boolean) ? "false" : undefined;
}
