// The tangent of a function, taking a shadow record for each direction.
import type { Builder } from "../../src/ir/builder.js";
import { constant, VOID, ZERO } from "../../src/ir/ir.js";
import type { Value } from "../../src/ir/ir.js";
import { runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { memberText } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { isMixed, NUMBER } from "../../src/ir/types.js";
import type { Tangents } from "../tangent/tangent.js";
import { Entry } from "./entry.js";
import type { Argument, Interface } from "./interface.js";

/**
 * `extra` parameters come between the records and the function's own. With `givesTwin`, the result's
 * twin is new in each call, and is handed out instead of a copy.
 */
export function makeTangentEntry(
  described: Interface,
  shadows: Tangents,
  extra: readonly Value[] = [],
  givesTwin = false,
): void {
  const {
    builder,
    activity: { root },
  } = shadows;
  const entries = shadows.eachLane(
    () => new Entry(described, root, shadows.lanes > 1 ? `d${shadows.lane + 1}` : "d"),
  );
  shadows.run();
  builder.at = undefined;
  builder.reverse = false;
  const forEachRecord = (emit: (entry: Entry) => void): Value[] => (
    shadows.eachLane(() => emit(entries[shadows.lane])),
    []
  );
  const before = builder.block(() =>
    forEachRecord((entry) => {
      const objects = entry.shadowed.filter((arg) => !arg.isNumber);
      for (const arg of objects)
        if (arg.isIndependent || arg.change === "numbers") entry.checkShape(builder, arg);
      entry.checkOverlaps(builder);
      for (const arg of objects) if (!arg.isIndependent) clearOutput(entry, builder, arg);
      entry.defineShadows(shadows, entry.d);
    }),
  );
  const [result] = root.block.yields;
  const after = builder.block(() =>
    forEachRecord((entry) => {
      if (described.result === "number")
        builder.store(entry.d, "return", shadows.of(result, NUMBER));
      const twin = shadows.find(result) ?? VOID;
      if (givesTwin)
        entry.withMember(builder, `@ = ${runtimeValue("copyShadow")}(#, #, # as never)`, "return", [
          result,
          twin,
          twin,
        ]);
      else if (described.result === "object")
        entry.withMember(builder, `@ = ${runtimeValue("copyShadow")}(#, #, @)`, "return", [
          result,
          twin,
        ]);
    }),
  );
  root.block.body = [...before.body, ...root.block.body, ...after.body];
  root.params = [...entries.map((entry) => entry.d), ...extra, ...root.params];
}

/** An output is not independent, so what its shadow holds from an earlier call is no direction. */
function clearOutput(entry: Entry, builder: Builder, arg: Argument): void {
  const partners = entry.described.mayOverlap.flatMap((pair) => (pair.includes(arg) ? pair : []));
  const others = partners.filter(
    (other): other is Argument => other !== arg && "position" in other && other.hasShadow,
  );
  const kept = others
    .filter((other) => other.isIndependent)
    .map((other) => `#${verbatim(memberText(other.name))}`);
  const own = `#${verbatim(memberText(arg.name))}`;
  const keptText =
    kept.length === 0 ? "" : kept.length === 1 ? `, ${kept[0]}` : `, [${kept.join(", ")}]`;
  const { d } = entry;
  if (isMixed(arg.type))
    builder.branch(
      builder.isNumber(entry.param(arg)),
      () => (builder.store(d, arg.name, ZERO), []),
    );
  if (arg.change !== "numbers")
    runtimeCode(
      builder,
      `${own} = ${runtimeValue("refitShadow")}(#, #, ${own}, #, [${others.map(() => "#").join(", ")}])`,
      [
        d,
        constant(arg.name),
        entry.param(arg),
        d,
        constant(arg.change === "moves"),
        ...others.map((other) => entry.param(other)),
      ],
      { writes: [d] },
    );
  runtimeCode(
    builder,
    `${runtimeValue("clearShadow")}(${own}${keptText})`,
    [d, ...kept.map(() => d)],
    { writes: [d] },
  );
}
