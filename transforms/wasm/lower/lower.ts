// From a region of the code list to the first stage of the kernel IR.

import type * as List from "../../../src/ir/ir.js";
import { COMPARISONS, EQUALITIES, isOneOf } from "../../../src/ir/operators.js";
import { fitsNumberTape } from "../../../src/ir/types.js";
import { walkDeeply } from "../../../src/ir/walk.js";
import { address, FALSE, newValue, TRUE } from "../../../src/kernel/ir.js";
import type { Cell, Fn, Value } from "../../../src/kernel/ir.js";
import { ADDRESS } from "../../../src/runtime/kernel-format.js";
import type { KernelSource } from "../../../src/runtime/kernel-format.js";
import { Classes } from "./classes.js";
import type { Class } from "./classes.js";
import { flatten } from "./flatten.js";
import { findBounds, findIntegers, stepOf } from "./integers.js";
import { Layouts } from "./layouts.js";
import type { Numeric } from "./numbers.js";
import { Objects } from "./objects.js";
import { sortOf, Unfit } from "./support.js";
import { findSharedCells } from "./tape.js";
import { Values } from "./values.js";

/** A larger step could take a carried int out of its range in a time that someone would wait. */
const MAX_UNCHECKED_STEP = 16;
const IDENTITIES = ["cast", "stopGradient", "withSlope"];

export interface Lowered {
  readonly root: Fn;
  /** The kernel takes their values after the region's parameters. */
  readonly globals: readonly List.InstructionOf<"global">[];
  readonly signature: Omit<KernelSource, "math" | "code">;
  readonly sharesTape: boolean;
  /** The positions of the numbers among the parameters that decide how long it runs. */
  readonly bounds: readonly number[];
}

export const lowerRegion = (region: List.Fn): Lowered => new Lowering(region).run();

class Lowering {
  private readonly root: List.Fn;
  private readonly values: Values;
  private readonly objects: Objects;
  private readonly shared: ReadonlySet<object>;
  private readonly functions = new Map<List.Fn, Fn>();
  private readonly cells = new Map<object, Cell>();
  private readonly globals = new Map<string, List.InstructionOf<"global">>();
  /** What the function in hand has read of each global. */
  private loaded = new Map<string, Value>();
  private readonly crossing = { push: [] as Class[], pop: [] as Class[] };
  private isTest = false;

  constructor(region: List.Fn) {
    const flat = flatten(region);
    this.root = flat.root;
    this.shared = findSharedCells(flat.root);
    this.values = new Values(
      new Classes(flat, this.shared),
      new Layouts(),
      findIntegers(flat.root),
    );
    this.objects = new Objects(this.values, flat.filled);
    walkDeeply(
      flat.root.block.body,
      (it) => it.op === "global" && this.globals.set(it.spelling, it),
    );
  }

  run(): Lowered {
    const { root, values, crossing } = this;
    const { builder, classes, layouts } = values;
    const block = builder.block(() => {
      root.params.forEach((param, k) =>
        values.defineStored(param, this.input(k, classes.of(param))),
      );
      this.enter(root).forEach((operand, k) =>
        builder.add({ op: "store", offset: ADDRESS.slots + 8 * k }, [
          address(0),
          values.stored(operand),
        ]),
      );
      return [];
    });
    const globals = [...this.globals.values()];
    const inputs = [...root.params, ...globals.map((it) => it.results[0])].map((it) =>
      classes.of(it),
    );
    const outputs = root.block.yields.map((operand) => classes.of(operand));
    const hasNumbers = (groups: Class[]): true | undefined =>
      groups.some(({ sort }) => sort !== "object") || undefined;
    const signature = {
      inputs: inputs.map((group) => layouts.contentOf(group)),
      outputs: outputs.map((group) => layouts.contentOf(group)),
      layouts: layouts.transfers([...inputs, ...crossing.pop], [...outputs, ...crossing.push]),
      texts: values.texts.length > 0 ? values.texts : undefined,
      pops: hasNumbers(crossing.pop),
      pushes: hasNumbers(crossing.push),
    };
    const kernel = { name: root.name, params: [], results: [], block };
    return {
      root: kernel,
      globals,
      signature,
      sharesTape: this.shared.size > 0,
      bounds: findBounds(root),
    };
  }

