// Choosing at run time among the functions that a call may go to.
import { constant } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { join, MISSING, STRING } from "../../ir/types.js";
import type { Shape } from "../../ir/types.js";
import { TAG } from "./objects.js";
import type { Site } from "./world.js";

export interface Case {
  test(): Operand;
  run(): Operand;
}

/** A chain of `if`s; the last case is not tested. */
export function dispatch(site: Site, [first, ...others]: Case[]): Operand {
  if (others.length === 0) return first.run();
  return site.builder.branch(
    first.test(),
    () => [first.run()],
    () => [dispatch(site, others)],
  )[0];
}

/** Whether `object` has one of `shapes`, which all stand for `owner`: a closure's code or a class. */
export function tagTest(
  site: Site,
  object: Operand,
  shapes: readonly Shape[],
  owner: { readonly name: string },
): Operand {
  const { world, builder } = site;
  const numbers = world.once("tag numbers", () => new Map<object, number>());
  if (!numbers.has(owner)) numbers.set(owner, numbers.size + 1);
  const tag = `${owner.name}#${numbers.get(owner)}`;
  for (const shape of shapes) {
    world.changed ||= !world.tags.has(shape);
    world.tags.set(shape, tag);
  }
  return builder.compute("===", builder.load(object, TAG, join(STRING, MISSING)), constant(tag));
}
