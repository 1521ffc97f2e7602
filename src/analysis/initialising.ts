// The writes that fill in a new object before other code has it. They cannot change what was read
// from any other object, though it may have the same shape.
//
//   row = []; for (j) row.push(…); rows.push(row)
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { countUses, functionsFrom, walk } from "../ir/walk.js";
import { MAKES, WRITES } from "./flow.js";

export interface Initialisation {
  readonly writes: Set<Instruction>;
  /** The reads of such an object that one of those writes may follow. */
  readonly earlyReads: Set<Instruction>;
}

interface NewObject {
  readonly home: Block;
  /** Each with the position, in `home`, of the statement that it is part of. */
  readonly accesses: { readonly it: Instruction; readonly position: number }[];
  finishedAt: number;
}

export function findInitialisation(root: Fn): Initialisation {
  const found: Initialisation = { writes: new Set(), earlyReads: new Set() };
  for (const fn of functionsFrom(root))
    for (const { accesses, finishedAt } of newObjectsIn(fn)) {
      const writes = accesses.filter(
        ({ it, position }) => WRITES.has(it.op) && position < finishedAt,
      );
      for (const { it } of writes) found.writes.add(it);
      const last = writes.at(-1)?.position ?? -1;
      for (const { it, position } of accesses)
        if (!WRITES.has(it.op) && position <= last) found.earlyReads.add(it);
    }
  return found;
}

function newObjectsIn(fn: Fn): Iterable<NewObject> {
  const objects = new Map<Operand, NewObject>();
  const positions = new Map<Block, number>();
  const uses = countUses(fn.block);
  const addedTo = new Set<Operand>();
  walk(
    fn.block,
    (it) => it.op === "compute" && /^[-+]$/.test(it.operator) && addedTo.add(it.args[0]),
  );
  // Any read but that of `a[i] += …` is taken as a sign that the object is in use.
  const goesOn = ({ op, results: [result] }: Instruction): boolean =>
    WRITES.has(op) ||
    op === "length" ||
    (op === "load" && addedTo.has(result) && uses.get(result) === 1);
  const finish = (operand: Operand): void => {
    const object = objects.get(operand);
    if (object) object.finishedAt = Math.min(object.finishedAt, positions.get(object.home)!);
  };
  const visit = (block: Block): void => {
    block.body.forEach((it, position) => {
      positions.set(block, position);
      const object = goesOn(it) ? objects.get(it.args[0]) : undefined;
      object?.accesses.push({ it, position: positions.get(object.home)! });
      it.args.slice(object ? 1 : 0).forEach(finish);
      it.blocks.forEach(visit);
      if (MAKES.has(it.op))
        objects.set(it.results[0], { home: block, accesses: [], finishedAt: Infinity });
    });
    positions.set(block, block.body.length);
    block.yields.forEach(finish);
  };
  visit(fn.block);
  return objects.values();
}