  private input(slot: number, group: Class): Value {
    const { builder } = this.values;
    const kind = group.sort === "object" ? this.values.kindOf(group) : ({ type: "real" } as const);
    return builder.value({ op: "load", offset: ADDRESS.slots + 8 * slot }, [address(0)], kind);
  }

  private enter({ block }: List.Fn): List.Operand[] {
    const first = this.root.params.length;
    this.loaded = new Map(
      [...this.globals.keys()].map((name, k) => [
        name,
        this.input(first + k, this.values.classes.under(name)),
      ]),
    );
    return this.block(block);
  }

  private block({ body, yields }: List.Block): List.Operand[] {
    for (const it of body) this.instruction(it);
    return yields;
  }

  private flow(targets: readonly List.Operand[], operands: readonly List.Operand[]): Value[] {
    return targets.map((target, k) => this.values.as(target, operands[k]));
  }

  private defineAll(targets: readonly List.Value[], given: readonly Value[]): void {
    targets.forEach((target, k) => this.values.define(target, given[k]));
  }

  private instruction(it: List.Instruction): void {
    const { values } = this;
    const { builder } = values;
    builder.isReverse = it.reverse ?? false;
    switch (it.op) {
      case "compute":
        return values.define(it.results[0], this.compute(it));
      case "if": {
        const [then, otherwise] = it.blocks.map(
          (block) => () => this.flow(it.results, this.block(block)),
        );
        return this.defineAll(it.results, builder.branch(values.flag(it.args[0]), then, otherwise));
      }
      case "loop":
        return this.loop(it);
      case "call": {
        const { params, block } = it.callee;
        const callee = this.functionFor(it.callee);
        const kinds = block.yields.map((operand) => values.variableFor(operand));
        return this.defineAll(
          it.results,
          builder.add({ op: "call", callee }, this.flow(params, it.args), kinds),
        );
      }
      case "throw":
        return builder.guard(FALSE);
      case "global":
        return values.defineStored(it.results[0], this.loaded.get(it.spelling)!);
      case "push":
      case "pop":
        return this.tape(it);
      default:
        return this.objects.lower(it);
    }
  }

  private compute({
    operator,
    args,
    results: [result],
  }: List.InstructionOf<"compute">): Numeric | Value {
    const { values } = this;
    const { builder, arithmetic } = values;
    const [a, b, c] = args;
    if (IDENTITIES.includes(operator)) return values.meaningOf(a);
    if (operator === "select")
      return builder.select(values.flag(a), values.as(result, b), values.as(result, c));
    if (operator === "toNumber") return values.number(a);
    if (operator === "truthy") return values.flag(a);
    if (operator === "!") return builder.compute("flag.not", values.flag(a));
    if (operator === "nullish") return (this.guardPresent(a), FALSE);
    if (isOneOf(operator, EQUALITIES) && args.some((arg) => sortOf(arg) !== "number")) {
      const differs = this.differ(a, b);
      return operator.startsWith("!") ? differs : builder.compute("flag.not", differs);
    }
    const numbers = args.map((arg) => values.number(arg));
    if (isOneOf(operator, COMPARISONS))
      return arithmetic.compare(operator, numbers[0], numbers[1], this.isTest);
    return arithmetic.apply(operator, numbers, values.integers.has(result));
  }

  /** A gap is NaN here, so a NaN may stand for `undefined`. */
  private guardPresent(operand: List.Operand): void {
    const { builder } = this.values;
    const meaning = this.values.meaningOf(operand);
    if ("real" in meaning && !meaning.whole)
      builder.guard(builder.compute("real.eq", meaning.real, meaning.real));
  }

