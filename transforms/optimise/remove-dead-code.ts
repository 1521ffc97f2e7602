// Removes whatever no result, side effect or outside memory depends on, across functions.
//
//   a = x * 2; t = []; t.push(a); return x   →   return x
import { Effects, isObservable } from "../../src/analysis/effects.js";
import type { Region } from "../../src/analysis/effects.js";
import { MAKES, WRITES } from "../../src/analysis/flow.js";
import { Graph } from "../../src/analysis/graph.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";

/** Returns whether it removed anything. With `hasLooseReferences`, a function may use the values of another. */
export function removeDeadCode(root: Fn, hasLooseReferences = false): boolean {
  const functions = functionsFrom(root);
  const effects = new Effects(root);
  const needs = new Graph<Region>();
  const roots: Region[] = [
    ...root.params,
    ...root.block.yields,
    ...root.block.yields.flatMap((it) => effects.regionsBelow(it)),
  ];
  // A callee's result is alive apart from the operand that it yields, which may have other uses.
  const outlets = new Map(functions.map((fn) => [fn, fn.block.yields.map(() => ({}))]));

  const unread = new Set(
    (hasLooseReferences ? [] : functions).flatMap((fn) => [...writeOnlyObjects(fn)]),
  );

  const connect = (block: Block, parent: Instruction | Fn): void => {
    for (const it of block.body) {
      if (WRITES.has(it.op) && unread.has(it.args[0])) continue;
      needs.add(it, parent);
      for (const result of it.results) needs.add(result, it);
      for (const nested of it.blocks) connect(nested, it);
      if (it.op === "if") {
        needs.add(it, it.args[0]);
        it.results.forEach((result, k) =>
          it.blocks.forEach((arm) => needs.add(result, arm.yields[k])),
        );
      } else if (it.op === "loop") {
        const [test, body] = it.blocks;
        for (const condition of [test.yields[0], body.yields.at(-1)!]) needs.add(it, condition);
        it.params.forEach((param, k) => {
          for (const other of [it.results[k], it.args[k], body.yields[k]]) needs.add(param, other);
          needs.add(it.results[k], param);
        });
      } else if (it.op === "call") {
        needs.add(it.callee, it);
        it.callee.params.forEach((param, k) => needs.add(param, it.args[k]));
        it.results.forEach((result, k) => needs.add(result, outlets.get(it.callee)![k]));
      } else {
        for (const input of [...it.args, ...effects.reads(it)]) needs.add(it, input);
        const writes = effects.writes(it);
        for (const region of writes) needs.add(region, it);
        // It adds to a place that must exist, in whichever of its objects, read later or not.
        if (it.op === "accumulate") for (const region of writes) needs.add(it, region);
        if (isObservable(it) || writes.some((region) => typeof region === "string")) roots.push(it);
      }
    }
  };
  for (const fn of functions) {
    connect(fn.block, fn);
    for (const param of fn.params) needs.add(param, fn);
    fn.block.yields.forEach((operand, k) => needs.add(outlets.get(fn)![k], operand));
  }
  const live = needs.spread(roots);

  let removed = false;
  const keep = <T>(items: T[], judges: readonly object[]): T[] => {
    const kept = items.filter((_, k) => k >= judges.length || live.has(judges[k]));
    removed ||= kept.length < items.length;
    return kept;
  };
  const sweep = (block: Block): void => {
    block.body = keep(block.body, block.body);
    for (const it of block.body) {
      it.blocks.forEach(sweep);
      const { results } = it;
      if (it.op === "call") {
        it.args = keep(it.args, it.callee.params);
        it.results = keep(results, outlets.get(it.callee)!);
      } else if (it.op === "if" || it.op === "loop") {
        for (const arm of it.op === "if" ? it.blocks : [it.blocks[1]])
          arm.yields = keep(arm.yields, results);
        if (it.op === "loop") it.args = keep(it.args, results);
        it.params = keep(it.params, results);
        it.results = keep(results, results);
      }
    }
  };
  for (const fn of functions) sweep(fn.block);
  for (const fn of functions) {
    if (fn === root) continue;
    fn.params = keep(fn.params, fn.params);
    fn.block.yields = keep(fn.block.yields, outlets.get(fn)!);
  }
  return removed;
}

/** The new objects that are only written to. Regions miss them where a shape has other objects too. */
function writeOnlyObjects(fn: Fn): Set<Operand> {
  const found = new Set<Operand>();
  walk(fn.block, (it) => {
    for (const operand of it.args.slice(Number(WRITES.has(it.op)))) found.delete(operand);
    if (MAKES.has(it.op)) found.add(it.results[0]);
  });
  walk(fn.block, (it) =>
    it.blocks.forEach((block) => block.yields.forEach((operand) => found.delete(operand))),
  );
  for (const operand of fn.block.yields) found.delete(operand);
  return found;
}
