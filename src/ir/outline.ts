import type { Block, Fn, Operand, Value } from "./ir.js";
import { Cloner, freeValues, substitute } from "./walk.js";

/** The values that any of `blocks` takes from outside, other than `own`. */
export function capturedBy(blocks: readonly Block[], own: readonly Value[]): Value[] {
  return [...new Set(blocks.flatMap((block) => [...freeValues(block)]))].filter(
    (value) => !own.includes(value),
  );
}

/** Makes `block` a function of `own` and then `captured`. */
export function outline(
  name: string,
  block: Block,
  own: readonly Value[],
  captured: readonly Value[],
): Fn {
  const cloner = new Cloner();
  const params = [...own, ...captured].map(cloner.define);
  substitute(block, cloner.copies as Map<Operand, Operand>);
  return { name, params, block };
}
