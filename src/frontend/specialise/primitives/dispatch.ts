// Choosing at run time among the functions that a call may go to.
import { constant, UNSET } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { isNothing, join, MISSING, STRING } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { perAttempt } from "../state/context.js";
import type { Known, Spelled } from "../state/known.js";
import type { Site } from "../state/site.js";
import { throwTypeError } from "./foreign.js";
import { castTo } from "./operators.js";

export interface Case {
  /** It stands for all that is not known, so it is likely never to run. */
  readonly isLastResort?: boolean;
  test(): Operand;
  run(): Operand;
}

/** A chain of `if`s; the last case is not tested. */
export function dispatch(site: Site, [first, ...others]: Case[]): Operand {
  if (others.length === 0) return first.run();
  return site.builder.branch(
    first.test(),
    () => [first.run()],
    () => {
      const result = dispatch(site, others);
      if (others.length === 1 && others[0].isLastResort) markLastResort(site);
      return [result];
    },
  )[0];
}

/** Whether `object` has one of `shapes`, which all stand for `owner`: a closure's code or a class. */
export function tagTest(
  site: Site,
  object: Operand,
  shapes: readonly Shape[],
  owner: { readonly name: string },
): Operand {
  const { context, builder } = site;
  const tag = context.catalogue.tagOf(owner);
  for (const shape of shapes) {
    if (!tagsIn(context).has(shape)) context.heap.invalidate();
    tagsIn(context).set(shape, tag);
  }
  return builder.compute("===", builder.load(object, TAG, join(STRING, MISSING)), constant(tag));
}

/** Runs what `run` makes for each thing that `callee` may be; `undefined` stands for unknown code. */
export function dispatchOnKnown(
  site: Site,
  callee: Operand,
  run: (known: Known | undefined, narrowed: Operand, site: Site) => Operand,
): Operand {
  const { context, builder } = site;
  const groups = new Map<unknown, Shape[]>();
  for (const shape of callee.type.shapes) {
    const known = context.known.get(shape);
    if (!known && shape.kind !== "opaque") continue;
    const key = known?.kind === "closure" ? known.code : known;
    groups.set(key, [...(groups.get(key) ?? []), shape]);
  }
  if (groups.size === 0)
    return isNothing(callee.type) ? UNSET : throwTypeError(site, "The value is not a function");
  const ordered = [...groups].sort(([a], [b]) => Number(!a) - Number(!b));
  const cases = ordered.map(([key, shapes]): Case => {
    const known = context.known.get(shapes[0]);
    return {
      isLastResort: !known,
      test: () =>
        known?.kind === "closure"
          ? tagTest(site, callee, shapes, known.code)
          : builder.compute("===", callee, knownValue(site, known!)),
      run: () => run(known, castTo(site, callee, { primitives: 0, shapes }), site.part(key)),
    };
  });
  return dispatch(site, cases);
}

export function knownValue(site: Site, known: Spelled): Operand {
  const type = site.context.typeOfKnown(known);
  return site.builder.value({ op: "global", spelling: known.spelling, constant: true }, [], type);
}

/** The field that tells closures, and instances, apart. */
export const TAG = "$kind";

/** The closures and instances that need a tag to be told from others at run time. */
export const tagsIn = perAttempt(() => new Map<Shape, string>());

/** Marks the call that has just been emitted. In a package it is left to the other route instead. */
export function markLastResort({ builder, loaded }: Site): void {
  const call = builder.body.at(-1);
  if (!loaded && call?.op === "foreign" && !call.because)
    Object.assign(call, { isLastResort: true });
}

/** Marks the call of `callee` that has just been emitted, if the caller need not give that function. */
export function markIfOptional(site: Site, callee: Operand, result: Operand): Operand {
  if (callee.type.shapes.every(({ isOptional }) => isOptional)) markLastResort(site);
  return result;
}