  private differ(a: List.Operand, b: List.Operand): Value {
    const { values } = this;
    if (sortOf(a) === "boolean" && sortOf(b) === "boolean")
      return values.builder.compute("flag.xor", values.flag(a), values.flag(b));
    const [fixed, other] = [a, b].sort(
      (x, y) => Number(y.kind === "constant") - Number(x.kind === "constant"),
    );
    if (fixed.kind === "constant" && sortOf(a) === "text" && sortOf(b) === "text") {
      this.guardPresent(other);
      return values.builder.compute("real.ne", values.stored(a), values.stored(b));
    }
    if (fixed.kind !== "constant" || sortOf(fixed) !== "none")
      throw new Unfit("it compares objects or texts with each other");
    return (this.guardPresent(other), TRUE);
  }

  private loop(it: List.Instruction): void {
    const { values } = this;
    const [test, pass] = it.blocks;
    const testOf = (params: Value[]): Value => {
      this.defineAll(it.params, params);
      this.isTest = true;
      const [goesOn] = this.block(test);
      this.isTest = false;
      return values.flag(goesOn);
    };
    const passOf = (params: Value[]): Value[] => {
      this.defineAll(it.params, params);
      const yields = this.block(pass);
      const isCounter = (k: number): boolean =>
        params[k].type === "int" && Math.abs(stepOf(it, k) ?? Infinity) <= MAX_UNCHECKED_STEP;
      const next = it.params.map((param, k) =>
        isCounter(k) ? values.index(yields[k]) : values.as(param, yields[k]),
      );
      return [...next, values.flag(yields.at(-1)!)];
    };
    const initial = this.flow(it.params, it.args);
    this.defineAll(
      it.results,
      values.builder.loop({ op: "loop", at: it.at?.statement }, initial, testOf, passOf),
    );
  }

  private functionFor(source: List.Fn): Fn {
    if (this.functions.has(source)) return this.functions.get(source)!;
    const { values, loaded } = this;
    const { yields } = source.block;
    const params = source.params.map((param) => newValue(values.variableFor(param)));
    const results = yields.map((operand) => values.variableFor(operand).type);
    const fn: Fn = { name: source.name, params, results, block: { body: [], yields: [] } };
    this.functions.set(source, fn);
    fn.block = values.builder.apart(() => {
      this.defineAll(source.params, params);
      return this.flow(yields, this.enter(source));
    });
    this.loaded = loaded;
    return fn;
  }

  private tape(it: List.InstructionOf<"push" | "pop">): void {
    const { values } = this;
    const { builder } = values;
    const [[, pushed], [popped]] = [it.args, it.results];
    const group = values.classes.under(it.cell);
    const cell = this.cells.get(it.cell) ?? { isShared: this.shared.has(it.cell) };
    this.cells.set(it.cell, cell);
    const kind = values.kindOf(group, it.cell);
    if (!cell.isShared) {
      if (popped) values.define(popped, builder.value({ op: "pop", cell }, [], kind));
      else builder.add({ op: "push", cell }, [values.into(group, kind, pushed)]);
      return;
    }
    if (group.sort !== "object" && !fitsNumberTape((popped ?? pushed).type))
      throw new Unfit("it records a value that may be `undefined`");
    this.crossing[it.op].push(group);
    if (kind.layout) {
      const layout = address(kind.layout.index);
      if (popped)
        values.define(popped, builder.value({ op: "host", name: "popObject" }, [layout], kind));
      else
        builder.add({ op: "host", name: "pushObject" }, [layout, values.into(group, kind, pushed)]);
    } else if (popped)
      values.defineStored(popped, builder.value({ op: "pop", cell }, [], { type: "real" }));
    else builder.add({ op: "push", cell }, [values.stored(pushed)]);
  }
}
