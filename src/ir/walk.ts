import type { Block, Fn, Instruction, Name, Operand, Value } from "./ir.js";

/** Visits every instruction, each before those nested in it. */
export function walk(block: Block, visit: (instruction: Instruction, block: Block) => void): void {
  for (const instruction of block.body) {
    visit(instruction, block);
    for (const nested of instruction.blocks) walk(nested, visit);
  }
}

export function contains(block: Block, test: (instruction: Instruction) => boolean): boolean {
  return block.body.some((it) => test(it) || it.blocks.some((nested) => contains(nested, test)));
}

export function size(block: Block): number {
  let count = 0;
  walk(block, () => count++);
  return count;
}

export function forEachUse(block: Block, visit: (value: Value) => void): void {
  const each = (operands: Operand[]): void => {
    for (const operand of operands) if (operand.kind === "value") visit(operand);
  };
  for (const instruction of block.body) {
    each(instruction.args);
    for (const nested of instruction.blocks) forEachUse(nested, visit);
  }
  each(block.yields);
}

export function countUses(block: Block): Map<Value, number> {
  const counts = new Map<Value, number>();
  forEachUse(block, (value) => counts.set(value, (counts.get(value) ?? 0) + 1));
  return counts;
}

/** The instruction that defines each result and each carried value in `block`. */
export function definitions(block: Block): Map<Operand, Instruction> {
  const found = new Map<Operand, Instruction>();
  walk(block, (instruction) => {
    for (const value of instruction.results) found.set(value, instruction);
    for (const value of instruction.params) found.set(value, instruction);
  });
  return found;
}

export function withoutCasts(value: Operand, defined: ReadonlyMap<Operand, Instruction>): Operand {
  const it = defined.get(value);
  return it?.op === "compute" && it.operator === "cast" ? withoutCasts(it.args[0], defined) : value;
}

/** The values that `block` uses and does not define, in order of first use. */
export function freeValues(block: Block): Set<Value> {
  const defined = definitions(block);
  const free = new Set<Value>();
  forEachUse(block, (value) => defined.has(value) || free.add(value));
  return free;
}

/** The values from outside that the blocks of `instruction` use. */
export function capturedValues(instruction: Instruction): Set<Value> {
  return freeValues({ body: [{ ...instruction, args: [] }], yields: [] });
}

export function substitute(block: Block, replacements: ReadonlyMap<Operand, Operand>): void {
  const replace = (operand: Operand): Operand => replacements.get(operand) ?? operand;
  for (const instruction of block.body) {
    instruction.args = instruction.args.map(replace);
    for (const nested of instruction.blocks) substitute(nested, replacements);
  }
  block.yields = block.yields.map(replace);
}

/** Copies code with fresh values and names; `copies` maps old values to what stands for them. */
export class Cloner {
  private readonly names = new Map<Name, Name>();

  constructor(readonly copies = new Map<Operand, Operand>()) {}

  readonly operand = (operand: Operand): Operand => this.copies.get(operand) ?? operand;

  readonly define = (value: Value): Value => {
    if (value.name && !this.names.has(value.name)) this.names.set(value.name, { ...value.name });
    const copy = { ...value, name: value.name && this.names.get(value.name) };
    this.copies.set(value, copy);
    return copy;
  };

  readonly instruction = (instruction: Instruction): Instruction => ({
    ...instruction,
    args: instruction.args.map(this.operand),
    params: instruction.params.map(this.define),
    blocks: instruction.blocks.map(this.block),
    results: instruction.results.map(this.define),
  });

  readonly block = (block: Block): Block => ({
    body: block.body.map(this.instruction),
    yields: block.yields.map(this.operand),
  });
}

export function calleesOf(block: Block): Set<Fn> {
  const callees = new Set<Fn>();
  walk(block, (instruction) => instruction.op === "call" && callees.add(instruction.callee));
  return callees;
}

/** `root` and everything it calls, callees first. */
export function functionsFrom(root: Fn): Fn[] {
  const seen = new Set<Fn>();
  const order: Fn[] = [];
  const visit = (fn: Fn): void => {
    if (seen.has(fn)) return;
    seen.add(fn);
    calleesOf(fn.block).forEach(visit);
    order.push(fn);
  };
  visit(root);
  return order;
}

/** A function that holds `body`, for the passes and analyses that start from one. */
export const wrapped = (body: readonly Instruction[]): Fn => ({
  name: "",
  params: [],
  block: { body: [...body], yields: [] },
});

/** Visits the instructions of `body` and of everything that it calls. */
export function walkDeeply(body: readonly Instruction[], visit: (it: Instruction) => void): void {
  for (const fn of functionsFrom(wrapped(body))) walk(fn.block, visit);
}

export function containsDeeply(
  body: readonly Instruction[],
  test: (it: Instruction) => boolean,
): boolean {
  return functionsFrom(wrapped(body)).some((fn) => contains(fn.block, test));
}

/** The functions that can reach themselves through calls, by Tarjan's strong components. */
export function recursiveFunctions(root: Fn): Set<Fn> {
  const recursive = new Set<Fn>();
  const depth = new Map<Fn, number>();
  const stack: Fn[] = [];
  const visit = (fn: Fn): number => {
    const known = depth.get(fn);
    if (known !== undefined) return known;
    const own = stack.push(fn) - 1;
    depth.set(fn, own);
    const lowest = Math.min(...[...calleesOf(fn.block)].map(visit));
    if (lowest <= own) recursive.add(fn);
    if (lowest < own) return lowest;
    for (const done of stack.splice(own)) depth.set(done, Infinity);
    return Infinity;
  };
  visit(root);
  return recursive;
}

/** A copy of `root` and everything it calls, for passes that work in place. */
export function cloneProgram(root: Fn): Fn {
  const copies = new Map<Fn, Fn>();
  for (const fn of functionsFrom(root)) {
    const cloner = new Cloner();
    copies.set(fn, { ...fn, params: fn.params.map(cloner.define), block: cloner.block(fn.block) });
  }
  for (const copy of copies.values())
    walk(
      copy.block,
      (it) => it.op === "call" && Object.assign(it, { callee: copies.get(it.callee) }),
    );
  return copies.get(root)!;
}
