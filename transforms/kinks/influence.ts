import { WRITES } from "../../src/analysis/flow.js";
import { Graph } from "../../src/analysis/graph.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";

/** What an object holds. Two numbers do not meet by lying side by side in it. */
interface Contents {
  readonly object: Operand;
}

/** What each value is computed into or decides, within one function. */
export class Influence {
  private readonly graph = new Graph<object>();
  private readonly contents = new Map<Operand, Contents>();
  private readonly reached = new Map<Instruction, ReadonlySet<object>>();

  constructor(private readonly fn: Fn) {}

  private connect(block: Block, condition?: object): void {
    const link = (from: readonly Operand[], to: readonly object[]): void =>
      to.forEach((target, k) => this.graph.add(from[k], target));
    for (const it of block.body) {
      const targets = it.op === "call" || WRITES.has(it.op) ? [it, ...it.results] : it.results;
      if (condition) for (const target of targets) this.graph.add(condition, target);
      if (it.op === "if") {
        for (const source of [it.args[0], ...(condition ? [condition] : [])])
          this.graph.add(source, it);
        for (const result of it.results) this.graph.add(it, result);
        for (const arm of it.blocks) link(arm.yields, it.results);
      } else if (it.op === "loop") {
        for (const sources of [it.args, it.blocks[1].yields]) link(sources, it.params);
        link(it.params, it.results);
      } else if (it.op !== "array" && it.op !== "record")
        for (const arg of it.args) for (const target of targets) this.graph.add(arg, target);
      if (WRITES.has(it.op)) this.graph.add(it, this.contentsOf(it.args[0]));
      if (it.op === "load") this.graph.add(this.contentsOf(it.args[0]), it.results[0]);
      for (const nested of it.blocks) this.connect(nested, it.op === "if" ? it : condition);
    }
  }

  private contentsOf(object: Operand): Contents {
    if (!this.contents.has(object)) this.contents.set(object, { object });
    return this.contents.get(object)!;
  }

  private from(it: Instruction): ReadonlySet<object> {
    if (this.reached.size === 0) this.connect(this.fn.block);
    if (!this.reached.has(it)) this.reached.set(it, this.graph.spread(it.results));
    return this.reached.get(it)!;
  }

  reaches(it: Instruction, value: Operand): boolean {
    return this.from(it).has(value);
  }

  meet(a: Instruction, b: Instruction): boolean {
    return [...this.from(a)].some((node) => this.from(b).has(node) && !("object" in node));
  }
}
