// Moves what is the same in every pass out of a loop. What can fail is moved under the loop's first test.
//
//   for (j < n) { guard(i < m); … }   →   guard(!(0 < n) || i < m); for (j < n) { … }
import { Builder } from "../../../src/kernel/builder.js";
import { constant, isPure, TRUE } from "../../../src/kernel/ir.js";
import type { Block, Instruction, Layout, Place, Value } from "../../../src/kernel/ir.js";
import { Copier, definitions, operandsOf, withNested } from "../../../src/kernel/walk.js";

export function hoistInvariants(block: Block): void {
  block.body = block.body.flatMap((it) => {
    it.blocks.forEach(hoistInvariants);
    return it.op === "loop" ? [...takeInvariants(it), it] : [it];
  });
}

/** Takes them out of the loop, and gives what must come before it. */
export function takeInvariants(loop: Instruction): Instruction[] {
  const inside = withNested(loop);
  const varying = new Set(definitions(inside).keys());
  const written = new Set<Place | Layout>();
  for (const it of inside) {
    if (it.op === "set" || it.op === "add" || it.op === "append") written.add(it.place);
    if (it.op === "append") written.add(it.place.layout);
    if (it.op === "resize" || it.op === "setHeader") written.add(it.layout);
  }
  const calls = inside.some((it) => it.op === "call");
  const isSteady = (it: Instruction): boolean =>
    it.op === "get"
      ? !calls && !written.has(it.place) && !written.has(it.place.layout)
      : isPure(it) || (it.op === "header" && !calls && !written.has(it.layout));
  const isInvariant = (it: Instruction): boolean => {
    if (it.args.some((value) => varying.has(value))) return false;
    const nested = withNested(it);
    const own = definitions(nested);
    return (
      nested.every((inner) => inner.op === "if" || inner.op === "guard" || isSteady(inner)) &&
      nested.flatMap(operandsOf).every((value) => own.has(value) || !varying.has(value))
    );
  };

  const builder = new Builder();
  const [test, pass] = loop.blocks;
  const isEntered = (): Value | undefined =>
    test.body.every(isSteady)
      ? new Copier(builder).bind(loop.params, loop.args).inline(test)[0]
      : undefined;
  /** `condition` says whether the block runs, where that is known before the loop. */
  const takeFrom = (block: Block, condition: () => Value | undefined): void => {
    block.body = block.body.filter((it) => {
      const isSafe =
        it.op === "get" ? it.place.layout.isRecord : it.op !== "if" && it.op !== "guard";
      const runs = isInvariant(it) && (isSafe ? TRUE : condition());
      if (!runs) {
        if (it.op === "if") for (const arm of it.blocks) takeFrom(arm, () => undefined);
        return true;
      }
      addUnder(builder, runs, it);
      for (const result of it.results) varying.delete(result);
      return false;
    });
  };
  takeFrom(test, () => TRUE);
  takeFrom(pass, isEntered);
  return builder.body;
}

function addUnder(builder: Builder, condition: Value, it: Instruction): void {
  if (condition.constant === 1) builder.body.push(it);
  else if (it.op === "guard")
    builder.guard(
      builder.compute("flag.or", builder.compute("flag.not", condition), it.args[0]),
      it.failure,
    );
  else {
    const then = builder.block(() =>
      new Copier(builder).inline({ body: [it], yields: it.results }),
    );
    const otherwise = {
      body: [],
      yields: it.results.map(({ type, layout }) => constant(type, 0, layout)),
    };
    builder.add({ op: "if" }, [condition], [], [then, otherwise]);
    builder.body.at(-1)!.results = it.results;
  }
}
