// The ints that a loop steps by a fixed amount, and how often it runs.
import type { Builder } from "../../../src/kernel/builder.js";
import { int } from "../../../src/kernel/ir.js";
import type { Instruction, Value } from "../../../src/kernel/ir.js";
import { definitions, withNested } from "../../../src/kernel/walk.js";

export interface Step {
  /** It is the same in every pass. */
  readonly size: Value;
  readonly isSubtracted: boolean;
}

export interface Count {
  readonly position: number;
  /** Absent where it is known only at run time. */
  readonly step: number | undefined;
  readonly isRising: boolean;
  readonly bound: Value;
  readonly isInclusive: boolean;
}

export class Counting {
  readonly defined: ReadonlyMap<Value, Instruction>;
  /** By the position of the carried value. */
  readonly steps: readonly (Step | undefined)[];
  /** Absent unless the number of passes is known when the loop starts. */
  readonly count: Count | undefined;

  constructor(readonly loop: Instruction) {
    this.defined = definitions(withNested(loop));
    this.steps = loop.params.map((param, k) => this.findStep(param, loop.blocks[1].yields[k]));
    this.count = this.findCount();
  }

  isInvariant(value: Value): boolean {
    return !this.defined.has(value);
  }

  constantStep(position: number): number | undefined {
    const step = this.steps[position];
    const size = step?.size.constant;
    return size !== undefined && step!.isSubtracted ? -size : size;
  }

  /**
   * The number of passes from the carried values `start`. It may be negative where there are none,
   * and is 0 where a step that is not constant leads away from the bound.
   */
  passes(builder: Builder, start: readonly Value[], copyOf = (value: Value) => value): Value {
    const { position, step, isRising, isInclusive } = this.count!;
    const bound = copyOf(this.count!.bound);
    const [low, high] = isRising ? [start[position], bound] : [bound, start[position]];
    const size = step ? int(Math.abs(step)) : copyOf(this.steps[position]!.size);
    const slack = builder.compute("int.sub", size, Number(!isInclusive));
    const span = builder.compute("int.add", builder.compute("int.sub", high, low), slack);
    if (size.constant === 1) return span;
    const passes = builder.compute("int.div", span, builder.max(size, int(1)));
    return builder.select(builder.compute("int.lt", 0, size), passes, int(0));
  }

  private findStep(param: Value, next: Value): Step | undefined {
    const it = this.defined.get(next);
    if (it?.op !== "compute" || (it.operator !== "int.add" && it.operator !== "int.sub"))
      return undefined;
    const [from, size] =
      it.operator === "int.add" && it.args[1] === param ? it.args.toReversed() : it.args;
    return from === param && this.isInvariant(size)
      ? { size, isSubtracted: it.operator === "int.sub" }
      : undefined;
  }

  private findCount(): Count | undefined {
    const { params, blocks } = this.loop;
    const [it] = blocks[0].body;
    const isPlain = blocks[0].body.length === 1 && blocks[1].yields.at(-1)!.constant === 0;
    if (!isPlain || it.op !== "compute" || blocks[0].yields[0] !== it.results[0]) return undefined;
    if (it.operator !== "int.lt" && it.operator !== "int.le") return undefined;
    const side = it.args.findIndex((arg) => params.includes(arg));
    const position = params.indexOf(it.args[side]);
    const [step, bound] = [this.constantStep(position), it.args[1 - side]];
    const isRising = side === 0;
    const isHeadedThere =
      step === undefined
        ? this.steps[position]?.isSubtracted === !isRising
        : (isRising ? step : -step) > 0;
    if (!isHeadedThere || !this.isInvariant(bound)) return undefined;
    return { position, step, isRising, bound, isInclusive: it.operator === "int.le" };
  }
}
