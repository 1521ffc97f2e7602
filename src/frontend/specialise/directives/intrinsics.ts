// The functions that the prelude declares and does not define.
import { FALSE } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { BOOLEAN, NUMBER } from "../../../ir/types.js";
import { foreign } from "../primitives/foreign.js";
import type { CallDirective, Site } from "../state/site.js";

export const callIntrinsic: CallDirective = (site, known, { values }) =>
  known.kind === "bodiless" &&
  known.symbol.declarations?.[0].getSourceFile() === site.context.linker.source.prelude
    ? intrinsic(site, known.symbol.name, values)
    : undefined;

function intrinsic(site: Site, name: string, args: Operand[]): Operand {
  if (name === "withSlope") return site.builder.compute("withSlope", ...args);
  const passage = { label: name, effect: "inspects", untyped: true } as const;
  if (name === "nativeNorm")
    return foreign(site, { ...passage, parts: ["Math.hypot(...", ")"], type: NUMBER }, args);
  const { shapes } = args[0].type;
  for (const shape of shapes) shape.isTakenAsDense = !site.context.heap.mayHaveGaps(shape);
  if (shapes.every((shape) => shape.isTakenAsDense)) return FALSE;
  return foreign(site, { ...passage, parts: ["!(", " in ", ")"], type: BOOLEAN }, [
    args[1],
    args[0],
  ]);
}
