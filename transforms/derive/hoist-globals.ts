// Reads module-level objects once, in the root, so that each gets one twin and can be saved.
//
//   function g() { scratch[0] = … }   →   function g(scratch) { scratch[0] = … }
import { derivedName } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { readable } from "../../src/ir/symbols.js";
import type { Type } from "../../src/ir/types.js";
import { functionsFrom, substitute } from "../../src/ir/walk.js";
import { threadFromRoot } from "./thread.js";

export function hoistGlobals(root: Fn, isWanted: (type: Type) => boolean): void {
  const hoisted = new Map<string, Instruction>();
  for (const fn of functionsFrom(root)) {
    const replacements = new Map<Operand, Operand>();
    const take = (block: Block): void => {
      block.body = block.body.filter((it) => {
        it.blocks.forEach(take);
        if (it.op !== "global" || !it.constant || !isWanted(it.results[0].type)) return true;
        const name = derivedName(
          /[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.exec(readable(it.spelling))?.[0] ?? "shared",
        );
        if (!hoisted.has(it.spelling))
          hoisted.set(it.spelling, { ...it, results: [{ ...it.results[0], name }] });
        replacements.set(it.results[0], hoisted.get(it.spelling)!.results[0]);
        return false;
      });
    };
    take(fn.block);
    substitute(fn.block, replacements);
  }
  for (const it of hoisted.values()) {
    threadFromRoot(root, it.results[0]);
    root.block.body.unshift(it);
  }
}
