import { Builder } from "./builder.js";
import type { Block, Fn, Instruction, Value } from "./ir.js";

/** Every instruction, each before those nested in it. */
export function instructionsIn(blocks: readonly Block[], found: Instruction[] = []): Instruction[] {
  for (const { body } of blocks)
    for (const it of body) {
      found.push(it);
      instructionsIn(it.blocks, found);
    }
  return found;
}

export const withNested = (it: Instruction): Instruction[] => instructionsIn(it.blocks, [it]);

/** What the instruction takes and what its blocks yield. */
export const operandsOf = (it: Instruction): Value[] =>
  it.blocks.length === 0 ? it.args : [...it.args, ...it.blocks.flatMap((block) => block.yields)];

/** The instruction that defines each result and each carried value. */
export function definitions(instructions: readonly Instruction[]): Map<Value, Instruction> {
  const found = new Map<Value, Instruction>();
  for (const it of instructions) {
    for (const value of it.results) found.set(value, it);
    for (const value of it.params) found.set(value, it);
  }
  return found;
}

/** The values that a result of `it`, or a value that it carries, is made from. */
export function sourcesOf(it: Instruction, value: Value): Value[] {
  const k = Math.max(it.results.indexOf(value), it.params.indexOf(value));
  if (it.op === "if") return it.blocks.map((block) => block.yields[k]);
  if (it.op === "loop") return [it.args[k], it.blocks[1].yields[k], it.params[k], it.results[k]];
  return it.args;
}

/** `root` and everything it calls. */
export function functionsFrom(root: Fn): Fn[] {
  const found = new Set([root]);
  for (const fn of found)
    for (const it of instructionsIn([fn.block])) if (it.op === "call") found.add(it.callee);
  return [...found];
}

/** Gives the results of what it has added in the place of `it`, or nothing to have `it` copied. */
export type Replace = (it: Instruction, args: Value[], copier: Copier) => Value[] | undefined;

/** Copies code through a builder, which simplifies it on the way. */
export class Copier {
  readonly copies = new Map<Value, Value>();

  constructor(
    readonly builder: Builder,
    private readonly replace?: Replace,
  ) {}

  readonly of = (value: Value): Value => this.copies.get(value) ?? value;

  bind(values: readonly Value[], copies: readonly Value[]): this {
    values.forEach((value, k) => this.copies.set(value, copies[k]));
    return this;
  }

  /** Adds the block's instructions to the one being built, and gives its yields. */
  inline({ body, yields }: Block): Value[] {
    for (const it of body) this.instruction(it);
    return yields.map(this.of);
  }

  instruction(it: Instruction): void {
    const args = it.args.map(this.of);
    this.builder.isReverse = it.isReverse;
    this.bind(it.results, this.replace?.(it, args, this) ?? this.copy(it, args));
  }

  copy(it: Instruction, args: Value[]): Value[] {
    const { builder } = this;
    const [first, second] = it.blocks;
    if (it.op === "if")
      return builder.branch(
        args[0],
        () => this.inline(first),
        () => this.inline(second),
        it,
      );
    if (it.op !== "loop") return builder.add(it, args, it.results);
    return builder.loop(
      it,
      args,
      (params) => this.bind(it.params, params).inline(first)[0],
      () => this.inline(second),
    );
  }
}

export function rewrite(block: Block, replace?: Replace): Block {
  const builder = new Builder();
  return builder.block(() => new Copier(builder, replace).inline(block));
}
