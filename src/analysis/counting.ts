// Which values are integers, which loops count, and which indices are within their list.
import { isConstant, numberOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { ARITHMETIC, BITWISE, isOneOf } from "../ir/operators.js";
import { isIntegerArray, isList, mayBe, Primitive, UNDEFINED } from "../ir/types.js";
import { contains, definitions, walk } from "../ir/walk.js";
import { KEYED } from "./flow.js";

/** A carried value that changes by the same amount on every pass. */
export interface Induction {
  readonly position: number;
  /** Defined outside the loop. */
  readonly step: Operand;
  readonly operator: "+" | "-";
}

/** A loop of the form `for (i = …; i < bound; i += step)`, with any of `<`, `<=`, `>`, `>=`. */
export interface Count extends Induction {
  readonly comparison: "<" | "<=" | ">" | ">=";
  /** It may be computed by the loop's test, from values that the loop does not carry. */
  readonly bound: Operand;
  /** The signed constant step. */
  readonly stride: number;
}

const ROUNDING = [
  ...BITWISE,
  "~",
  "position",
  ...["floor", "ceil", "round", "trunc", "sign", "imul", "clz32"].map((name) => `Math.${name}`),
];
const KEEPS_INTEGERS = ["+", "-", "*", "%", "negate", "cast", "Math.min", "Math.max", "Math.abs"];
const MIRRORED = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;

export class Counting {
  readonly definitions: Map<Operand, Instruction>;
  private readonly fractional = new Set<Operand>();
  private readonly indices = new Set<Operand>();
  private readonly owners = new Map<Instruction, Block>();

  constructor(fn: Fn) {
    this.definitions = definitions(fn.block);
    walk(fn.block, (it, block) => this.owners.set(it, block));
    walk(fn.block, (it, block) => this.findIndices(it, block));
    for (const param of fn.params) this.fractional.add(param);
    for (let count = -1; count < this.fractional.size;) {
      count = this.fractional.size;
      walk(fn.block, (it) => this.findFractions(it));
    }
  }

  isInteger(operand: Operand): boolean {
    if (operand.kind !== "value")
      return operand.kind === "unset" || Number.isSafeInteger(operand.value);
    return this.definitions.has(operand) && !this.fractional.has(operand);
  }

  /**
   * A loop's variable that indexes a list on every pass, and does nothing but index, is whole or else
   * finds nothing, with or without a rounding error.
   */
  private findIndices(it: Instruction, block: Block): void {
    if (it.op !== "compute" || !isOneOf(it.operator, ARITHMETIC)) return;
    for (const load of it.args.map((arg) => this.definitions.get(arg))) {
      if (load?.op !== "load" || !load.args[0].type.shapes.every(isList)) continue;
      const loop = this.definitions.get(load.args[1]);
      if (loop?.op === "loop" && loop.blocks[1] === block && onlyIndexes(load.args[1], loop))
        this.indices.add(load.args[1]);
    }
  }

  private findFractions(it: Instruction): void {
    const whole = (operand: Operand): boolean => this.isInteger(operand);
    it.results.forEach((result, k) => {
      let isWhole = it.op === "length";
      if (it.op === "compute")
        isWhole =
          isOneOf(it.operator, ROUNDING) ||
          (isOneOf(it.operator, KEEPS_INTEGERS) && it.args.every(whole));
      else if (it.op === "load") isWhole = it.args[0].type.shapes.every(isIntegerArray);
      else if (it.op === "if") isWhole = it.blocks.every((block) => whole(block.yields[k]));
      else if (it.op === "loop") isWhole = whole(it.args[k]) && whole(it.blocks[1].yields[k]);
      if (isWhole) return;
      this.fractional.add(result);
      if (it.op === "loop" && !this.indices.has(it.params[k])) this.fractional.add(it.params[k]);
    });
  }

  isInside(operand: Operand, loop: Instruction): boolean {
    let it = this.definitions.get(operand);
    if (it === loop) return operand.kind === "value" && loop.params.includes(operand);
    for (; it; it = this.parentOf(it)) if (it === loop) return true;
    return false;
  }

  private parents: Map<Block, Instruction> | undefined;

  private parentOf(it: Instruction): Instruction | undefined {
    this.parents ??= new Map(
      [...this.owners.keys()].flatMap((outer) =>
        outer.blocks.map((block) => [block, outer] as const),
      ),
    );
    return this.parents.get(this.owners.get(it)!);
  }

  /** The integer induction at `position`; being integers, its values can be retraced exactly. */
  induction(loop: Instruction, position: number): Induction | undefined {
    const param = loop.params[position];
    const update = this.definitions.get(loop.blocks[1].yields[position]);
    if (update?.op !== "compute" || (update.operator !== "+" && update.operator !== "-"))
      return undefined;
    const [a, b] = update.args;
    const step = a === param ? b : b === param && update.operator === "+" ? a : undefined;
    if (!step || this.isInside(step, loop) || !this.isSmall(step) || !this.isInteger(param))
      return undefined;
    return { position, step, operator: update.operator };
  }

  /** An integer that no loop can add up to where sums are rounded. */
  private isSmall(operand: Operand): boolean {
    if (operand.kind === "constant")
      return this.isInteger(operand) && Math.abs(numberOf(operand)!) <= 2 ** 24;
    const it = this.definitions.get(operand);
    return it?.op === "length" || (it?.op === "compute" && isOneOf(it.operator, BITWISE));
  }

  /** How the loop's test bounds its passes, if it does so plainly. */
  count(loop: Instruction): Count | undefined {
    const test = this.definitions.get(loop.blocks[0].yields[0]);
    if (test?.op !== "compute" || !(test.operator in MIRRORED)) return undefined;
    const side = test.args.findIndex((arg) => arg.kind === "value" && loop.params.includes(arg));
    const induction =
      side < 0
        ? undefined
        : this.induction(
            loop,
            loop.params.findIndex((param) => param === test.args[side]),
          );
    const step = numberOf(induction?.step);
    if (!induction || !step) return undefined;
    const written = test.operator as Count["comparison"];
    const comparison = side === 0 ? written : MIRRORED[written];
    const stride = induction.operator === "+" ? step : -step;
    const bound = test.args[1 - side];
    const isFixed = (operand: Operand): boolean => {
      const it = this.definitions.get(operand);
      return (
        !this.isInside(operand, loop) ||
        (it !== loop &&
          ["compute", "length", "load", "global"].includes(it!.op) &&
          it!.args.every(isFixed))
      );
    };
    return stride > 0 === comparison.startsWith("<") && isFixed(bound)
      ? { ...induction, comparison, bound, stride }
      : undefined;
  }

  /** Whether `list[index]` surely exists, given that the list does not shrink or have gaps. */
  isWithinList(list: Operand, index: Operand): boolean {
    const made = this.definitions.get(list);
    const fixed = numberOf(index);
    if (fixed !== undefined) {
      const isDeclared = list.type.shapes.every(
        (shape) =>
          shape.origin !== "local" &&
          !mayBe(shape.slots.get(String(fixed))?.type ?? UNDEFINED, Primitive.undefined),
      );
      return isDeclared || (made?.op === "array" && fixed in made.args);
    }
    const loop = this.definitions.get(index);
    const count = loop?.op === "loop" ? this.count(loop) : undefined;
    if (!loop || count?.comparison !== "<" || loop.params[count.position] !== index) return false;
    const length = this.definitions.get(count.bound);
    return (
      length?.op === "length" &&
      length.args[0] === list &&
      this.isInteger(loop.args[count.position]) &&
      (numberOf(loop.args[count.position]) ?? -1) >= 0
    );
  }
}

/** Whether the passes of `loop` use `counter`, and its sums with other numbers, as keys alone. */
function onlyIndexes(counter: Operand, loop: Instruction): boolean {
  const [, body] = loop.blocks;
  const sums = new Set([counter]);
  const isSum = (operand: Operand): boolean => sums.has(operand);
  const isUsedOtherwise = contains(body, (it) => {
    if (it.op === "compute" && isOneOf(it.operator, ["+", "-"]) && it.args.some(isSum))
      sums.add(it.results[0]);
    else return it.args.some((arg, k) => isSum(arg) && !(k === 1 && KEYED.has(it.op)));
    return false;
  });
  return (
    !isUsedOtherwise &&
    !contains(body, (it) => it.blocks.some(({ yields }) => yields.some(isSum))) &&
    !body.yields.some((next, k) => isSum(next) && loop.params[k] !== counter)
  );
}

export const neverStops = (loop: Instruction): boolean =>
  isConstant(loop.blocks[1].yields.at(-1), false);
