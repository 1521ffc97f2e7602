// Calls whose derivative does not come from the callee's body.
import { ts } from "ts-morph";
import { constant, FALSE } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { runtimeValue } from "../../ir/symbols.js";
import { BOOLEAN } from "../../ir/types.js";
import type { Arguments } from "./calls.js";
import { foreign } from "./foreign.js";
import type { Known, Site } from "./world.js";

export function callDirected(site: Site, known: Known, args: Arguments): Operand | undefined {
  if (
    known.kind === "bodiless" &&
    known.symbol.declarations?.[0].getSourceFile() === site.world.linker.source.prelude
  )
    return callIntrinsic(site, known.symbol.name, args.values);
  if ("spelling" in known && known.spelling === runtimeValue("stopGradient"))
    return stopGradient(site, args.values[0]);
  const node =
    known.kind === "closure"
      ? known.code.syntax
      : known.kind === "function"
        ? known.node
        : undefined;
  const tag =
    node && ts.getJSDocTags(node).find(({ tagName }) => /^(implicit|passive)$/.test(tagName.text));
  if (tag)
    site.refuse(`\`@${tag.tagName.text}\` is not supported in this release`, "Remove the tag.");
  return undefined;
}

function stopGradient(site: Site, value: Operand): Operand {
  if (value.type.shapes.length > 0)
    site.refuse("`stopGradient` takes a number", "Apply it to each number.");
  return site.builder.compute("stopGradient", value);
}

/** The functions that the prelude declares and does not define. */
function callIntrinsic(site: Site, name: string, args: Operand[]): Operand {
  if (name === "withSlope") return site.builder.compute("withSlope", ...args);
  const passage = { label: name, effect: "inspects", untyped: true } as const;
  if (name === "nativeNorm")
    return foreign(
      site,
      { ...passage, parts: ["Math.hypot(...", ")"], type: constant(0).type },
      args,
    );
  if (!args[0].type.shapes.some((shape) => shape.holey)) return FALSE;
  return foreign(site, { ...passage, parts: ["!(", " in ", ")"], type: BOOLEAN }, [
    args[1],
    args[0],
  ]);
}
