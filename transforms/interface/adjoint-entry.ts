// The adjoint of a function, taking a shadow record.
import type { Activity } from "../../src/analysis/activity.js";
import { findMixedWrites } from "../../src/analysis/mixed-writes.js";
import type { Builder } from "../../src/ir/builder.js";
import { constant, derivedName, newValue, VOID, ZERO } from "../../src/ir/ir.js";
import type { Operand, Value } from "../../src/ir/ir.js";
import { opaqueType, runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { propertyText, quote } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { BOOLEAN, isMixed, NUMBER } from "../../src/ir/types.js";
import { addAdjoints } from "../adjoint/adjoint.js";
import type { Sweep } from "../adjoint/adjoint.js";
import { markTape, rewindTape } from "../adjoint/regions.js";
import type { Shadows } from "../derive/shadows.js";
import { Entry } from "./entry.js";
import type { Interface } from "./interface.js";

/** With `repeats`, the function takes a callback after `d` and sweeps back as long as that says. */
export function makeAdjointEntry(described: Interface, activity: Activity, repeats: boolean): void {
  const { root } = activity;
  const entry = new Entry(described, root);
  const next = newValue(opaqueType("(value: unknown) => boolean"), derivedName("next"));
  const objects = entry.shadowed.filter((arg) => !arg.isNumber);
  const mayMove = repeats || objects.some((arg) => arg.change === "moves");
  const loadWeight = (builder: Builder): Value =>
    builder.load(entry.d, "return", NUMBER, derivedName("dResult"));
  const weigh = described.result === "number" ? loadWeight : undefined;
  const displacesTwins = repeats && findMixedWrites(activity).size > 0;
  let moving: Value | undefined;

  const enter = (shadows: Shadows): void => {
    const { builder } = shadows;
    if (!repeats) entry.checkOverlaps(builder);
    if (objects.length > 0 && (mayMove || objects.some((arg) => arg.change === "grows"))) {
      const fields = objects.map((arg) => `${verbatim(propertyText(arg.name))}: #`).join(", ");
      const written = objects
        .filter((arg) => arg.change !== "none")
        .map((arg) => verbatim(quote(arg.name)));
      const text = `new ${runtimeValue("MovingShadows")}(#, { ${fields} }, [${written.join(", ")}], ${mayMove})`;
      moving = runtimeCode(builder, text, [entry.d, ...objects.map((arg) => entry.param(arg))], {
        result: opaqueType("unknown"),
      });
      moving.name = derivedName("shadows");
    } else for (const arg of objects) entry.checkShape(builder, arg);
    entry.defineShadows(shadows, moving ?? entry.d, moving ? ".twins" : "");
  };

  const sweepOnce = (shadows: Shadows, sweep: Sweep): void => {
    const { builder } = shadows;
    const [result] = root.block.yields;
    const twins = objects.flatMap((arg) => shadows.find(entry.param(arg)) ?? []);
    // The twins are named only so that the passes see these calls read and write them.
    const step = (method: string): unknown =>
      moving && runtimeCode(builder, `#.${method}()`, [moving], { touches: [entry.d, ...twins] });
    step("seed");
    const twin = shadows.find(result);
    if (described.result === "object")
      entry.withMember(
        builder,
        `${runtimeValue("addShadow")}(#, #, #, @)`,
        "return",
        [constant("the result"), result, twin ?? VOID],
        twin ? [twin] : [],
      );
    const weighIfNumber = (): Operand | undefined =>
      isMixed(result.type)
        ? builder.branch(
            builder.isNumber(result),
            () => [loadWeight(builder)],
            () => [ZERO],
          )[0]
        : undefined;
    const adjointOf = sweep(weigh ? weigh(builder) : weighIfNumber());
    for (const arg of entry.shadowed) {
      const param = entry.param(arg);
      const total = adjointOf(param);
      if (total.kind !== "value") continue;
      const add = (): Operand[] => (
        builder.add({ op: "accumulate", mayMiss: false }, [entry.d, constant(arg.name), total]),
        []
      );
      if (arg.isNumber) add();
      else builder.branch(builder.isNumber(param), add);
    }
    step("finish");
  };

  const sweepRepeatedly = (shadows: Shadows, sweep: Sweep, tape: Value): void => {
    const { builder } = shadows;
    const mark = markTape(builder, tape);
    builder.repeat(
      () =>
        runtimeCode(builder, "#(#)", [next, root.block.yields[0]], {
          result: BOOLEAN,
          touches: [entry.d],
        }),
      () => {
        rewindTape(builder, tape, mark);
        sweepOnce(shadows, sweep);
        if (displacesTwins) runtimeCode(builder, "#.restoreTwins()", [tape]);
      },
    );
  };

  root.params = [entry.d, ...(repeats ? [next] : []), ...root.params];
  addAdjoints(activity, {
    isRepeatable: repeats,
    enter,
    weigh: repeats ? undefined : weigh,
    leave: repeats ? sweepRepeatedly : sweepOnce,
  });
}
