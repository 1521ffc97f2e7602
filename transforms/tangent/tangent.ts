// Forward mode: every active number is followed by its tangent, or by one for each of several directions.
//
//   z = x * y   →   dz = y * dx + x * dy; z = x * y
import { isConstant, newValue, ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { runtimeCode } from "../../src/ir/runtime-calls.js";
import { BOOLEAN, isMixed, NUMBER } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { contentAt, keyAt, mirroredAt, mirrorObject, zeroList } from "../derive/memory.js";
import { partialsOf } from "../derive/partials.js";
import { Shadows } from "../derive/shadows.js";
import { add, choose, operandOf, scale, termOf } from "../derive/terms.js";
import type { Term } from "../derive/terms.js";
import { watchFixedPoint } from "../derive/watch.js";
import { findInterior, statementSlopes } from "./statements.js";
import type { Slope } from "./statements.js";

export class Tangents extends Shadows {
  /** The results inside a statement, which need no tangents of their own. */
  private interior = new Map<Operand, InstructionOf<"compute">>();
  /** For the tape cells whose values have shadows: the popped type, and a cell for each lane. */
  private readonly cells = new Map<object, { type: Type; lanes: object[] }>();

  isShadowed(operand: Operand): boolean {
    return this.activity.carries(operand);
  }

  /** The shadow of what may also be an object is cast where only a number will do. */
  override of(operand: Operand, within: Type = operand.type): Operand {
    const shadow = super.of(operand, within);
    return within === NUMBER && isMixed(shadow.type)
      ? this.builder.value({ op: "compute", operator: "cast" }, [shadow], NUMBER)
      : shadow;
  }

  override run(suffix = "Tangent"): void {
    for (const fn of functionsFrom(this.activity.root))
      walk(fn.block, (it) => {
        if (it.op === "pop" && this.isShadowed(it.results[0]))
          this.cells.set(it.cell, { type: it.results[0].type, lanes: this.eachLane(() => ({})) });
      });
    super.run(suffix);
  }

  protected override enter(fn: Fn): void {
    if (this.lanes > 1) this.interior = findInterior(fn, this.activity);
  }

  /** The final pass of a fixed point, until its tangents have converged. */
  protected expand(it: InstructionOf<"region">): void {
    const { builder } = this;
    const [[controller, state], [pass]] = [it.args, it.blocks];
    const twins = this.eachLane(() => this.of(state));
    for (const twin of twins)
      runtimeCode(builder, "#.follow(#)", [controller, twin], { isMirrored: true });
    runtimeCode(builder, "#.begin()", [controller], { sees: [state, ...twins] });
    watchFixedPoint(builder, it);
    const isNeeded = (): Operand =>
      runtimeCode(builder, "#.needsTangent()", [controller], {
        result: BOOLEAN,
        touches: [state, ...twins],
      });
    builder.repeat(isNeeded, () => builder.body.push(...pass.body));
  }

  protected mirror(it: Instruction): void {
    const { builder, activity } = this;
    const [result] = it.results;
    if (
      (it.op === "compute" || it.op === "partials") &&
      activity.isActive(result) &&
      !activity.twins.exist(result.type) &&
      !this.interior.has(result)
    )
      return this.differentiate(it);
    if (it.op === "pop" || it.op === "push") return this.mirrorTape(it);
    if (it.op === "foreign" && it.isRuntime) return this.mirrorRuntime(it);
    // A read's tangent stands beside it; a write's comes first, so that each can be a single statement.
    if (!result) this.eachLane(() => this.mirrorWrite(it));
    builder.body.push(it);
    if (result) this.eachLane(() => this.mirrorResult(it));
  }

  /** The tangent comes first where it can, so that `x = x * y` needs no copy of the old `x`. */
  private differentiate(it: InstructionOf<"compute" | "partials">): void {
    const { builder } = this;
    const [result] = it.results;
    const { body, yields } = builder.block(() => this.tangentsOf(it));
    const needsResult = body.some((inner) => inner.args.includes(result));
    builder.body.push(...(needsResult ? [it, ...body] : [...body, it]));
    this.eachLane(() => this.set(result, yields[this.lane]));
  }

  protected tangentsOf(it: InstructionOf<"compute" | "partials">): Operand[] {
    const { builder } = this;
    const [condition, a, b] = it.args;
    if (it.op === "compute" && it.operator === "select")
      return this.eachLane(() =>
        choose(builder, condition, this.of(a, NUMBER), this.of(b, NUMBER)),
      );
    const hasTangent = (operand: Operand): boolean => !isConstant(this.of(operand, NUMBER), 0);
    const slopes: Slope[] =
      it.op === "compute"
        ? statementSlopes(builder, it, this.interior, (operand) =>
            this.eachLane(() => hasTangent(operand)).includes(true),
          )
        : partialsOf(builder, it).map((factor, k) => ({
            operand: it.args[k + 1],
            partial: { factors: [factor] },
            isGuarded: true,
          }));
    return this.eachLane(() => {
      let sum: Term | undefined;
      for (const { operand, partial, isGuarded } of slopes)
        if (hasTangent(operand))
          sum = add(
            builder,
            sum,
            scale(builder, termOf(this.of(operand, NUMBER)), partial, isGuarded),
          );
      return operandOf(builder, sum);
    });
  }

  protected mirrorResult(it: Instruction): void {
    const { builder, activity } = this;
    const [result] = it.results;
    const [object, ...rest] = it.args;
    const isTwinned = activity.twins.exist(result.type);
    if (it.op === "load" && activity.isActive(result) && !isTwinned)
      return this.set(result, builder.value(it, [this.of(object), ...rest], NUMBER));
    if (!isTwinned) return;
    const type = activity.twins.typeOf(result.type);
    if (it.op === "supplied" && this.find(object))
      return this.set(
        result,
        builder.value(
          { op: "convert" },
          [it.tangent(builder, this.of(object), it.args.slice(2 + it.unsupplied))],
          type,
        ),
      );
    if (it.op !== "slice" && it.op !== "convert")
      return mirrorObject(this, it, (item, key) => this.of(item, contentAt(result, key)));
    const isCopied = mirroredAt(this, result) && mirroredAt(this, object);
    this.set(
      result,
      isCopied ? builder.value(it, [this.of(object), ...rest], type) : zeroList(this, result),
    );
  }

  protected mirrorWrite(it: Instruction): void {
    const { builder } = this;
    const [object, ...rest] = it.args;
    const twin = object && this.activity.twins.exist(object.type) && this.of(object);
    if (!twin || it.op === "throw" || it.op === "foreign") return;
    if (it.op === "removeLast" || it.op === "resize") return void builder.add(it, [twin, ...rest]);
    const key = keyAt(it);
    const kind = mirroredAt(this, object, key);
    const content = (value: Operand): Operand =>
      this.of(
        value,
        kind === "numbers" || it.op === "accumulate" ? NUMBER : contentAt(object, key),
      );
    if (!kind || (it.op === "accumulate" && !this.find(rest[1]))) return;
    if (it.op === "touch") builder.add(it, [twin, rest[0]]);
    else if (it.op === "store" || it.op === "accumulate")
      builder.add(it, [twin, rest[0], content(rest[1])]);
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

  /** Shadows go on the tape after their value, and so come off before it. */
  private mirrorTape(it: InstructionOf<"push" | "pop">): void {
    const { builder } = this;
    const [tape, value] = it.args;
    const shadowed = this.cells.get(it.cell);
    if (it.op === "push") builder.body.push(it);
    if (shadowed && it.op === "push")
      this.eachLane(() =>
        builder.add({ op: "push", cell: shadowed.lanes[this.lane] }, [
          tape,
          this.of(value, shadowed.type),
        ]),
      );
    if (shadowed && it.op === "pop") {
      const popped = this.eachLane(() => newValue(this.activity.twins.typeOf(shadowed.type)));
      for (let lane = this.lanes - 1; lane >= 0; lane--)
        builder.add({ op: "pop", cell: shadowed.lanes[lane] }, [tape], [popped[lane]]);
      this.eachLane(() => this.set(it.results[0], popped[this.lane]));
    }
    if (it.op === "pop") builder.body.push(it);
  }

  private mirrorRuntime(it: InstructionOf<"foreign">): void {
    const { builder, activity } = this;
    const [result] = it.results;
    const spoken = it.args.slice(0, it.parts.length - 1);
    const hidden = it.args.flatMap((arg, k) =>
      it.holes[k].isImplicit && this.find(arg)
        ? this.eachLane(() => [this.of(arg), it.holes[k]] as const)
        : [],
    );
    builder.body.push({
      ...it,
      args: [...it.args, ...hidden.map(([twin]) => twin)],
      holes: [...it.holes, ...hidden.map(([, hole]) => hole)],
    });
    const isTwinned = activity.twins.exist(result.type);
    const type = isTwinned ? activity.twins.typeOf(result.type) : result.type;
    const again = { ...it, castsResult: isTwinned };
    this.eachLane(() => {
      const twin = it.isMirrored && this.find(spoken.at(-1)!);
      // A call that makes zeros makes their twin as well, with the same parts shared.
      const makesZeros = isTwinned && result.type.shapes.some((shape) => shape.twinOf);
      const made = twin
        ? builder.value(again, [...spoken.slice(0, -1), twin], type)
        : makesZeros
          ? builder.value(again, spoken, type)
          : undefined;
      if (isTwinned) this.set(result, made ?? this.zerosLike(result));
    });
  }
}
