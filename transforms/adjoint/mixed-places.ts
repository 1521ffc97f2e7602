// Places that hold a number at one time and an object at another. The twin holds an adjoint or a
// twin to match, so the reverse sweep asks which, and makes room for an adjoint as it undoes a write.
//
//   a[i] = v   →   da[i] = isNumber(v) ? 0 : twin(v)  …  if (isNumber(da[i])) dv += da[i]; da[i] = 0
import type { Builder } from "../../src/ir/builder.js";
import { constant, ZERO } from "../../src/ir/ir.js";
import type { Instruction, Operand } from "../../src/ir/ir.js";
import { runtimeCode } from "../../src/ir/runtime-calls.js";
import { mayBeNumber, NUMBER } from "../../src/ir/types.js";
import { keyAt, mirroredAt } from "../derive/memory.js";
import type { Shadows } from "../derive/shadows.js";
import { operandOf, termOf } from "../derive/terms.js";
import type { ReverseSweep } from "./reverse.js";

/** What the twin of such a place holds when `value` is put there. */
export function mixedContent(forward: Shadows, value: Operand): Operand {
  const { builder } = forward;
  const twin = forward.find(value);
  if (!twin || !mayBeNumber(value.type)) return twin ?? ZERO;
  return builder.compute("select", builder.isNumber(value), ZERO, twin);
}

/** For the copy of a twin, which shares the twins in it but not the adjoints. */
export function clearNumbers(builder: Builder, twin: Operand): void {
  builder.count(ZERO, builder.length(twin), [], (index) =>
    ifNumberAt(builder, twin, index, () => builder.store(twin, index, ZERO)),
  );
}

const ifNumberAt = (builder: Builder, twin: Operand, key: Operand, then: () => void): Operand[] =>
  builder.branch(builder.isNumber(builder.load(twin, key)), () => (then(), []));

function addAt(builder: Builder, twin: Operand, key: Operand, amount: Operand): void {
  ifNumberAt(builder, twin, key, () =>
    builder.add({ op: "accumulate", mayMiss: false }, [twin, key, amount]),
  );
}

function weightAt(builder: Builder, twin: Operand, key: Operand): Operand {
  const held = builder.load(twin, key);
  const weight = builder.value({ op: "compute", operator: "cast" }, [held], NUMBER);
  return builder.compute("select", builder.isNumber(held), weight, ZERO);
}

/** Undoes `it` if it reads or writes such a place, and returns whether it does. */
export function reverseMixed(sweep: ReverseSweep, it: Instruction): boolean {
  const { builder } = sweep;
  const { forward, isRepeatable, tape } = sweep.reversal;
  const [object, first, second] = it.args;
  const [result] = it.results;
  const isMixed = (subject: Operand, key?: string): boolean =>
    mirroredAt(forward, subject, key) === "mixed";
  const take = (key: Operand): Operand => {
    const twin = forward.of(object);
    const weight = weightAt(builder, twin, key);
    if (isRepeatable) runtimeCode(builder, "#.keepTwin(#, #)", [tape, twin, key]);
    builder.store(twin, key, ZERO);
    return weight;
  };
  const eachIn = (start: Operand, end: Operand, visit: (index: Operand) => void): void =>
    void builder.count(start, end, [], (index) => (visit(index), []));

  if (it.op === "array" || it.op === "record") {
    it.args.forEach((item, k) => {
      const key = constant(it.op === "array" ? k : it.keys[k]);
      if (key.value === undefined || !isMixed(result, String(key.value))) return;
      const twin = forward.of(result);
      if (sweep.isActive(item)) sweep.contribute(item, termOf(weightAt(builder, twin, key)));
      if (isRepeatable) ifNumberAt(builder, twin, key, () => builder.store(twin, key, ZERO));
    });
    // Its other places may hold only numbers.
    return false;
  }
  if (it.op === "slice" || it.op === "convert") {
    if (!isMixed(result) && !(isMixed(object) && mirroredAt(forward, result))) return false;
    const twin = forward.of(result);
    const [start] = forward.ranges.get(it) ?? [];
    if (mirroredAt(forward, object))
      eachIn(ZERO, builder.length(twin), (index) =>
        addAt(
          builder,
          forward.of(object),
          builder.compute("+", start, index),
          weightAt(builder, twin, index),
        ),
      );
    if (isRepeatable) clearNumbers(builder, twin);
    return true;
  }
  const accesses = ["load", "store", "accumulate", "append", "fill"].includes(it.op);
  if (!accesses || !isMixed(object, keyAt(it))) return false;
  if (it.op === "load") {
    const term = sweep.adjointOf(result);
    if (term) addAt(builder, forward.of(object), first, operandOf(builder, term));
  } else if (it.op === "accumulate")
    sweep.contribute(second, termOf(weightAt(builder, forward.of(object), first)));
  else if (it.op === "store") sweep.contribute(second, termOf(take(first)));
  else if (it.op === "append") sweep.contribute(first, termOf(take(forward.ranges.get(it)![0])));
  else {
    const [start, end] = forward.ranges.get(it)!;
    const [sum] = builder.count(start, end, [ZERO], (index, [total]) => [
      builder.compute("+", total, take(index)),
    ]);
    sweep.contribute(first, termOf(sum));
  }
  return true;
}
