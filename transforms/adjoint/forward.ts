// The forward sweep of reverse mode: the function itself, making a twin for each active object.
// A twin's numbers are left alone until the reverse sweep, and it never shrinks, so that every
// place that the object ever had still has its adjoint then.
//
//   a.push(x)   →   at = a.length; a.push(x); da[at] ??= 0
import type { Activity } from "../../src/analysis/activity.js";
import { Counting } from "../../src/analysis/counting.js";
import { derivedName, keyOf, sameOperand, ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { ARITHMETIC, isOneOf } from "../../src/ir/operators.js";
import { isList, isOnly, mayBeNumber, Primitive } from "../../src/ir/types.js";
import type { Shape } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { contentAt, keyAt, mirroredAt, mirrorObject, zeroList } from "../derive/memory.js";
import { partialsOf } from "../derive/partials.js";
import { Shadows } from "../derive/shadows.js";
import { clearNumbers, mixedContent } from "./mixed-places.js";
import { startRegion } from "./regions.js";

export class ForwardSweep extends Shadows {
  /** Where each `append`, `fill` and `slice` acted: an index, or a start and an end. */
  readonly ranges = new Map<Instruction, Operand[]>();
  /** What each `partials` instruction's rule gave. */
  readonly partials = new Map<Instruction, Operand[]>();
  /** What each store that the reverse sweep undoes has replaced. */
  readonly replaced = new Map<Instruction, Operand>();
  /** Whether some code runs twice, or is reversed twice. */
  repeats = { forward: false, reverse: false };
  private readonly shrinking = new Set<Shape>();
  private readonly gapped = new Set<Shape>();
  private counting!: Counting;

  constructor(
    activity: Activity,
    private readonly restored: ReadonlySet<Instruction>,
  ) {
    super(activity);
    for (const fn of functionsFrom(activity.root))
      walk(fn.block, (it) => {
        if (it.op === "store")
          for (const shape of it.args[0].type.shapes)
            if (shape.kind === "array") this.gapped.add(shape);
        if (it.op === "region")
          this.repeats = {
            forward: true,
            reverse: this.repeats.reverse || it.directive.kind === "final",
          };
        if (it.op === "removeLast" || it.op === "resize")
          for (const shape of it.args[0].type.shapes) this.shrinking.add(shape);
      });
  }

  isShadowed(operand: Operand): boolean {
    return this.activity.twins.exist(operand.type);
  }

  protected override enter(fn: Fn): void {
    this.counting = new Counting(fn);
  }

  /** Whether `object[key]` surely exists. */
  exists(counting: Counting, object: Operand, key: Operand): boolean {
    const { shapes } = object.type;
    if (mayBeNumber(object.type)) return false;
    if (shapes.every(isList))
      return (
        !shapes.some((shape) => shape.holey || this.shrinking.has(shape)) &&
        counting.isWithinList(object, key)
      );
    return shapes.every((shape) => {
      const slot = shape.slots.get(keyOf(key) ?? "");
      return (
        slot && !slot.optional && (shape.origin === "local" || isOnly(slot.type, Primitive.number))
      );
    });
  }

  protected expand(it: InstructionOf<"region">): void {
    startRegion(this, it);
  }

  protected mirror(it: Instruction): void {
    const { builder } = this;
    const [object] = it.args;
    const [result] = it.results;
    const isTwinned = object !== undefined && this.isShadowed(object);
    if (isTwinned && it.op === "append") this.ranges.set(it, [builder.length(object)]);
    if (isTwinned && (it.op === "fill" || it.op === "slice" || it.op === "convert"))
      this.ranges.set(it, this.rangeOf(it));
    if (this.restored.has(it))
      this.replaced.set(it, builder.load(object, it.args[1], undefined, derivedName("replaced")));
    builder.body.push(it);
    if (!result) return void (isTwinned && this.mirrorWrite(it, this.of(object)));
    if (it.op === "partials" && this.activity.isActive(result))
      this.partials.set(it, partialsOf(builder, it));
    if (!this.isShadowed(result)) return;
    if (it.op !== "slice" && it.op !== "convert")
      return mirrorObject(this, it, (item, key) => this.contentFor(item, result, key));
    const type = this.activity.twins.typeOf(result.type);
    const kind = mirroredAt(this, result);
    const isFlat = kind === "numbers" || !kind || mirroredAt(this, object) === "numbers";
    if (!isTwinned || isFlat) return this.set(result, zeroList(this, result));
    const twin = builder.value({ op: "slice" }, [this.of(object), ...this.ranges.get(it)!], type);
    this.set(result, twin);
    if (kind === "mixed") clearNumbers(builder, twin);
  }

  /** What the twin of `object` holds at `key` when `value` is put there. */
  private contentFor(value: Operand, object: Operand, key: string | undefined): Operand {
    const kind = mirroredAt(this, object, key);
    if (kind === "mixed") return mixedContent(this, value);
    return kind === "numbers" ? ZERO : this.of(value, contentAt(object, key));
  }

  private rangeOf(it: Instruction): Operand[] {
    const { builder } = this;
    const length = builder.length(it.args[0]);
    const [start, end] = it.args.slice(it.op === "fill" ? 2 : 1);
    const position = (index: Operand | undefined, otherwise: Operand): Operand =>
      !index || sameOperand(index, otherwise)
        ? otherwise
        : builder.compute("position", index, length, otherwise);
    return [position(start, ZERO), position(end, length)];
  }

  private mirrorWrite(it: Instruction, twin: Operand): void {
    const { builder } = this;
    const [object, first, second] = it.args;
    const key = keyAt(it);
    const kind = mirroredAt(this, object, key);
    const content = (value: Operand): Operand => this.contentFor(value, object, key);
    const place = (at: Operand, value: Operand): void =>
      kind !== "numbers"
        ? builder.store(twin, at, content(value))
        : void builder.add({ op: "touch" }, [twin, at]);
    if (!kind) return;
    if (it.op === "touch") builder.add(it, [twin, first]);
    if (it.op === "store" && (kind !== "numbers" || this.mayCreate(it))) place(first, second);
    if (it.op === "fill" && kind !== "numbers")
      builder.add(it, [twin, content(first), ...this.ranges.get(it)!]);
    // A store beyond the end may have left gaps, which `fill` closes.
    const isNew =
      it.args.length === 2 && it.at?.start === this.counting.definitions.get(object)?.at?.start;
    if (
      it.op === "fill" &&
      kind === "numbers" &&
      !isNew &&
      object.type.shapes.some((shape) => this.gapped.has(shape))
    ) {
      const [start, end] = this.ranges.get(it)!;
      builder.count(start, end, [], (index) => (builder.add({ op: "touch" }, [twin, index]), []));
    }
    if (it.op === "append") {
      const keepsStep =
        !this.repeats.forward &&
        object.type.shapes.every((shape) => shape.origin === "local" && !this.shrinking.has(shape));
      if (keepsStep) builder.add(it, [twin, content(first)]);
      else place(this.ranges.get(it)![0], first);
    }
    if (it.op === "resize") {
      const length = builder.length(twin);
      builder.add(it, [twin, builder.compute("Math.max", length, first)]);
      if (kind === "numbers") builder.add({ op: "fill" }, [twin, ZERO, length]);
    }
  }

  /** Whether a store of a number may make a place that the twin does not have yet. */
  private mayCreate({ args: [object, key, value] }: Instruction): boolean {
    if (
      object.type.shapes.every((shape) => shape.kind === "typed") ||
      this.exists(this.counting, object, key)
    )
      return false;
    // `a[i] += …` on a place that does not exist computes nothing but NaN.
    const update = this.counting.definitions.get(value);
    const old =
      update?.op === "compute" && isOneOf(update.operator, ARITHMETIC)
        ? this.counting.definitions.get(update.args[0])
        : undefined;
    return !(old?.op === "load" && old.args[0] === object && sameOperand(old.args[1], key));
  }
}
