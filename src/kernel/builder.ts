import { FAILURE } from "../runtime/kernel-format.js";
import { fold } from "./fold.js";
import { constant, FALSE, int, isPure, newValue } from "./ir.js";
import type { Block, HeaderField, Instruction, Layout, Loop, Operation, Value } from "./ir.js";
import { OPERATORS } from "./operators.js";
import type { Operator } from "./operators.js";

type Kind = Pick<Value, "type" | "layout">;

/** Appends instructions to the block that is being built. It folds constants, and never repeats a pure instruction or a guard. */
export class Builder {
  body: Instruction[] = [];
  isReverse = false;
  private known = new Map<string, Value[]>();
  /** The keys of `known`, oldest first, so that a block can take its own back. */
  private readonly learnt: string[] = [];
  /** For each int that is another plus a constant. */
  private readonly sums = new Map<Value, [base: Value, offset: number]>();

  add(
    operation: Operation,
    args: Value[],
    kinds: readonly Kind[] = [],
    blocks: Block[] = [],
    params: Value[] = [],
  ): Value[] {
    const isSum =
      operation.op === "compute" &&
      (operation.operator === "int.add" || operation.operator === "int.sub");
    const sum = isSum && this.offsetBy(operation.operator === "int.add" ? 1 : -1, args);
    return sum ? [sum] : this.append(operation, args, kinds, blocks, params);
  }

  /** An int as a value and a constant that add up to it. */
  split(value: Value): [base: Value, offset: number] {
    return value.constant === undefined
      ? (this.sums.get(value) ?? [value, 0])
      : [int(0), value.constant];
  }

  /** Gives a sum with a constant one form, so that neighbouring indices are seen to be so. */
  private offsetBy(sign: number, args: Value[]): Value | undefined {
    const [a, b] = sign > 0 && args[1].constant === undefined ? args.toReversed() : args;
    if (b.constant === undefined) return undefined;
    const [base, earlier] = this.split(a);
    const offset = earlier + sign * b.constant;
    if (!Number.isSafeInteger(offset)) return undefined;
    const [sum] = this.append({ op: "compute", operator: "int.add" }, [base, int(offset)], [a]);
    if (sum !== base) this.sums.set(sum, [base, offset]);
    return sum;
  }

  private append(
    operation: Operation,
    args: Value[],
    kinds: readonly Kind[],
    blocks: Block[] = [],
    params: Value[] = [],
  ): Value[] {
    const folded = resultsWithout(operation, args);
    if (folded) return folded;
    const key = keyOf(operation, args);
    if (key && this.known.has(key)) return this.known.get(key)!;
    const results = kinds.map(newValue);
    const { isReverse } = this;
    // V8 is far slower at a spread.
    this.body.push(Object.assign({}, operation, { isReverse, args, results, blocks, params }));
    if (key) {
      this.known.set(key, results);
      this.learnt.push(key);
    }
    return results;
  }

  value(operation: Operation, args: Value[], kind: Kind): Value {
    return this.add(operation, args, [kind])[0];
  }

  compute(operator: Operator, ...operands: (Value | number)[]): Value {
    const { from, to } = OPERATORS[operator];
    const args = operands.map((it, k) => (typeof it === "number" ? constant(from[k], it) : it));
    return this.value({ op: "compute", operator }, args, { type: to });
  }

  select(flag: Value, a: Value, b: Value): Value {
    return this.value({ op: "select" }, [flag, a, b], a);
  }

  min(a: Value, b: Value): Value {
    return this.select(this.compute("int.lt", a, b), a, b);
  }

  max(a: Value, b: Value): Value {
    return this.select(this.compute("int.lt", a, b), b, a);
  }

  guard(flag: Value, failure: number = FAILURE.irregular): void {
    this.add({ op: "guard", failure }, [flag]);
  }

  header(layout: Layout, field: HeaderField, object: Value): Value {
    const type = field === "data" ? "address" : "int";
    return this.value({ op: "header", layout, field }, [object], { type });
  }

  /** Collects what `fill` adds into a block of its own. */
  block(fill: () => Value[]): Block {
    const { body: outer, isReverse } = this;
    const body: Instruction[] = (this.body = []);
    const count = this.learnt.length;
    try {
      return { body, yields: fill() };
    } finally {
      Object.assign(this, { body: outer, isReverse });
      for (const key of this.learnt.splice(count)) this.known.delete(key);
    }
  }

  /** A block that sees nothing of those around it, for another function. */
  apart(fill: () => Value[]): Block {
    const { known } = this;
    this.known = new Map();
    const block = this.block(fill);
    this.known = known;
    return block;
  }

  branch(
    flag: Value,
    then: () => Value[],
    otherwise: () => Value[] = () => [],
    operation: Operation & { op: "if" } = { op: "if" },
  ): Value[] {
    if (flag.constant !== undefined) return flag.constant ? then() : otherwise();
    const blocks = [this.block(then), this.block(otherwise)];
    return this.add(operation, [flag], blocks[0].yields, blocks);
  }

  /** `pass` gives the next values, then whether to stop. */
  loop(
    operation: Loop,
    initial: Value[],
    test: (params: Value[]) => Value,
    pass: (params: Value[]) => Value[],
  ): Value[] {
    const params = initial.map(newValue);
    const blocks = [this.block(() => [test(params)]), this.block(() => pass(params))];
    return this.add(operation, initial, params, blocks, params);
  }

  /** `for (let i = 0; i < end; i++)` */
  count(end: Value, pass: (index: Value) => void, share?: number): void {
    this.loop(
      { op: "loop", share },
      [int(0)],
      ([index]) => this.compute("int.lt", index, end),
      ([index]) => (pass(index), [this.compute("int.add", index, 1), FALSE]),
    );
  }
}

function resultsWithout(it: Operation, args: Value[]): Value[] | undefined {
  if (it.op === "guard") return args[0].constant === 1 ? [] : undefined;
  if (it.op === "select" && args[0].constant !== undefined) return [args[args[0].constant ? 1 : 2]];
  if (it.op === "select" && args[1].key === args[2].key) return [args[1]];
  const folded = it.op === "compute" ? fold(it.operator, args) : undefined;
  return folded && [folded];
}

function keyOf(it: Operation, args: Value[]): string | undefined {
  if (!isPure(it) && it.op !== "guard") return undefined;
  const name = it.op === "compute" ? it.operator : it.op === "header" ? it.field : it.op;
  return args.reduce((key, arg) => `${key},${arg.key}`, name as string);
}
