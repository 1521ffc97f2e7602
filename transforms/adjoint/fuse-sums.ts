// Reverses each pass of a sum of independent terms inside the pass itself, so that nothing has to be
// recorded or computed again for it. A function that gives a term is handed the term's weight.
//
//   for (i) s += g(x[i]); …; for (i backwards) dx[i] += g′(x[i]) * ds   →   for (i) { s += g(x[i]); dx[i] += g′(x[i]) * ds }
import type { Sums, Weight } from "../../src/analysis/independent-passes.js";
import { Builder } from "../../src/ir/builder.js";
import { derivedName, newValue, ZERO } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Operand, Value } from "../../src/ir/ir.js";
import { NUMBER } from "../../src/ir/types.js";
import { capturedValues, definitions } from "../../src/ir/walk.js";
import { derivativeName, nameAfter, termOf } from "../derive/terms.js";
import type { Term } from "../derive/terms.js";
import { ReverseSweep } from "./reverse.js";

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
      if (!own) {
        if (it.op === "if") it.blocks.forEach(visit);
        continue;
      }
      const builder = new Builder();
      const weighed = new Map(
        [...own].map(([k, weight]) => [
          k,
          nameAfter(weigh(builder, weight), it.params[k] ?? it.results[k]),
        ]),
      );
      weights.set(it, weighed);
      block.body.splice(block.body.indexOf(it), 0, ...builder.body);
      if (it.op === "call") fuseCall(sweep, it, weighed.get(0)!, sums);
      else fuseLoop(sweep, it, weighed, visit);
    }
  };
  visit({ body });
}

function fuseLoop(
  sweep: ReverseSweep,
  loop: Instruction,
  weights: ReadonlyMap<number, Operand>,
  fuseInner: (pass: Block) => void,
): void {
  const [, pass] = loop.blocks;
  const captured = [...capturedValues({ ...loop, blocks: [pass] })].filter((value) =>
    sweep.isActive(value),
  );
  fuseInner(pass);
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
  sweep.reversal.fused.set(
    loop,
    captured.map((value, k) => [value, totals[k]]),
  );
}

function fuseCall(
  sweep: ReverseSweep,
  call: InstructionOf<"call">,
  weight: Operand,
  sums: Sums,
): void {
  const { reversal } = sweep;
  const { callee } = call;
  const positions = callee.params.flatMap((param, k) => (sweep.isActive(param) ? [k] : []));
  const totals = positions.map((k) => newValue(NUMBER, derivativeName(callee.params[k].name)));
  reversal.fused.set(
    call,
    positions.map((k, n) => [call.args[k], totals[n]]),
  );
  call.args = [...call.args, weight];
  call.results = [...call.results, ...totals];
  if (reversal.joint.has(callee)) return;
  reversal.joint.add(callee);
  addOwnReverse(new ReverseSweep(reversal, callee, new Builder()), callee, sums);
}

function addOwnReverse(sweep: ReverseSweep, fn: Fn, sums: Sums): void {
  const { block } = fn;
  const weight = newValue(NUMBER, derivedName("dResult"));
  const inputs = fn.params.filter((param) => sweep.isActive(param));
  fn.name = fn.name.replace(/Forward$/, "Adjoint");
  fn.params = [...fn.params, weight];
  fuseSums(sweep, block.body, sums, weight);
  const reversed = sweep.undoBlock(block, new Map(), [termOf(weight)], inputs);
  block.body = [...block.body, ...reversed.body];
  block.yields = [...block.yields, ...reversed.yields];
}
