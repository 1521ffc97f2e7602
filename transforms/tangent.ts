// Forward mode: every active number is followed by its tangent.
//
//   z = x * y   →   dz = y * dx + x * dy; z = x * y
import type { Activity } from "../src/analysis/activity.js";
import { isConstant, ZERO } from "../src/ir/ir.js";
import type { Instruction, InstructionOf, Operand } from "../src/ir/ir.js";
import { NUMBER } from "../src/ir/types.js";
import { contentAt, keyAt, mirroredAt, mirrorObject, zeroList } from "./derive/memory.js";
import { letsZeroWin, partial } from "./derive/rules.js";
import { Shadows } from "./derive/shadows.js";
import { add, choose, operandOf, scale, termOf } from "./derive/terms.js";
import type { Term } from "./derive/terms.js";

export function addTangents(activity: Activity): Shadows {
  const shadows = new Tangents(activity);
  shadows.run("Tangent");
  return shadows;
}

class Tangents extends Shadows {
  isShadowed(operand: Operand): boolean {
    return this.activity.carries(operand);
  }

  protected mirror(it: Instruction): void {
    const { builder, activity } = this;
    const [result] = it.results;
    if (it.op === "compute" && activity.isActive(result)) return this.differentiate(it);
    builder.body.push(it);
    if (!result) this.mirrorWrite(it);
    else if (it.op === "load" && activity.isActive(result))
      this.set(result, builder.load(this.of(it.args[0]), it.args[1], NUMBER));
    else if (!activity.twins.exist(result.type)) return;
    else if (it.op !== "slice" && it.op !== "convert")
      mirrorObject(this, it, (value) => this.of(value, NUMBER));
    else if (!mirroredAt(this, result) || !mirroredAt(this, it.args[0]))
      this.set(result, zeroList(this, result));
    else
      this.set(
        result,
        builder.value(
          it,
          [this.of(it.args[0]), ...it.args.slice(1)],
          activity.twins.typeOf(result.type),
        ),
      );
  }

  /** The tangent comes first where it can, so that `x = x * y` needs no copy of the old `x`. */
  private differentiate(it: InstructionOf<"compute">): void {
    const { builder } = this;
    const [result] = it.results;
    const { body, yields } = builder.block(() => [this.tangentOf(it)]);
    const needsResult = body.some((inner) => inner.args.includes(result));
    builder.body.push(...(needsResult ? [it, ...body] : [...body, it]));
    this.set(result, yields[0]);
  }

  private tangentOf({ operator, args, results }: InstructionOf<"compute">): Operand {
    const { builder } = this;
    if (operator === "select")
      return choose(builder, args[0], this.of(args[1], NUMBER), this.of(args[2], NUMBER));
    let sum: Term | undefined;
    args.forEach((arg, k) => {
      const tangent = this.find(arg);
      const slope =
        tangent && !isConstant(tangent, 0) && partial(builder, operator, args, results[0], k);
      if (slope)
        sum = add(
          builder,
          sum,
          scale(builder, termOf(tangent), slope, letsZeroWin(operator, args)),
        );
    });
    return operandOf(builder, sum);
  }

  private mirrorWrite(it: Instruction): void {
    const { builder } = this;
    const [object, ...rest] = it.args;
    const twin = object && this.activity.twins.exist(object.type) && this.of(object);
    if (!twin || it.op === "throw") return;
    if (it.op === "removeLast" || it.op === "resize") return void builder.add(it, [twin, ...rest]);
    const key = keyAt(it);
    const kind = mirroredAt(this, object, key);
    const content = (value: Operand): Operand =>
      this.of(value, kind === "numbers" ? NUMBER : contentAt(object, key));
    if (!kind) return;
    if (it.op === "store") builder.store(twin, rest[0], content(rest[1]));
    else if (it.op !== "copy") builder.add(it, [twin, content(rest[0]), ...rest.slice(1)]);
    else if (mirroredAt(this, rest[0])) builder.add(it, [twin, this.of(rest[0]), rest[1]]);
    else
      builder.add({ op: "fill" }, [
        twin,
        ZERO,
        rest[1],
        builder.compute("+", rest[1], builder.length(rest[0])),
      ]);
  }
}
