// Skips a reverse loop whose weight is 0, as that of an idle ReLU or of a candidate that lost is.
//
//   for (j) dx[j] += times(a[j], w)   →   if (w !== 0) for (j) dx[j] += times(a[j], w)
import { Builder } from "../../src/ir/builder.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { countUses, functionsFrom } from "../../src/ir/walk.js";

const HARMLESS = ["compute", "global", "load", "length"];

export function skipUnweighted(root: Fn): void {
  for (const fn of functionsFrom(root)) {
    const uses = countUses(fn.block);
    const visit = (block: Block): void => {
      const builder = new Builder();
      for (const it of block.body) {
        it.blocks.forEach(visit);
        const weight = it.op === "loop" && it.reverse ? findWeight(it, uses) : undefined;
        if (!weight) {
          builder.body.push(it);
          continue;
        }
        Object.assign(builder, { at: it.at, reverse: true });
        const used = it.results.flatMap((result, k) => (uses.has(result) ? [k] : []));
        const inner = it.results.map((result) => ({ ...result }));
        builder.add(
          { op: "if" },
          [builder.compute("!==", weight, 0)],
          used.map((k) => it.results[k]),
          [
            { body: [{ ...it, results: inner }], yields: used.map((k) => inner[k]) },
            { body: [], yields: used.map((k) => it.args[k]) },
          ],
        );
      }
      block.body = builder.body;
    };
    visit(fn.block);
  }
}

/** A number from outside, such that the loop changes nothing where it is 0. */
function findWeight(loop: Instruction, uses: Map<Value, number>): Operand | undefined {
  const [test, { body, yields }] = loop.blocks;
  const isSimple = (it: Instruction): boolean => HARMLESS.includes(it.op) || it.op === "accumulate";
  const weight = body.find((it) => it.op === "compute" && it.operator === "times")?.args[1];
  if (weight?.kind !== "value" || ![...test.body, ...body].every(isSimple)) return undefined;
  if ([...loop.params, ...body.flatMap((it) => it.results)].includes(weight)) return undefined;

  const zeros = new Set<Operand>([weight]);
  /** The carried value that each number then equals. */
  const unchanged = new Map<Operand, Operand>(loop.params.map((param) => [param, param]));
  for (const it of body) {
    if (it.op === "accumulate" && !zeros.has(it.args[2])) return undefined;
    if (it.op !== "compute") continue;
    const [a, b] = it.args.map((arg) => zeros.has(arg));
    const isSum = it.operator === "+" || it.operator === "-";
    const isProduct = it.operator === "times" || it.operator === "*";
    if (isSum ? a && b : isProduct ? a || b : it.operator === "negate" && a)
      zeros.add(it.results[0]);
    if (isSum && b && unchanged.has(it.args[0]))
      unchanged.set(it.results[0], unchanged.get(it.args[0])!);
  }
  const isIdle = loop.params.every(
    (param, k) => !uses.has(loop.results[k]) || unchanged.get(yields[k]) === param,
  );
  return isIdle ? weight : undefined;
}
