// Tangents that carry no slopes, only which inputs a number depends on.
//
//   z = a * sin(b)   →   dz = join(da, db); z = a * sin(b)
import type { Builder } from "../../src/ir/builder.js";
import { isConstant, ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { callRuntime } from "../../src/ir/runtime-calls.js";
import { isMixed, NUMBER } from "../../src/ir/types.js";
import { keyAt, mirroredAt, zeroList } from "../derive/memory.js";
import { findInterior } from "./statements.js";
import { Tangents } from "./tangent.js";

const call = (builder: Builder, name: string, args: Operand[]): Operand =>
  callRuntime(builder, name, args, { result: NUMBER, effect: "pure" });

abstract class Dependencies extends Tangents {
  private inner = new Map<Operand, InstructionOf<"compute">>();

  /** What depends on all of two or more `labels`. */
  protected abstract join(labels: Operand[]): Operand;

  protected override enter(fn: Fn): void {
    this.inner = findInterior(fn, this.activity);
  }

  protected override mirror(it: Instruction): void {
    if (this.inner.has(it.results[0])) this.builder.body.push(it);
    else super.mirror(it);
  }

  protected override tangentsOf(it: InstructionOf<"compute" | "partials">): Operand[] {
    if (it.op === "compute" && it.operator === "select") return super.tangentsOf(it);
    const leavesOf = ({ operator, args }: InstructionOf<"compute">): Operand[] =>
      args.slice(operator === "withSlope" ? 1 : 0).flatMap((arg) => {
        const part = this.inner.get(arg);
        return part ? leavesOf(part) : [arg];
      });
    const leaves = it.op === "compute" ? leavesOf(it) : it.args.slice(1, 1 + it.inputs);
    const labels = [...new Set(leaves.map((leaf) => this.of(leaf, NUMBER)))].filter(
      (label) => !isConstant(label, 0),
    );
    return [labels.length > 1 ? this.join(labels) : (labels[0] ?? ZERO)];
  }

  /** A hand-written rule may make any of its outputs depend on any of its inputs. */
  protected override mirrorResult(it: Instruction): void {
    const { builder } = this;
    const [result] = it.results;
    const inputs = it.op === "supplied" && this.isShadowed(result) && this.find(it.args[0]);
    if (!inputs) return super.mirrorResult(it);
    const [all] = builder.count(ZERO, builder.length(inputs), [ZERO], (index, [earlier]) => [
      this.join([earlier, builder.load(inputs, index, NUMBER)]),
    ]);
    const twin = zeroList(this, result);
    builder.add({ op: "fill" }, [twin, all]);
    this.set(result, twin);
  }

  protected override mirrorWrite(it: Instruction): void {
    if (it.op !== "accumulate") return super.mirrorWrite(it);
    const { builder } = this;
    const [object, key, amount] = it.args;
    if (!this.find(amount) || !this.isShadowed(object) || !mirroredAt(this, object, keyAt(it)))
      return;
    const twin = this.of(object);
    const held = builder.load(twin, key);
    const old = isMixed(held.type)
      ? builder.value({ op: "compute", operator: "cast" }, [held], NUMBER)
      : held;
    const update = (): Operand[] => (
      builder.store(twin, key, this.join([old, this.of(amount, NUMBER)])),
      []
    );
    if (it.mayMiss) builder.branch(builder.compute("nullish", old), () => [], update);
    else update();
  }
}

/** Builds the graph from which the pattern is read. */
export class Nodes extends Dependencies {
  protected join(labels: Operand[]): Operand {
    return labels.reduce((a, b) => call(this.builder, "joinNodes", [a, b]));
  }
}

/** How many fingerprints can be added without rounding. */
const MAX_TERMS = 16;

/** Costs no more than a tangent, and tells whether the graph is still the same. */
export class Fingerprints extends Dependencies {
  protected join(labels: Operand[]): Operand {
    const { builder } = this;
    const sum = labels.slice(0, MAX_TERMS).reduce((a, b) => builder.compute("+", a, b));
    const reduced = call(builder, "residue", [sum]);
    return labels.length > MAX_TERMS ? this.join([reduced, ...labels.slice(MAX_TERMS)]) : reduced;
  }
}
