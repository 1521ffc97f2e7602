// Where the order of a reverse loop's passes does not matter, it can run forwards and compute the
// forward loop's variables again, so that it needs no tape.
//
//   for (j) { push p; p *= t } … for (j backwards) dx[j] += pop * w   →   for (j) { dx[j] += p * w; p *= t }
import type { Effects } from "../../src/analysis/effects.js";
import { FALSE } from "../../src/ir/ir.js";
import type { Instruction, Operand, Value } from "../../src/ir/ir.js";
import { Cloner, contains, countUses, definitions, substitute } from "../../src/ir/walk.js";

const ORDER_FREE = ["compute", "global", "load", "length", "accumulate", "if", "loop"];

/** Whether the passes only add to memory and to what they carry, apart from stepping their counter. */
export function isOrderFree(reversed: Instruction, effects: Effects): boolean {
  const [, pass] = reversed.blocks;
  if (contains(pass, (it) => !ORDER_FREE.includes(it.op))) return false;
  const written = effects.writtenIn(pass);
  if (contains(pass, (it) => effects.reads(it).some((region) => written.has(region)))) return false;
  const uses = countUses(pass);
  const users = new Map(pass.body.flatMap((it) => it.args.map((arg) => [arg, it] as const)));
  const addsUpTo = (value: Value, total: Operand): boolean => {
    if (uses.get(value) !== 1) return false;
    if (value === total) return true;
    const it = users.get(value);
    return (
      it?.op === "compute" &&
      (it.operator === "+" || (it.operator === "-" && it.args[0] === value)) &&
      addsUpTo(it.results[0], total)
    );
  };
  return reversed.params
    .slice(0, -1)
    .every((param, k) => pass.yields[k] === param || addsUpTo(param, pass.yields[k]));
}

/** The carried values and the instructions of `loop` that its control and the `needed` values rest on. */
export function sliceOf(loop: Instruction, needed: readonly Value[]): Set<Operand> {
  const [test, pass] = loop.blocks;
  const defined = definitions({ body: [{ ...loop, results: [] }], yields: [] });
  const slice = new Set<Operand>();
  const pending = new Set<Operand>([...needed, test.yields[0], pass.yields.at(-1) ?? FALSE]);
  for (const value of pending) {
    const it = defined.get(value);
    if (!it) continue;
    slice.add(value);
    const position = loop.params.indexOf(value as Value);
    for (const input of position < 0 ? it.args : [pass.yields[position]]) pending.add(input);
  }
  return slice;
}

/** Replaces the counter of `reversed` with `slice`, which must hold only simple instructions. */
export function replay(forward: Instruction, slice: Set<Operand>, reversed: Instruction): void {
  const cloner = new Cloner();
  const positions = forward.params.flatMap((param, k) => (slice.has(param) ? [k] : []));
  const params = positions.map((k) => cloner.define(forward.params[k]));
  const [test, again] = forward.blocks.map(({ body }) =>
    body
      .filter((it) => slice.has(it.results[0]))
      .map((it) => ({ ...cloner.instruction(it), at: undefined, reverse: true })),
  );
  const [, pass] = reversed.blocks;
  const [conditions, next] = forward.blocks.map(({ yields }) => yields.map(cloner.operand));
  substitute(pass, cloner.copies);
  // A step comes last, so that the old value needs no copy.
  const uses = countUses({ body: [...again, ...pass.body], yields: [] });
  const isStep = (it: Instruction): boolean => !uses.has(it.results[0]);
  for (const { results } of again.filter(isStep))
    if (next.includes(results[0])) results[0].name = undefined;
  pass.body = [...again.filter((it) => !isStep(it)), ...pass.body, ...again.filter(isStep)];
  const counter = reversed.params.at(-1)!;
  pass.body = pass.body.filter((it) => !it.args.includes(counter));
  pass.yields = [...pass.yields.slice(0, -2), ...positions.map((k) => next[k]), next.at(-1)!];
  reversed.blocks[0] = { body: test, yields: conditions };
  reversed.args = [...reversed.args.slice(0, -1), ...positions.map((k) => forward.args[k])];
  reversed.params = [...reversed.params.slice(0, -1), ...params];
  reversed.results = [...reversed.results.slice(0, -1), ...params.map((param) => ({ ...param }))];
}
