// Decides which instructions become parts of expressions and which become statements.
import { WRITES } from "../analysis/flow.js";
import { isConstant, numberOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../ir/ir.js";
import { BOOLEAN, TAPE } from "../ir/types.js";
import { countUses, definitions, walk } from "../ir/walk.js";

const PURE = 0;
const READS = 1;
const ACTS = 2;
/** Deeper expressions are hard to read, and costly to format. */
const MAX_DEPTH = 24;

export interface LoopPlan {
  /** The carried value that a `for` header steps, and the instruction that does so. */
  readonly counter?: { readonly position: number; readonly step: Instruction };
  /** The body's last `if` and the arm of it that ends in `break`, where that decides the stop. */
  readonly exit?: { readonly branch: Instruction; readonly arm: number };
}

export class Plan {
  readonly definitions: Map<Operand, Instruction>;
  readonly uses: Map<Value, number>;
  readonly loops = new Map<Instruction, LoopPlan>();
  /** The instructions that are no statement of their own. */
  private readonly folded = new Set<Instruction>();
  private readonly weights = new Map<Instruction, number>();
  private readonly exits = new Set<Instruction>();
  private readonly conditionals = new Set<Instruction>();

  constructor(private readonly fn: Fn) {
    this.definitions = definitions(fn.block);
    this.uses = countUses(fn.block);
    walk(
      fn.block,
      (it) =>
        it.op === "loop" &&
        this.loops.set(it, { counter: this.findCounter(it), exit: this.findExit(it) }),
    );
    walk(fn.block, (it) => this.isRespelled(it) && this.folded.add(it));
    this.planBlock(fn.block, undefined);
  }

  statements(block: Block): Instruction[] {
    return block.body.filter((it) => !this.folded.has(it));
  }

  /** The instruction to spell in place of `operand`, if it has no variable. */
  expressionFor(operand: Operand): Instruction | undefined {
    const it = this.definitions.get(operand);
    return it && this.folded.has(it) ? it : undefined;
  }

  isUsed(value: Value): boolean {
    return (this.uses.get(value) ?? 0) > 0;
  }

  /** The values whose variables are read when `operands` are spelled. */
  leaves(operands: readonly Operand[], found: Value[] = []): Value[] {
    for (const operand of operands) {
      const it = this.expressionFor(operand);
      if (it) this.leaves([...it.args, ...it.blocks.flatMap((arm) => arm.yields)], found);
      else if (operand.kind === "value") found.push(operand);
    }
    return found;
  }

  /** What a loop's body assigns at its end, by position, and the condition it then stops on. */
  endOf(loop: Instruction): { positions: number[]; stop: Operand | undefined } {
    const { counter, exit } = this.loops.get(loop)!;
    const stop = loop.blocks[1].yields.at(-1)!;
    const positions = loop.params.map((_, k) => k).filter((k) => k !== counter?.position);
    return { positions, stop: exit || isConstant(stop, false) ? undefined : stop };
  }

  private dropUse(value: Operand): void {
    if (value.kind === "value") this.uses.set(value, this.uses.get(value)! - 1);
  }

  private findCounter(loop: Instruction): LoopPlan["counter"] {
    const [test, body] = loop.blocks;
    const tested = countUses(test);
    const inner = new Set<Operand>([...loop.params, ...body.body.flatMap((it) => it.results)]);
    for (const [position, param] of loop.params.entries()) {
      const next = body.yields[position];
      const step = this.definitions.get(next);
      if (
        !tested.has(param) ||
        step?.op !== "compute" ||
        !"+-*/".includes(step.operator) ||
        !inner.has(next)
      )
        continue;
      if (step.args[0] !== param || inner.has(step.args[1]) || next.type.primitives !== 1) continue;
      if (this.isUsed(loop.results[position]) && !isConstant(body.yields.at(-1), false)) continue;
      this.dropUse(next);
      if (this.isUsed(next as Value)) {
        (next as Value).name = undefined;
        if (step.args[1].kind === "value") this.uses.set(step.args[1], Infinity);
      } else this.folded.add(step);
      return { position, step };
    }
    return undefined;
  }

  private findExit({ blocks: [, body] }: Instruction): LoopPlan["exit"] {
    const stop = body.yields.at(-1)!;
    const negation = this.definitions.get(stop);
    const isNegation =
      negation?.op === "compute" && negation.operator === "!" && this.uses.get(stop as Value) === 1;
    const branch = body.body.findLast(
      (it) => it.op !== "compute" || (it !== negation && !body.yields.includes(it.results[0])),
    );
    const trailing = body.body.slice(body.body.indexOf(branch!) + 1);
    if (branch?.op !== "if" || branch.args[0] !== (isNegation ? negation.args[0] : stop))
      return undefined;
    // Only the counter's step may follow, since the header takes it over.
    if (trailing.some((it) => it !== negation && !this.folded.has(it))) return undefined;
    this.dropUse(branch.args[0]);
    if (isNegation) this.folded.add(negation);
    this.exits.add(branch);
    return { branch, arm: isNegation ? 1 : 0 };
  }

  /** So short that it reads better written out at each use than under a made-up name. */
  private isRespelled(it: Instruction): boolean {
    if (it.op === "global") return it.constant && !it.spelling.startsWith("(");
    if (it.results.length !== 1 || it.results[0].name || this.uses.get(it.results[0]) === 1)
      return false;
    if (it.op === "length") return it.args[0].type.shapes.every((shape) => shape.kind === "typed");
    if (it.op !== "compute" || this.definitions.get(it.args[0])?.op === "compute") return false;
    const isOffset =
      (it.operator === "+" || it.operator === "-") && Number.isInteger(numberOf(it.args[1]));
    return it.operator === "cast" || (isOffset && (it.args[0] as Value).name !== undefined);
  }

  private weightOf(it: Instruction): number {
    if (!this.weights.has(it)) {
      const inner = it.blocks
        .flatMap((block) => block.body)
        .reduce((most, part) => Math.max(most, this.weightOf(part)), PURE);
      this.weights.set(it, Math.max(inner, ownWeight(it)));
    }
    return this.weights.get(it)!;
  }

  private planBlock(block: Block, owner: Instruction | undefined): void {
    for (const it of block.body) {
      for (const nested of it.blocks) this.planBlock(nested, it);
      if (it.op === "if" && this.isConditionalExpression(it)) this.conditionals.add(it);
    }
    const positions = new Map(block.body.map((it, k) => [it, k]));
    // For each position, the last one before it that reads or acts, and the last that may write to
    // the user's memory, to twins, or to either.
    const lastTouch = [-1];
    const lastAct = { values: [-1], twins: [-1], either: [-1] };
    block.body.forEach((it, k) => {
      lastTouch.push(this.weightOf(it) >= READS ? k : lastTouch[k]);
      const writes = this.weightOf(it) === ACTS && !["push", "pop", "reserve"].includes(it.op);
      for (const [side, last] of Object.entries(lastAct))
        last.push(
          writes && (side === "either" || [side, "either"].includes(sideOf(it))) ? k : last[k],
        );
    });

    const fold = (
      operand: Operand,
      root: number,
      most: number,
      depth: number,
      isReturned = false,
    ): void => {
      const it = this.definitions.get(operand);
      const position = it && positions.get(it);
      if (
        position === undefined ||
        this.folded.has(it!) ||
        depth > MAX_DEPTH ||
        !this.mayFold(it!, isReturned)
      )
        return;
      const weight = this.weightOf(it!);
      if (
        weight > most ||
        (weight === READS && lastAct[sideOf(it!)][root] > position) ||
        (weight === ACTS && lastTouch[root] > position)
      )
        return;
      this.folded.add(it!);
      const isLazy = it!.op === "compute" && it!.operator === "select";
      for (const arg of it!.args) fold(arg, root, isLazy ? Math.min(most, READS) : most, depth + 1);
    };

    const end = block.body.length;
    if (owner?.op === "loop" && owner.blocks[1] === block)
      this.planLoopEnd(owner, (operand) => fold(operand, end, READS, 0));
    else
      for (const operand of block.yields)
        fold(operand, end, block.yields.length === 1 ? ACTS : READS, 0, block === this.fn.block);
    for (let k = end - 1; k >= 0; k--) {
      const it = block.body[k];
      // These spell an operand twice, or evaluate it only on a condition.
      const repeats = it.op === "reserve" || it.op === "touch" || it.op === "accumulate";
      const most =
        it.op === "loop" || repeats || (it.op === "compute" && it.operator === "select")
          ? READS
          : ACTS;
      if (!this.folded.has(it))
        it.args.forEach(
          (arg, n) => (it.op === "accumulate" && it.mayMiss && n === 2) || fold(arg, k, most, 0),
        );
    }
  }

  private planLoopEnd(loop: Instruction, fold: (operand: Operand) => void): void {
    const { positions, stop } = this.endOf(loop);
    const { body, yields } = loop.blocks[1];
    for (const k of positions) {
      // A step such as the `i++` of `x[i++]` waits until the old value has been used.
      const step = this.definitions.get(yields[k]);
      const isStep =
        step?.op === "compute" &&
        step.args[0] === loop.params[k] &&
        step.args[1]?.kind === "constant" &&
        this.uses.get(step.results[0]) === 1;
      if (
        isStep &&
        body.includes(step) &&
        body.slice(body.indexOf(step) + 1).some((it) => it.args.includes(loop.params[k]))
      )
        this.folded.add(step);
      fold(yields[k]);
    }
    if (!stop) return;
    // The stop is tested after the carried variables have their next values, so it cannot read them.
    const readsCarried = (operand: Operand, depth: number): boolean => {
      const it = this.definitions.get(operand);
      if (it === loop) return true;
      const mayBeSpelled =
        it &&
        it.op !== "loop" &&
        (this.folded.has(it) || (depth <= MAX_DEPTH && this.mayFold(it, false)));
      return (
        !!mayBeSpelled &&
        [...it.args, ...it.blocks.flatMap((arm) => arm.yields)].some((arg) =>
          readsCarried(arg, depth + 1),
        )
      );
    };
    if (!readsCarried(stop, 0)) fold(stop);
  }

  private mayFold(it: Instruction, isReturned: boolean): boolean {
    if (it.results.length !== 1 || this.uses.get(it.results[0]) !== 1) return false;
    const [{ name, type }] = it.results;
    if (
      name &&
      !(name.derived && (isReturned || type === BOOLEAN || type.primitives === BOOLEAN.primitives))
    )
      return false;
    if (
      it.op === "loop" ||
      it.op === "pop" ||
      type === TAPE ||
      it.args.some((arg) => arg.type === TAPE)
    )
      return false;
    return it.op !== "if" || this.conditionals.has(it);
  }

  /** Whether an `if` is written as `c ? a : b`. */
  isConditional(it: Instruction): boolean {
    return this.conditionals.has(it);
  }

  private isConditionalExpression(it: Instruction): boolean {
    if (it.results.length !== 1 || this.exits.has(it)) return false;
    const { name } = it.results[0];
    const updates =
      name &&
      !name.derived &&
      it.blocks.some(
        ({ yields: [value] }) => value.kind === "value" && value.name?.text === name.text,
      );
    return !updates && it.blocks.every((arm) => this.statements(arm).length === 0);
  }
}

function sideOf(it: Instruction): "values" | "twins" | "either" {
  if (!WRITES.has(it.op) && it.op !== "load" && it.op !== "length") return "either";
  return it.args[0].type.shapes.some((shape) => shape.twinOf) ? "twins" : "values";
}

function ownWeight(it: Instruction): number {
  if (WRITES.has(it.op) || ["call", "throw", "push", "pop", "reserve", "loop"].includes(it.op))
    return ACTS;
  if (it.op === "foreign")
    return ["inspects", "listsKeys", "pure"].includes(it.effect) ? READS : ACTS;
  if (it.op === "global") return it.constant ? PURE : READS;
  if (it.op === "record") return it.keys.includes(undefined) ? READS : PURE;
  return ["load", "length", "slice", "convert"].includes(it.op) ? READS : PURE;
}
