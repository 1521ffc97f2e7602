// Runs as many passes of a loop as fill whole groups of lanes. The loop itself then does the rest.
//
//   if (n >= 4 && …) for (; i < (n & -4); i += 4) { four passes }
import type { Builder } from "../../../src/kernel/builder.js";
import { FALSE, real } from "../../../src/kernel/ir.js";
import type { InstructionOf, Value } from "../../../src/kernel/ir.js";
import { ADDRESS } from "../../../src/runtime/kernel-format.js";
import { readWord } from "../passes/expand-objects.js";
import { markHeap } from "../passes/lifetimes.js";
import { Lanes } from "./lanes.js";
import type { Spread } from "./lanes.js";
import type { Plan } from "./plan.js";
import { MAX_SCRATCH, ScratchCopy } from "./scratch.js";
import { LaneTape } from "./tape.js";
import { Widener } from "./widen.js";

/** Gives the values that the loop carries on with. `site` is its bit among the barred ones. */
export function runGroups(builder: Builder, plan: Plan, site: number): Value[] {
  const { counting, width, scratch, overlaps } = plan;
  const { args } = counting.loop;
  const passes = counting.passes(builder, args);
  const isAllowed = (): Value => {
    const barred = builder.compute("address.toInt", readWord(builder, ADDRESS.barred));
    return [
      builder.compute("int.eq", builder.compute("int.and", barred, 2 ** site), 0),
      ...scratch.map(({ place, list }) =>
        builder.compute("int.le", builder.header(place.layout, "length", list), MAX_SCRATCH),
      ),
    ].reduce((all, next) => builder.compute("flag.and", all, next), overlaps.test(builder, passes));
  };
  const run = (): Value[] =>
    new Groups(new Lanes(builder, width, counting.count!.isRising), plan).run(passes);
  return builder.branch(
    builder.compute("int.le", width, passes),
    () => builder.branch(isAllowed(), run, () => args, { op: "if", site }),
    () => args,
  );
}

class Groups {
  private readonly loop: InstructionOf<"loop">;
  /** The lane of each pass of a group, and the other way round. */
  private readonly order: number[];
  private copies: ScratchCopy[] = [];

  constructor(
    private readonly lanes: Lanes,
    private readonly plan: Plan,
  ) {
    this.loop = plan.counting.loop as InstructionOf<"loop">;
    this.order = lanes.each((lane) => (lanes.isRising ? lane : lanes.width - 1 - lane));
  }

  run(passes: Value): Value[] {
    const { lanes, plan, loop } = this;
    const { builder, width } = lanes;
    const { position } = plan.counting.count!;
    const restoreHeap = markHeap(builder, plan.scratch.length > 0);
    this.copies = plan.scratch.map((it) => new ScratchCopy(lanes, it));
    const span = builder.compute(
      "int.mul",
      builder.compute("int.and", passes, -width),
      this.gain(position, 1),
    );
    const end = builder.compute("int.add", loop.args[position], span);
    const flat = builder.loop(
      {
        ...loop,
        share: 1 / width,
        worth: (loop.worth ?? 0) * width,
      },
      loop.args.flatMap((arg, k) => (plan.roles[k] === "sum" ? lanes.vectors(real(0)) : arg)),
      (params) => {
        const counter = this.regroup(params)[position] as Value;
        return builder.compute("int.lt", ...(lanes.isRising ? [counter, end] : [end, counter]));
      },
      (params) => [...this.group(this.regroup(params)), FALSE],
    );
    for (const copy of this.copies) copy.finish(this.order.at(-1)!);
    restoreHeap();
    return this.regroup(flat).map((value, k) =>
      plan.roles[k] === "sum"
        ? builder.compute("real.add", loop.args[k], lanes.sum(value))
        : (value as Value),
    );
  }

  private regroup(flat: readonly Value[]): Spread[] {
    const rest = [...flat];
    return this.plan.roles.map((role) =>
      role === "sum" ? { vectors: rest.splice(0, this.lanes.width / 2) } : rest.shift()!,
    );
  }

  /** What a counter gains in that many passes. */
  private gain(position: number, passes: number): Value {
    const { size, isSubtracted } = this.plan.counting.steps[position]!;
    return this.lanes.builder.compute("int.mul", size, isSubtracted ? 0 - passes : passes);
  }

  private group(carried: Spread[]): Value[] {
    const { lanes, plan, order } = this;
    const { builder, width } = lanes;
    const { roles } = plan;
    const { params, blocks } = this.loop;
    const { yields } = blocks[1];
    const tape = new LaneTape(lanes, plan, order);
    const widener = new Widener(lanes, plan, this.copies, tape);
    const inLanes = (value: Spread, k: number): Spread =>
      roles[k] === "counter"
        ? { common: value as Value, scalars: order.map((pass) => this.gain(k, pass)) }
        : value;
    widener.define(params, carried.map(inLanes));
    for (const copy of this.copies) copy.startPasses();
    const restoreHeap = markHeap(builder, plan.transient.size > 0);
    widener.inline({ body: plan.head, yields: [] });
    tape.finish();
    for (const copy of this.copies) copy.endPasses();

    const serial = <T>(all: readonly T[]): T[] => all.filter((_, k) => roles[k] === "recurrence");
    const after = order.reduce(
      (before, lane) => widener.runTail(lane, serial(params), before, serial(yields)),
      serial(carried) as Value[],
    );
    restoreHeap();
    return roles.flatMap((role, k) => {
      if (role === "counter")
        return builder.compute("int.add", carried[k] as Value, this.gain(k, width));
      return role === "sum" ? lanes.vectors(widener.of(yields[k])) : after.shift()!;
    });
  }
}
