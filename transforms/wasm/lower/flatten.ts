// Copies a region into a program of its own, in which only recursive functions are still called and
// whole lists are no longer filled or copied by one instruction.
import { Builder, typeAt } from "../../../src/ir/builder.js";
import { isConstant, UNSET, VOID, ZERO } from "../../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../../src/ir/ir.js";
import type { Type } from "../../../src/ir/types.js";
import { Cloner, recursiveFunctions } from "../../../src/ir/walk.js";
import { throws, Unfit } from "./support.js";

/** Engines take too long to optimise more. */
const MAX_INSTRUCTIONS = 3000;

export interface Flat {
  readonly root: Fn;
  /** The new arrays that have no gaps by the time they are read. */
  readonly filled: ReadonlySet<Operand>;
}

export function flatten(region: Fn): Flat {
  const flattener = new Flattener(recursiveFunctions(region));
  return { root: flattener.copyOf(region), filled: flattener.filled };
}

class Flattener {
  readonly filled = new Set<Operand>();
  private readonly builder = new Builder();
  private readonly copies = new Map<Fn, Fn>();
  private size = 0;

  constructor(private readonly recursive: ReadonlySet<Fn>) {}

  copyOf(fn: Fn): Fn {
    if (this.copies.has(fn)) return this.copies.get(fn)!;
    const cloner = new Cloner();
    const copy = { ...fn, params: fn.params.map(cloner.define) };
    this.copies.set(fn, copy);
    copy.block = this.builder.block(() => this.inline(fn.block, cloner));
    return copy;
  }

  private inline({ body, yields }: Block, cloner: Cloner): Operand[] {
    if (throws(body)) {
      this.builder.add({ op: "throw" }, []);
      return yields.map(() => UNSET);
    }
    for (const it of body) this.instruction(it, cloner);
    return yields.map(cloner.operand);
  }

  private instruction(it: Instruction, cloner: Cloner): void {
    const { builder } = this;
    if (this.size++ > MAX_INSTRUCTIONS) throw new Unfit("it is too long");
    const args = it.args.map(cloner.operand);
    Object.assign(builder, { at: it.at, reverse: it.reverse ?? false });
    const results = this.expand(it, args);
    if (results) return it.results.forEach((result, k) => cloner.copies.set(result, results[k]));
    const params = it.params.map(cloner.define);
    const blocks = it.blocks.map((block) => builder.block(() => this.inline(block, cloner)));
    const operation = it.op === "call" ? { ...it, callee: this.copyOf(it.callee) } : it;
    builder.add(operation, args, it.results.map(cloner.define), blocks, params);
  }

  private expand(it: Instruction, args: Operand[]): Operand[] | undefined {
    const [list, ...rest] = args;
    switch (it.op) {
      case "call": {
        if (this.recursive.has(it.callee)) return undefined;
        const given = new Map(it.callee.params.map((param, k) => [param, args[k]]));
        return this.inline(it.callee.block, new Cloner(given));
      }
      case "fill":
        return (this.fill(list, rest[0], rest.slice(1)), []);
      case "slice":
      case "convert":
        return [this.slice(list, rest, it.results[0].type)];
      case "view":
        return [this.builder.value(it, [list, ...this.extent(list, rest)], it.results[0].type)];
      case "copy":
        return (this.copy(list, rest[0], rest[1]), []);
      default:
        return undefined;
    }
  }

  /** The start and the count that a method's optional bounds stand for. */
  private extent(list: Operand, [from = VOID, to = VOID]: Operand[]): [Operand, Operand] {
    const { builder } = this;
    const length = builder.length(list);
    const position = (bound: Operand, fallback: Operand): Operand =>
      isConstant(bound, undefined)
        ? fallback
        : builder.compute("position", bound, length, fallback);
    const [start, end] = [position(from, ZERO), position(to, length)];
    if (start === ZERO) return [start, end];
    return [start, builder.compute("Math.max", builder.compute("-", end, start), 0)];
  }

  private each(count: Operand, pass: (index: Value) => void): void {
    this.builder.count(ZERO, count, [], (index) => (pass(index), []));
  }

  private fill(list: Operand, value: Operand, bounds: Operand[]): void {
    const { builder } = this;
    const last = builder.body.findLast((it) => it.op !== "push" && it.op !== "compute");
    if (last?.op === "allocate" && last.results[0] === list && bounds.length === 0)
      this.filled.add(list);
    const [start, count] = this.extent(list, bounds);
    this.each(count, (index) => builder.store(list, builder.compute("+", start, index), value));
  }

  private slice(list: Operand, bounds: Operand[], type: Type): Value {
    const { builder } = this;
    const [start, count] = this.extent(list, bounds);
    const copy = builder.value({ op: "allocate" }, [count], type);
    this.filled.add(copy);
    this.each(builder.length(copy), (index) => {
      const item = builder.load(
        list,
        builder.compute("+", start, index),
        typeAt(list.type, undefined),
      );
      builder.store(copy, index, item);
    });
    return copy;
  }

  private copy(target: Operand, given: Operand, offset: Operand): void {
    const { builder } = this;
    const mayOverlap = target.type.shapes.some((a) =>
      given.type.shapes.some((b) => a === b || (a.origin !== "local" && b.origin !== "local")),
    );
    const source = mayOverlap ? this.slice(given, [], given.type) : given;
    const count = builder.length(source);
    const room = builder.compute("-", builder.length(target), count);
    for (const [low, high] of [
      [offset, ZERO],
      [room, offset],
    ])
      builder.branch(builder.compute("<", low, high), () => (builder.add({ op: "throw" }, []), []));
    this.each(count, (index) =>
      builder.store(target, builder.compute("+", offset, index), builder.load(source, index)),
    );
  }
}
