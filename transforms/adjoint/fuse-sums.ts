// Reverses each pass of a sum of independent terms inside the pass itself, so that nothing has to be
// recorded or computed again for it.
//
//   for (i) s += g(x[i]); …; for (i backwards) dx[i] += g′(x[i]) * ds   →   for (i) { s += g(x[i]); dx[i] += g′(x[i]) * ds }
import type { Sums, Weight } from "../../src/analysis/independent-passes.js";
import { Builder } from "../../src/ir/builder.js";
import { newValue, ZERO } from "../../src/ir/ir.js";
import type { Block, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { NUMBER } from "../../src/ir/types.js";
import { capturedValues, definitions } from "../../src/ir/walk.js";
import { derivativeName, nameAfter, termOf } from "../derive/terms.js";
import type { Term } from "../derive/terms.js";
import type { ReverseSweep } from "./reverse.js";

export function fuseSums(
  sweep: ReverseSweep,
  body: Instruction[],
  sums: Sums,
  resultWeight: Operand,
): void {
  const weights = new Map<Instruction, Map<number, Operand>>();
  const defined = definitions({ body, yields: [] });
  const seen = new Set<Instruction>();

  const weigh = (builder: Builder, { of, scalings }: Weight): Operand => {
    // A factor that the source computes after the loop is computed before it too.
    const early = (operand: Operand): Operand => {
      const it = defined.get(operand);
      return !it || seen.has(it) ? operand : builder.value(it, it.args.map(early), operand.type);
    };
    const start = of ? weights.get(of.loop)!.get(of.position)! : resultWeight;
    return scalings.reduce(
      (weight, it) =>
        "by" in it
          ? builder.compute(it.operator, weight, early(it.by))
          : builder.compute("negate", weight),
      start,
    );
  };

  const visit = (block: Pick<Block, "body">): void => {
    for (const it of [...block.body]) {
      seen.add(it);
      const own = sums.get(it);
      if (own) {
        const builder = new Builder();
        weights.set(
          it,
          new Map(
            [...own].map(([k, weight]) => [k, nameAfter(weigh(builder, weight), it.params[k])]),
          ),
        );
        block.body.splice(block.body.indexOf(it), 0, ...builder.body);
      }
      const captured =
        own &&
        [...capturedValues({ ...it, blocks: [it.blocks[1]] })].filter((value) =>
          sweep.isActive(value),
        );
      if (own || it.op === "if") it.blocks.forEach(visit);
      if (captured) fuse(sweep, it, weights.get(it)!, captured);
    }
  };
  visit({ body });
}

function fuse(
  sweep: ReverseSweep,
  loop: Instruction,
  weights: ReadonlyMap<number, Operand>,
  captured: Value[],
): void {
  const [, pass] = loop.blocks;
  const fresh = (): Value[] =>
    captured.map((value) => newValue(NUMBER, derivativeName(value.name)));
  const [carried, totals] = [fresh(), fresh()];
  const given = new Map<Operand, Term>(captured.map((value, k) => [value, termOf(carried[k])]));
  const seeds = loop.params.map((_, k) => (weights.has(k) ? termOf(weights.get(k)!) : undefined));
  const reversed = sweep.undoBlock(pass, given, seeds, captured);
  for (const it of reversed.body) sweep.reversal.emitted.add(it);
  pass.body = [...pass.body, ...reversed.body];
  pass.yields.splice(-1, 0, ...reversed.yields);
  loop.args.push(...captured.map(() => ZERO));
  loop.params.push(...carried);
  loop.results.push(...totals);
  sweep.reversal.fused.set(loop, new Map(captured.map((value, k) => [value, totals[k]])));
}
