// Moves reads and costly arithmetic that no pass of a loop changes to before it. The reverse sweep
// then records such a value once, and gathers its adjoint in a variable instead of in memory.
//
//   for (j) z[j] += m[j] * x[i]   →   t = x[i]; for (j) z[j] += m[j] * t
import { Effects } from "../../src/analysis/effects.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { mayBe, NULLISH, Primitive } from "../../src/ir/types.js";
import { functionsFrom } from "../../src/ir/walk.js";
import { isTuning } from "./tuning.js";

const isCostly = (it: Instruction): boolean =>
  it.op === "load" ||
  (it.op === "compute" &&
    (it.operator === "/" ||
      it.operator === "**" ||
      /^Math\.(?!min|max|abs|ceil|floor)/.test(it.operator)));

export function hoistInvariants(root: Fn): void {
  if (!isTuning()) return;
  const effects = new Effects(root);

  /** `objects` are the values known to be objects here, so that reading them early cannot throw. */
  const visit = (block: Block, outer: ReadonlySet<Operand>): void => {
    const objects = new Set(outer);
    block.body = block.body.flatMap((it) => {
      const accesses = it.op === "loop" ? it.blocks[0].body : [it];
      for (const { op, args } of accesses)
        if (op === "load" || op === "length" || op === "store") objects.add(args[0]);
      for (const nested of it.blocks) visit(nested, objects);
      return it.op === "loop" && !it.directive ? [...takeInvariants(it, objects), it] : [it];
    });
  };

  const takeInvariants = (loop: Instruction, objects: ReadonlySet<Operand>): Instruction[] => {
    const [, body] = loop.blocks;
    const written = effects.writtenIn(body);
    const varying = new Set<Operand>(loop.params);
    const isSafe = ({ op, args: [object] }: Instruction): boolean =>
      op === "compute" ||
      ((op === "load" || op === "length") && (objects.has(object) || !mayBe(object.type, NULLISH)));
    const invariant = body.body.filter((it) => {
      const isFixed =
        isSafe(it) &&
        !it.args.some((arg) => varying.has(arg) || mayBe(arg.type, Primitive.bigint)) &&
        !effects.reads(it).some((region) => written.has(region));
      if (!isFixed) for (const result of it.results) varying.add(result);
      return isFixed;
    });
    const needed = new Set<Operand>();
    const taken = new Set(
      invariant
        .toReversed()
        .filter(
          (it) =>
            (isCostly(it) || needed.has(it.results[0])) &&
            (it.args.forEach((arg) => needed.add(arg)), true),
        ),
    );
    body.body = body.body.filter((it) => !taken.has(it));
    return [...taken].reverse();
  };

  for (const fn of functionsFrom(root))
    visit(
      fn.block,
      new Set(
        fn === root
          ? fn.params.filter(({ type }) => !mayBe(type, NULLISH & ~Primitive.missing))
          : [],
      ),
    );
}
