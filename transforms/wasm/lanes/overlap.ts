// Whether passes that run side by side keep out of the items that each other write. It is decided
// when compiling where that is possible, and else before the loop starts.
import type { Builder } from "../../../src/kernel/builder.js";
import { int, TRUE } from "../../../src/kernel/ir.js";
import type { InstructionOf, Value } from "../../../src/kernel/ir.js";
import { itemsOf } from "../passes/expand-objects.js";
import type { Counting } from "../passes/counting.js";
import { NoLanes } from "./refusal.js";

export type ItemAccess = InstructionOf<"get" | "set" | "add">;

const ONE = int(1);

/** A sum of counters, invariants and `ONE`, each with its factor. */
type Linear = Map<Value, number>;

function combine(a: Linear, b: Linear, factor: number): Linear {
  const sum = new Map(a);
  for (const [term, size] of b) sum.set(term, (sum.get(term) ?? 0) + factor * size);
  return new Map([...sum].filter(([, size]) => size !== 0));
}

function linearOf(counting: Counting, value: Value): Linear | undefined {
  if (value.constant !== undefined) return new Map([[ONE, value.constant]]);
  const it = counting.defined.get(value);
  if (!it || counting.constantStep(counting.loop.params.indexOf(value)) !== undefined)
    return new Map([[value, 1]]);
  if (it.op !== "compute" || !/^int\.(add|sub|mul)$/.test(it.operator)) return undefined;
  const [a, b] = it.args.map((arg) => linearOf(counting, arg));
  if (!a || !b) return undefined;
  if (it.operator !== "int.mul") return combine(a, b, it.operator === "int.add" ? 1 : -1);
  const [left, right] = it.args.map((arg) => arg.constant);
  return left === undefined && right === undefined
    ? undefined
    : combine(new Map(), left === undefined ? a : b, left ?? right!);
}

interface Reach {
  readonly it: ItemAccess;
  /** Absent where it may reach any item of its list. */
  readonly index?: Linear;
  /** Items from one pass to the next. */
  readonly stride?: number;
}

export class Overlaps {
  private readonly pairs: [Reach, Reach][] = [];

  constructor(
    private readonly counting: Counting,
    private readonly width: number,
  ) {}

  /** Takes in all accesses to one place. */
  add(accesses: readonly ItemAccess[]): void {
    const reaches = accesses.map((it) => this.reachOf(it));
    if (
      reaches.some(
        ({ it, stride }) => !this.counting.isInvariant(it.args[0]) || (it.op === "set" && !stride),
      )
    )
      throw new NoLanes("two passes may write to the same place");
    reaches.forEach((a, k) => {
      for (const b of reaches.slice(0, k))
        if ((a.it.op !== b.it.op || a.it.op === "set") && !this.areAlwaysApart(a, b))
          this.pairs.push([a, b]);
    });
  }

  /** Whether the loop, which is about to start, can run in lanes. */
  test(builder: Builder, passes: Value): Value {
    const tests = this.pairs.map(([a, b]) => {
      const [[aLow, aHigh], [bLow, bHigh]] = [a, b].map((reach) =>
        this.extent(builder, reach, passes),
      );
      const either = (...flags: [Value, Value][]): Value =>
        builder.compute(
          "flag.or",
          builder.compute("int.lt", ...flags[0]),
          builder.compute("int.lt", ...flags[1]),
        );
      if (!a.stride || a.stride !== b.stride) return either([aHigh, bLow], [bHigh, aLow]);
      const step = Math.abs(a.stride) * a.it.place.layout.stride;
      const [first, second] = [a, b].map((reach) => this.start(builder, reach));
      const gap = builder.compute(
        "int.sub",
        builder.max(first, second),
        builder.min(first, second),
      );
      return either([gap, int(step)], [int(this.width * step - 1), gap]);
    });
    return tests.reduce((all, next) => builder.compute("flag.and", all, next), TRUE);
  }

  private reachOf(it: ItemAccess): Reach {
    const { counting } = this;
    const index = linearOf(counting, it.args[1]);
    const steps = counting.loop.params.map(
      (param, k) => (index?.get(param) ?? 0) * (counting.constantStep(k) ?? 0),
    );
    return { it, index, stride: index && steps.reduce((sum, step) => sum + step, 0) };
  }

  private areAlwaysApart(a: Reach, b: Reach): boolean {
    if (a.it.args[0] !== b.it.args[0]) return false;
    if (!a.index || !b.index) throw new NoLanes("two passes may write to the same place");
    const difference = combine(a.index, b.index, -1);
    if ([...difference.keys()].some((term) => term !== ONE)) return false;
    const passes = Math.abs((difference.get(ONE) ?? 0) / a.stride!);
    if (a.stride && (passes === 0 || passes >= this.width || !Number.isInteger(passes)))
      return true;
    if (!a.stride && difference.size > 0) return true;
    throw new NoLanes("a pass reads or writes an item that a neighbouring pass writes");
  }

  /** The address of the item of the first pass, as an int. */
  private start(builder: Builder, { it, index = new Map() }: Reach): Value {
    const { params, args } = this.counting.loop;
    const { base, offset } = itemsOf(builder, it.place.layout, it.args[0]);
    return [...index].reduce(
      (sum, [term, factor]) => {
        const bytes = builder.compute(
          "int.mul",
          args[params.indexOf(term)] ?? term,
          factor * it.place.layout.stride,
        );
        return builder.compute("int.add", sum, bytes);
      },
      builder.compute("int.add", builder.compute("address.toInt", base), offset),
    );
  }

  /** The addresses of the lowest and the highest item that the whole loop may reach. */
  private extent(builder: Builder, reach: Reach, passes: Value): [Value, Value] {
    const { it, stride = 1 } = reach;
    const { layout } = it.place;
    const count = reach.index ? passes : builder.header(layout, "length", it.args[0]);
    const first = this.start(builder, reach);
    const span = builder.compute(
      "int.mul",
      builder.compute("int.sub", count, 1),
      stride * layout.stride,
    );
    const last = builder.compute("int.add", first, span);
    return stride < 0 ? [last, first] : [first, last];
  }
}
