import { constant, FALSE, newValue, ONE, TRUE } from "./ir.js";
import type { Block, Instruction, Name, Operand, Operation, Origin, Value } from "./ir.js";
import { resultType } from "./operators.js";
import type { Operator } from "./operators.js";
import { join, joinAll, MISSING, NUMBER, slotsAt } from "./types.js";
import type { Type } from "./types.js";

/** Appends instructions to the block that is being built. */
export class Builder {
  body: Instruction[] = [];
  at: Origin | undefined;
  reverse = false;

  add(
    operation: Operation,
    args: Operand[],
    results: Value[] = [],
    blocks: Block[] = [],
    params: Value[] = [],
  ): Instruction {
    const { at, reverse } = this;
    const instruction = { at, reverse, ...operation, args, results, blocks, params };
    this.body.push(instruction);
    return instruction;
  }

  value(operation: Operation, args: Operand[], type: Type, name?: Name): Value {
    const result = newValue(type, name);
    this.add(operation, args, [result]);
    return result;
  }

  compute(operator: Operator, ...operands: (Operand | number)[]): Value {
    const args = operands.map((it) => (typeof it === "number" ? constant(it) : it));
    const types = args.map((arg) => arg.type);
    return this.value({ op: "compute", operator }, args, resultType(operator, types));
  }

  isNumber(operand: Operand): Value {
    return this.compute("===", this.compute("typeof", operand), constant("number"));
  }

  load(object: Operand, key: Operand | string, type?: Type, name?: Name): Value {
    const keyOperand = typeof key === "string" ? constant(key) : key;
    const known = keyOperand.kind === "constant" ? String(keyOperand.value) : undefined;
    type ??= typeAt(object.type, known);
    return this.value({ op: "load" }, [object, keyOperand], type, name);
  }

  store(object: Operand, key: Operand | string, value: Operand): void {
    this.add({ op: "store" }, [object, typeof key === "string" ? constant(key) : key, value]);
  }

  length(list: Operand): Value {
    return this.value({ op: "length" }, [list], NUMBER);
  }

  /** Collects what `fill` adds into a block of its own. */
  block(fill: () => Operand[]): Block {
    const { body: outer, at } = this;
    const body: Instruction[] = (this.body = []);
    try {
      return { body, yields: fill() };
    } finally {
      this.body = outer;
      this.at = at;
    }
  }

  /** An `if` over finished blocks. */
  choose(
    condition: Operand,
    then: Block,
    otherwise: Block,
    names: (Name | undefined)[] = [],
  ): Value[] {
    const results = then.yields.map((it, k) =>
      newValue(join(it.type, otherwise.yields[k].type), names[k]),
    );
    this.add({ op: "if" }, [condition], results, [then, otherwise]);
    return results;
  }

  branch(
    condition: Operand,
    then: () => Operand[],
    otherwise: () => Operand[] = () => [],
  ): Value[] {
    return this.choose(condition, this.block(then), this.block(otherwise));
  }

  /** `while (test()) pass()`, where the test has effects. */
  repeat(test: () => Operand, pass: () => void): void {
    const body = this.block(() => {
      const goesOn = test();
      this.branch(goesOn, () => (pass(), []));
      return [this.compute("!", goesOn)];
    });
    this.add({ op: "loop" }, [], [], [alwaysTrue(), body]);
  }

  /** `for (let i = start; i < end; i++)`, carrying numbers from `initial` through `pass`. */
  count(
    start: Operand,
    end: Operand,
    initial: Operand[],
    pass: (index: Value, carried: Value[]) => Operand[],
  ): Value[] {
    const index = newValue(NUMBER, { text: "i", derived: true });
    const carried = initial.map((it) =>
      newValue(NUMBER, it.kind === "value" ? it.name : undefined),
    );
    const test = this.block(() => [this.compute("<", index, end)]);
    const body = this.block(() => [...pass(index, carried), this.compute("+", index, ONE), FALSE]);
    const params = [...carried, index];
    const results = params.map((param) => newValue(NUMBER, param.name));
    this.add({ op: "loop" }, [...initial, start], results, [test, body], params);
    return results.slice(0, -1);
  }
}

export const alwaysTrue = (): Block => ({ body: [], yields: [TRUE] });

/** What a read from an object of this type gives. */
export function typeAt(object: Type, key: string | undefined): Type {
  return joinAll(
    object.shapes.map((shape) => {
      const found = joinAll(slotsAt(shape, key).map((slot) => slot.type));
      const slot = key === undefined ? undefined : shape.slots.get(key);
      return slot && !slot.optional && shape.kind === "record" ? found : join(found, MISSING);
    }),
  );
}
