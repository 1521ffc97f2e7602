// What a type declares as a field may be an accessor at run time, whose code has not been
// differentiated. The fields of outside objects that the function uses are checked on entry.
//
//   f(s) { s.area + s.width }   →   checkFields("s (model.ts:3:19)", s, { area: 0, width: 0 }); …
import type { Activity } from "../../src/analysis/activity.js";
import { numberPlaces } from "../../src/analysis/flow.js";
import { Builder } from "../../src/ir/builder.js";
import { constant, keyOf } from "../../src/ir/ir.js";
import { runtimeCode } from "../../src/ir/runtime-calls.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { reachableShapes, slotsAt, typeOfShape } from "../../src/ir/types.js";
import type { Slot } from "../../src/ir/types.js";
import { walkDeeply } from "../../src/ir/walk.js";
import { layoutOf } from "./layout.js";
import type { Input, Selection } from "./layout.js";

export function guardAccessors(activity: Activity, inputs: readonly Input[]): void {
  const { root, flow, varied, useful } = activity;
  const used = new Set<Slot>();
  walkDeeply(root.block.body, (it) => {
    if (it.op !== "load" && it.op !== "store") return;
    for (const shape of it.args[0].type.shapes)
      for (const slot of slotsAt(shape, keyOf(it.args[1]))) used.add(slot);
  });
  const mayBeAccessor: Selection = (shape, key) =>
    shape.kind === "map"
      ? used.has(shape.rest) && activity.twins.exist(typeOfShape(shape))
      : shape.kind === "record" &&
        shape.declared !== undefined &&
        !shape.isPlainData &&
        used.has(shape.slots.get(key!)!) &&
        key !== undefined;

  const builder = new Builder();
  for (const { place, type, read } of inputs) {
    // A getter may read any of the fields around it.
    const isWritten = [...reachableShapes(type)].some(
      (shape) => shape.origin !== "local" && flow.written.has(shape),
    );
    const isVaried = numberPlaces(type).some((slot) => varied.has(slot));
    const matters: Selection = (shape, key) => {
      const slot = shape.slots.get(key!) ?? shape.rest;
      const isUseful = [slot, ...numberPlaces(slot.type)].some((it) => useful.has(it));
      return isWritten || (isVaried && isUseful);
    };
    for (const [check, isWanted] of [
      ["checkFields", true],
      ["checkGetters", false],
    ] as const) {
      const layout = layoutOf(type, (...at) => mayBeAccessor(...at) && matters(...at) === isWanted);
      if (layout)
        runtimeCode(builder, `${runtimeValue(check)}(#, #, ${layout})`, [
          constant(place),
          read(builder),
        ]);
    }
  }
  root.block.body.unshift(...builder.body);
}
