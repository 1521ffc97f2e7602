// Folds constants, reuses what was already computed or read, and drops needless merges.
//
//   a = x[i] * 2; b = x[i] * 2; if (true) c = a + b   →   a = x[i] * 2; c = a + a
import { Effects } from "../../src/analysis/effects.js";
import type { Region } from "../../src/analysis/effects.js";
import { isNamedIn } from "../../src/ir/directed.js";
import { constant, FALSE, isConstant, keyOf, sameOperand, TRUE, UNSET } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { literalText } from "../../src/ir/spelling.js";
import { functionsFrom } from "../../src/ir/walk.js";
import { fold, isBoolean } from "./fold.js";

/** Returns whether it changed anything. */
export function simplify(root: Fn): boolean {
  const effects = new Effects(root);
  return functionsFrom(root)
    .map((fn) => new Simplifier(effects).run(fn))
    .includes(true);
}

const NEARBY = 16;

class Simplifier {
  private changed = false;
  private readonly replacements = new Map<Operand, Operand>();
  private readonly definitions = new Map<Operand, Instruction>();
  private readonly ids = new Map<Operand, number>();
  /** What is known in the current block: results by their computation, and outcomes of tests. */
  private readonly known = new Map<string | Operand, Operand>();
  private readonly knownOrder: (string | Operand)[] = [];
  private readonly lastWrite = new Map<Region, number>();
  private clock = 0;

  constructor(private readonly effects: Effects) {}

  run(fn: Fn): boolean {
    this.block(fn.block);
    return this.changed;
  }

  private readonly current = (operand: Operand): Operand =>
    this.replacements.get(operand) ?? operand;

  private replace(old: Operand, replacement: Operand, passesName = true): void {
    if (passesName && old.kind === "value" && replacement.kind === "value" && !replacement.name)
      replacement.name = old.name;
    this.replacements.set(old, replacement);
    this.changed = true;
  }

  private learn(key: string | Operand, value: Operand): void {
    if (!this.known.has(key)) this.knownOrder.push(key);
    this.known.set(key, value);
  }

  private block(block: Block, assume?: () => void): void {
    const depth = this.knownOrder.length;
    assume?.();
    const body: Instruction[] = [];
    for (const it of block.body) this.instruction(it, body);
    block.body = body;
    block.yields = block.yields.map(this.current).map((it) => this.known.get(it) ?? it);
    for (const key of this.knownOrder.splice(depth)) this.known.delete(key);
  }

  private instruction(it: Instruction, body: Instruction[]): void {
    it.args = it.args.map(this.current);
    if (it.op === "if") return this.branch(it, body);
    if (it.op === "loop") return this.loop(it, body);
    if (it.op === "load" || it.op === "store")
      it.args[1] = this.declaredKey(it.args[0], it.args[1]);
    const key = this.keyOf(it);
    const same = this.evaluate(it) ?? (key === undefined ? undefined : this.known.get(key));
    // A value of an outer block keeps its own name, or none: it is more than this one variable.
    if (same)
      return this.replace(it.results[0], same, body.includes(this.definitions.get(same)!, -NEARBY));
    if (key !== undefined) this.learn(key, it.results[0]);
    this.noteWrites(it);
    for (const result of it.results) this.definitions.set(result, it);
    body.push(it);
  }

  /** The front end hides computed keys from folding, which is safe once one names a known field. */
  private declaredKey({ type }: Operand, key: Operand): Operand {
    const hiding = this.definitions.get(key);
    if (hiding?.op !== "compute" || hiding.operator !== "stopGradient") return key;
    const name = keyOf(hiding.args[0]);
    const isDeclared = name !== undefined && type.shapes.every(({ slots }) => slots.has(name));
    this.changed ||= isDeclared;
    return isDeclared ? hiding.args[0] : key;
  }

  private noteWrites(it: Instruction): void {
    for (const region of this.effects.writesWithin(it)) this.lastWrite.set(region, ++this.clock);
  }

  private id(operand: Operand): string {
    if (operand.kind === "constant") return literalText(operand.value);
    if (!this.ids.has(operand)) this.ids.set(operand, this.ids.size);
    return `%${this.ids.get(operand)}`;
  }

  /** Equal for two instructions that must give the same result. */
  private keyOf(it: Instruction): string | undefined {
    if (it.op === "compute" && it.operator === "cast") return undefined;
    const what =
      it.op === "compute"
        ? it.operator
        : it.op === "global"
          ? it.spelling
          : it.op === "load"
            ? `load ${it.orZero}`
            : it.op === "length" && it.op;
    if (what === false) return undefined;
    const version = Math.max(
      0,
      ...this.effects.reads(it).map((region) => this.lastWrite.get(region) ?? 0),
    );
    return `${what} ${version} ${it.args.map((arg) => this.id(arg)).join()}`;
  }

