// The reverse of reads and writes. A read adds to the twin; a write takes out what has gathered there.
//
//   a[i] = x   →   dx += da[i]; da[i] = 0
import { constant, isConstant, sameOperand, ZERO } from "../../src/ir/ir.js";
import type { Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { callRuntime } from "../../src/ir/runtime-calls.js";
import { isOnly, mayBeNumber, NUMBER, Primitive } from "../../src/ir/types.js";
import { contentAt, keyAt, mirroredAt } from "../derive/memory.js";
import { operandOf, termOf } from "../derive/terms.js";
import type { Term } from "../derive/terms.js";
import { reverseMixed } from "./mixed-places.js";
import type { ReverseSweep } from "./reverse.js";

export function reverseMemory(
  sweep: ReverseSweep,
  it: Instruction,
  body: readonly Instruction[],
  position: number,
): void {
  const { forward, isRepeatable } = sweep.reversal;
  const [object, first] = it.args;
  const [result] = it.results;
  const holdsNumbers = (subject: Operand | undefined, key?: string): boolean =>
    subject !== undefined && mirroredAt(forward, subject, key) === "numbers";
  if (reverseMixed(sweep, it)) return;
  if (it.op === "load") return undoLoad(sweep, it);
  if (it.op === "supplied") return void (holdsNumbers(result) && undoSupplied(sweep, it));
  if (it.op === "array" || it.op === "record")
    it.args.forEach((item, k) => {
      const key = it.op === "array" ? constant(k) : constant(it.keys[k]);
      if (key.value === undefined || !holdsNumbers(result, String(key.value))) return;
      if (sweep.isActive(item))
        sweep.contribute(item, termOf(sweep.builder.load(forward.of(result), key, NUMBER)));
      if (isRepeatable) sweep.builder.store(forward.of(result), key, ZERO);
    });
  else if (
    result &&
    holdsNumbers(result) &&
    (it.op === "slice" || it.op === "convert" || it.op === "allocate")
  )
    undoNewList(sweep, it);
  else if (
    result &&
    isRepeatable &&
    forward.find(result) &&
    (it.op === "global" || it.op === "foreign")
  )
    callRuntime(sweep.builder, "clearShadow", [forward.of(result)], {
      writes: [forward.of(result)],
    });
  else if (result || !holdsNumbers(object, keyAt(it))) return;
  else if (it.op === "store") undoStore(sweep, it, body, position);
  else if (it.op === "accumulate") {
    if (sweep.isActive(it.args[2]))
      sweep.contribute(it.args[2], weightAt(sweep, forward.of(object), first, true));
  } else if (it.op === "append")
    take(sweep, forward.of(object), forward.ranges.get(it)![0], first, false);
  else if (it.op === "fill") undoFill(sweep, it, fillsNewList(body, position));
  else if (it.op === "copy") undoCopy(sweep, it);
}

const isTyped = ({ type }: Operand): boolean =>
  type.shapes.every((shape) => shape.kind === "typed");

function undoLoad(
  sweep: ReverseSweep,
  { args: [object, key], results: [result] }: Instruction,
): void {
  const { builder, reversal, counting } = sweep;
  const term = sweep.adjointOf(result);
  if (!term) return;
  // A read that found nothing has adjoint 0, and adding that would lengthen a plain array.
  // Where it found `null` or text, the twin holds no number to add to.
  const mayMiss =
    !isOnly(result.type, Primitive.number) ||
    ((!isTyped(object) || mayBeNumber(object.type)) &&
      !reversal.decisive.has(result) &&
      !reversal.forward.exists(counting, object, key));
  builder.add({ op: "accumulate", mayMiss }, [
    reversal.forward.of(object),
    key,
    operandOf(builder, term),
  ]);
}

function weightAt({ builder }: ReverseSweep, twin: Operand, key: Operand, orZero: boolean): Term {
  return termOf(builder.value({ op: "load", orZero }, [twin, key], NUMBER));
}

function take(
  sweep: ReverseSweep,
  twin: Operand,
  key: Operand,
  value: Operand,
  orZero: boolean,
): void {
  if (sweep.isActive(value)) sweep.contribute(value, weightAt(sweep, twin, key, orZero));
  sweep.builder.store(twin, key, ZERO);
}

function undoStore(
  sweep: ReverseSweep,
  store: Instruction,
  body: readonly Instruction[],
  position: number,
): void {
  const { forward, effects } = sweep.reversal;
  const [object, key, value] = store.args;
  const twin = forward.of(object);
  // A typed array ignores a store beyond its end, and a caller gives no weight for `null`.
  const orZero =
    !isOnly(value.type, Primitive.number) ||
    (object.type.shapes.some((shape) => shape.kind === "typed") &&
      !forward.exists(sweep.counting, object, key));
  const update = sweep.counting.definitions.get(value);
  const isSum = update?.op === "compute" && (update.operator === "+" || update.operator === "-");
  const old = isSum ? sweep.counting.definitions.get(update.args[0]) : undefined;
  if (isSum && old?.op === "load" && old.args[0] === object && sameOperand(old.args[1], key)) {
    const regions = new Set(effects.writes(store));
    let k = position - 1;
    while (
      k >= 0 &&
      body[k] !== old &&
      ![...effects.writesWithin(body[k])].some((region) => regions.has(region))
    )
      k--;
    // After `a[i] += x` the old item has the new one's adjoint, which can stay where it is.
    if (body[k] === old) {
      if (sweep.isActive(update.args[1]))
        sweep.contribute(update.args[1], {
          ...weightAt(sweep, twin, key, orZero),
          minus: update.operator === "-",
        });
      return;
    }
  }
  take(sweep, twin, key, value, orZero);
}

const offsetBy = ({ builder }: ReverseSweep, offset: Operand, index: Operand): Operand =>
  isConstant(offset, 0) ? index : builder.compute("+", offset, index);

/** `target[offset + i] += source[from + i]` for each `i` below `count`. */
function addRange(
  sweep: ReverseSweep,
  target: Operand,
  offset: Operand,
  source: Operand,
  from: Operand,
  count: Operand,
  mayMiss = false,
): void {
  const { builder } = sweep;
  builder.count(ZERO, count, [], (index) => {
    const weight = builder.load(source, offsetBy(sweep, from, index), NUMBER);
    builder.add({ op: "accumulate", mayMiss }, [target, offsetBy(sweep, offset, index), weight]);
    return [];
  });
}

function undoSupplied(sweep: ReverseSweep, it: InstructionOf<"supplied">): void {
  const { builder, reversal } = sweep;
  const twin = reversal.forward.of(it.results[0]);
  const input = reversal.forward.find(it.args[0]);
  if (input) {
    const adjoints = it.adjoint(builder, twin, it.args.slice(2 + it.unsupplied));
    addRange(sweep, input, ZERO, adjoints, ZERO, builder.length(adjoints));
  }
  if (reversal.isRepeatable) builder.add({ op: "fill" }, [twin, ZERO]);
}

function undoNewList(sweep: ReverseSweep, it: Instruction): void {
  const {
    builder,
    reversal: { forward, isRepeatable },
  } = sweep;
  const twin = forward.of(it.results[0]);
  if (it.op !== "allocate" && mirroredAt(forward, it.args[0]) === "numbers") {
    const [start, end] = forward.ranges.get(it)!;
    addRange(
      sweep,
      forward.of(it.args[0]),
      start,
      twin,
      ZERO,
      builder.compute("-", end, start),
      !isOnly(contentAt(it.args[0]), Primitive.number),
    );
  }
  if (isRepeatable && it.args.length > 0) builder.add({ op: "fill" }, [twin, ZERO]);
}

function undoFill(sweep: ReverseSweep, it: Instruction, isNew: boolean): void {
  const {
    builder,
    reversal: { forward, isRepeatable },
  } = sweep;
  const [list, value] = it.args;
  const twin = forward.of(list);
  const [start, end] = forward.ranges.get(it)!;
  if (sweep.isActive(value)) {
    const [sum] = builder.count(start, end, [ZERO], (index, [total]) => [
      builder.compute("+", total, builder.load(twin, index, NUMBER)),
    ]);
    sweep.contribute(value, termOf(sum));
  }
  if (isRepeatable || !isNew) builder.add({ op: "fill" }, [twin, ZERO, start, end]);
}

/** Whether this is the `fill` of `new Array(n).fill(…)`, before which the list held nothing. */
function fillsNewList(body: readonly Instruction[], position: number): boolean {
  const made = body
    .slice(Math.max(0, position - 8), position)
    .findLast(
      (it) =>
        it.op !== "length" &&
        it.op !== "compute" &&
        (it.results[0] ?? it.args[0])?.type.shapes.every((shape) => !shape.twinOf),
    );
  return made?.op === "allocate" && made.results[0] === body[position].args[0];
}

function undoCopy(sweep: ReverseSweep, { args: [target, source, given] }: Instruction): void {
  const {
    builder,
    counting,
    reversal: { forward, effects },
  } = sweep;
  const twin = forward.of(target);
  const offset = counting.isInteger(given)
    ? given
    : builder.compute("position", given, builder.length(target), ZERO);
  const count = builder.length(source);
  const end = offsetBy(sweep, offset, count);
  const clear = (): void => void builder.add({ op: "fill" }, [twin, ZERO, offset, end]);
  if (!["numbers", "mixed"].includes(mirroredAt(forward, source)!)) return clear();
  const regions = new Set(effects.regionsBelow(target));
  if (!effects.regionsBelow(source).some((region) => regions.has(region))) {
    addRange(sweep, forward.of(source), ZERO, twin, offset, count);
    return clear();
  }
  const moved = builder.value({ op: "slice" }, [twin, offset, end], twin.type, {
    text: "moved",
    derived: true,
  });
  clear();
  addRange(sweep, forward.of(source), ZERO, moved, ZERO, count);
}
