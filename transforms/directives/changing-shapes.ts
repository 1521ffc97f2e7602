// Which memory must be saved for the passes of a loop to be run again.
import type { Activity } from "../../src/analysis/activity.js";
import { WRITES } from "../../src/analysis/flow.js";
import { findOverwrittenReads } from "../../src/analysis/overwritten.js";
import type { Instruction } from "../../src/ir/ir.js";
import { reachableShapes } from "../../src/ir/types.js";
import type { Shape } from "../../src/ir/types.js";
import { functionsFrom, walk, walkDeeply } from "../../src/ir/walk.js";

export class ChangingShapes {
  private readonly overwritten: Set<Instruction>;
  private readonly writers: Instruction[] = [];

  constructor(private readonly activity: Activity) {
    const { root } = activity;
    this.overwritten = findOverwrittenReads(root, () => false);
    for (const fn of functionsFrom(root))
      walk(fn.block, (it) => (WRITES.has(it.op) || it.op === "foreign") && this.writers.push(it));
  }

  /** The shapes that the loop writes, or reads before something else may write them. */
  of(loop: Instruction): Set<Shape> {
    const own = new Set<Instruction>();
    walkDeeply([loop], (it) => own.add(it));
    const writes = (it: Instruction): boolean =>
      WRITES.has(it.op) ||
      (it.op === "foreign" &&
        !it.isRuntime &&
        ["reshapes", "mutates", "unknown"].includes(it.effect));
    const isShallow = (it: Instruction): boolean =>
      WRITES.has(it.op) || ["load", "length", "slice", "convert"].includes(it.op);
    const shapesOf = (it: Instruction): readonly Shape[] =>
      isShallow(it)
        ? it.args[0].type.shapes
        : it.args.flatMap((arg) => [...reachableShapes(arg.type)]);
    // An outside object can also be written under another name.
    const mayAlias = this.writers.some(
      (it) => !own.has(it) && writes(it) && shapesOf(it).some((shape) => shape.origin !== "local"),
    );
    const changing = new Set<Shape>();
    for (const it of own) {
      if (writes(it) && (it.op !== "foreign" || it.effect === "reshapes"))
        for (const shape of it.args[0].type.shapes) changing.add(shape);
      if (!this.overwritten.has(it)) continue;
      const read = it.op === "copy" ? it.args[1].type.shapes : shapesOf(it);
      for (const shape of read)
        if (this.activity.flow.written.has(shape) || (mayAlias && shape.origin !== "local"))
          changing.add(shape);
    }
    return changing;
  }
}