  private evaluate(it: Instruction): Operand | undefined {
    const [a, b] = it.args;
    if (it.op === "compute") {
      // TypeScript rejects `k === 1` where it has narrowed `k` to 0.
      const equalTo =
        b?.kind === "constant" &&
        /^[!=]==?$/.test(it.operator) &&
        this.known.get(`equal ${this.id(a)}`);
      return fold(equalTo ? { ...it, args: [equalTo, b] } : it, (operand) =>
        this.definitions.get(operand),
      );
    }
    if (it.op !== "load" && it.op !== "length") return undefined;
    if (a.kind === "unset") return UNSET;
    const made = this.definitions.get(a);
    if (made?.op !== "array" && made?.op !== "record") return undefined;
    if (this.effects.reads(it).some((region) => this.effects.writtenAnywhere.has(region)))
      return undefined;
    if (it.op === "length") return made.op === "array" ? constant(made.args.length) : undefined;
    const key = keyOf(b);
    return key === undefined
      ? undefined
      : made.args[
          made.op === "record" ? made.keys.lastIndexOf(key) : /^\d+$/.test(key) ? Number(key) : -1
        ];
  }

  private branch(it: Instruction, body: Instruction[]): void {
    const negation = this.definitions.get(it.args[0]);
    if (negation?.op === "compute" && negation.operator === "!" && isBoolean(negation.args[0])) {
      it.args = [negation.args[0]];
      it.blocks = it.blocks.toReversed();
      this.changed = true;
    }
    const condition = this.known.get(it.args[0]) ?? it.args[0];
    if (condition.kind !== "value") {
      const taken = it.blocks[condition.kind === "constant" && condition.value ? 0 : 1];
      for (const inner of taken.body) this.instruction(inner, body);
      it.results.forEach((result, k) => this.replace(result, this.current(taken.yields[k])));
      this.changed = true;
      return;
    }
    const [then, otherwise] = it.blocks;
    this.block(then, () => this.assume(condition, true));
    this.block(otherwise, () => this.assume(condition, false));
    const negated: Instruction[] = [];
    it.results.forEach((result, k) => {
      const [a, b] = [then.yields[k], otherwise.yields[k]];
      const only = a === UNSET ? b : b === UNSET || sameOperand(a, b) ? a : undefined;
      const isInner = (arm: Block): boolean => arm.body.includes(this.definitions.get(only!)!);
      if (only && !it.blocks.some(isInner)) this.replace(result, only);
      else if (isConstant(a, true) && isConstant(b, false) && isBoolean(condition))
        this.replace(result, condition);
      else if (isConstant(a, false) && isConstant(b, true)) {
        const opposite = { ...result, name: undefined };
        negated.push({
          op: "compute",
          operator: "!",
          args: [condition],
          results: [opposite],
          blocks: [],
          params: [],
          at: it.at,
        });
        this.replacements.set(result, opposite);
        this.changed = true;
      }
      this.definitions.set(result, it);
    });
    for (const negation of negated) this.definitions.set(negation.results[0], negation);
    body.push(...negated, it);
    const throwing = it.blocks.findIndex((arm) => arm.body.some((inner) => inner.op === "throw"));
    if (throwing >= 0) this.assume(condition, throwing === 1);
  }

  private assume(condition: Operand, holds: boolean): void {
    if (condition.kind !== "value") return;
    if (isBoolean(condition)) this.learn(condition, holds ? TRUE : FALSE);
    const test = this.definitions.get(condition);
    if (test?.op === "compute" && test.operator === "!") return this.assume(test.args[0], !holds);
    if (test?.op === "if") {
      // `a && b` holds, or `a || b` does not, only by way of one arm.
      const outcomes = test.blocks.map(
        (arm) => arm.yields[test.results.findIndex((result) => result === condition)],
      );
      const other = outcomes.findIndex((outcome) => isConstant(outcome, !holds));
      if (other < 0) return;
      this.assume(test.args[0], other === 1);
      return this.assume(outcomes[1 - other], holds);
    }
    if (test?.op !== "compute" || !(holds ? /^===?$/ : /^!==?$/).test(test.operator)) return;
    if (test.args[1].kind === "constant" && test.operator.length === 3)
      this.learn(`equal ${this.id(test.args[0])}`, test.args[1]);
  }

  private loop(it: Instruction, body: Instruction[]): void {
    const [test, pass] = it.blocks;
    it.params.forEach((param, k) => {
      const next = this.current(pass.yields[k]);
      if (next !== param && !sameOperand(next, it.args[k])) return;
      // A fixed point's variables are watched under their names.
      if (it.op === "loop" && isNamedIn(it.directive, param.name?.text)) return;
      this.replace(param, it.args[k]);
      this.replace(it.results[k], it.args[k]);
    });
    this.noteWrites(it);
    this.block(test);
    this.block(pass, () => this.assume(test.yields[0], true));
    for (const result of it.results) this.definitions.set(result, it);
    body.push(it);
  }
}
