// A cache that searches the earlier arguments for an equal one, which may have another derivative.
//
//   if (!last?.every((item, k) => item === args[k])) { last = args; result = slow(...args) }
//   if (keys.indexOf(x) < 0) { keys.push(x); results.push(slow(x)) }
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { containsDeeply, definitions, functionsFrom, walk, walkDeeply } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { comparesVaried } from "./caches.js";
import { numberPlaces } from "./flow.js";
import type { FlowNode } from "./flow.js";

const nodesOf = (value: Operand): FlowNode[] => [value, ...numberPlaces(value.type)];

/** Each with the function that it is in. */
export function findSearchedCaches({ root, flow, varied }: Activity): [Instruction, Fn][] {
  const isSearch = (it: Instruction): boolean =>
    comparesVaried(it, varied) ||
    (it.op === "foreign" && it.comparesIdentity === true && varied.has(it.args[1]));
  if (!containsDeeply(root.block.body, isSearch)) return [];
  const functions = functionsFrom(root);
  const defined = new Map(functions.flatMap((fn) => [...definitions(fn.block)]));

  /** What `value` is a copy of. */
  const originsOf = (value: Operand): Set<FlowNode> => {
    const origins = new Set(nodesOf(value));
    for (const node of origins) {
      const it = defined.get(node as Operand);
      if (it?.op === "compute" && it.operator !== "cast") continue;
      for (const source of flow.backward.after(node)) if (varied.has(source)) origins.add(source);
    }
    return origins;
  };

  /** The searches whose answers a condition is made of. A lone comparison is none. */
  const searchesIn = (condition: Operand): Set<Instruction> => {
    const found = new Set<Instruction>();
    const parts = new Set([condition]);
    for (const part of parts) {
      const it = varied.has(part) ? undefined : defined.get(part);
      if (it?.op === "call" || it?.op === "loop" || it?.op === "foreign") {
        if (it.results.some((result) => result === part))
          walkDeeply([it], (inner) => isSearch(inner) && found.add(inner));
      } else if (it)
        for (const next of [...it.args, ...it.blocks.flatMap((arm) => arm.yields)]) parts.add(next);
    }
    return found;
  };

  /** Whether the arm keeps both `key`, where `kept` comes from, and something computed from it. */
  const remembers = (arm: Block, key: Operand, kept: Operand): boolean => {
    const [keys, earlier] = [key, kept].map(originsOf);
    const writes: [holder: Operand, value: Operand][] = [];
    walk(arm, ({ op, args }) => {
      if (op === "store" || op === "append") writes.push([args[0], args.at(-1)!]);
    });
    const isIn = (nodes: Set<FlowNode>, value: Operand): boolean =>
      nodesOf(value).some((node) => nodes.has(node));
    const isKey = (value: Operand): boolean => [...originsOf(value)].some((it) => keys.has(it));
    const computed = flow.forward.spread(keys);
    const isResult = (value: Operand): boolean =>
      nodesOf(value).some((node) => computed.has(node) && !keys.has(node) && !earlier.has(node));
    return (
      writes.some(([holder, value]) => isKey(value) && isIn(earlier, holder)) &&
      writes.some(([, value]) => isResult(value) && !isKey(value))
    );
  };

  const found: [Instruction, Fn][] = [];
  for (const fn of functions)
    walk(fn.block, (branch) => {
      for (const { args } of branch.op === "if" ? searchesIn(branch.args[0]) : []) {
        const [a, b] = args;
        if (branch.blocks.some((arm) => remembers(arm, a, b) || remembers(arm, b, a)))
          found.push([branch, fn]);
      }
    });
  return found;
}
