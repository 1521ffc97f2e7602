// Gives values a shadow that follows them through branches, loops and calls: a twin for an object
// and, in tangent mode, a tangent for a number. What is done to memory is done to its twin.
//
//   row = c ? a[0] : b   →   row, dRow = c ? (a[0], da[0]) : (b, db)
import type { Activity } from "../../src/analysis/activity.js";
import { Builder } from "../../src/ir/builder.js";
import { newValue, UNSET, VOID, ZERO } from "../../src/ir/ir.js";
import type {
  Block,
  Fn,
  Instruction,
  InstructionOf,
  Name,
  Operand,
  Value,
} from "../../src/ir/ir.js";
import { callRuntime } from "../../src/ir/runtime-calls.js";
import { mayBeNumber } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { derivativeName } from "./terms.js";

/** Which of a function's parameters and results have shadows, by position. */
interface Signature {
  readonly params: number[];
  readonly parameterTypes: Type[];
  readonly resultPositions: number[];
  /** The types of the results' shadows. */
  readonly results: Type[];
}

export abstract class Shadows {
  readonly builder = new Builder();
  /** The direction that `find`, `of` and `set` speak of. */
  lane = 0;
  private readonly shadows = new Map<Operand, Operand[]>();
  private readonly signatures = new Map<Fn, Signature>();

  /** With several `lanes`, each value gets that many shadows. */
  constructor(
    readonly activity: Activity,
    readonly lanes = 1,
  ) {}

  eachLane<T>(visit: () => T): T[] {
    const results: T[] = [];
    for (this.lane = 0; this.lane < this.lanes; this.lane++) results.push(visit());
    this.lane = 0;
    return results;
  }

  /** Whether this value gets a shadow. */
  abstract isShadowed(operand: Operand): boolean;
  /** Emits `it`, which has no blocks and is no call, together with what it does to shadows. */
  protected abstract mirror(it: Instruction): void;
  /** Emits a region whose blocks have their shadows. */
  protected abstract expand(it: InstructionOf<"region">): void;
  /** Called before the body of each function is visited. */
  protected enter?(fn: Fn): void;

  /** The root's signature stays; the shadows of its parameters are left for the caller to define. */
  run(suffix: string): void {
    const { root } = this.activity;
    const functions = functionsFrom(root).filter(
      (fn) => fn === root || this.activity.isActiveFunction(fn),
    );
    for (const fn of functionsFrom(root))
      walk(fn.block, (it) => it.op === "order" && Object.assign(it, { levels: it.levels + 1 }));
    for (const fn of functions) {
      const resultPositions = this.positions(fn.block.yields);
      const results = resultPositions.map((k) =>
        this.activity.twins.typeOf(fn.block.yields[k].type),
      );
      this.signatures.set(fn, {
        params: this.positions(fn.params),
        parameterTypes: fn.params.map((param) => param.type),
        results,
        resultPositions,
      });
    }
    for (const fn of functions) {
      const { params, resultPositions } = this.signatures.get(fn)!;
      this.enter?.(fn);
      const extended = interleave(fn.params, params, (param) =>
        this.eachLane(() => (this.find(param) as Value) ?? this.define(param)),
      );
      this.block(fn.block);
      if (fn === root) continue;
      fn.name += suffix;
      fn.params = extended;
      fn.block.yields.push(
        ...resultPositions.flatMap((k) => this.eachLane(() => this.of(fn.block.yields[k]))),
      );
    }
  }

  find(operand: Operand): Operand | undefined {
    return this.shadows.get(operand)?.[this.lane];
  }

  /** The shadow, or what stands in for none where a value of type `within` has one. */
  of(operand: Operand, within: Type = operand.type): Operand {
    return this.find(operand) ?? (mayBeNumber(within) ? ZERO : operand === UNSET ? UNSET : VOID);
  }

  set(value: Value, shadow: Operand): void {
    if (shadow.kind === "value") shadow.name ??= this.nameFor(value);
    if (!this.shadows.has(value)) this.shadows.set(value, []);
    this.shadows.get(value)![this.lane] = shadow;
  }

  private nameFor(value: Value): Name | undefined {
    return derivativeName(value.name, this.lanes > 1 ? this.lane + 1 : undefined);
  }

  /** Defines the twins of those of `params` that need any, filled with zeros. */
  startAtZero(params: readonly Value[]): Block {
    return this.builder.block(() => {
      for (const param of params.filter((it) => this.find(it)))
        this.eachLane(() =>
          this.builder.add(
            { op: "compute", operator: "cast" },
            [this.zerosLike(param)],
            [this.of(param) as Value],
          ),
        );
      return [];
    });
  }

  /** A twin of zeros for an object that comes from outside. */
  zerosLike(object: Value): Value {
    return callRuntime(this.builder, "zerosLike", [object], {
      result: this.activity.twins.typeOf(object.type),
      effect: "pure",
      casts: true,
    });
  }

  private define(value: Value): Value {
    const shadow = newValue(this.activity.twins.typeOf(value.type));
    this.set(value, shadow);
    return shadow;
  }

  private positions(operands: readonly Operand[]): number[] {
    return operands.flatMap((operand, k) => (this.isShadowed(operand) ? [k] : []));
  }

  private block(block: Block): void {
    const { builder } = this;
    block.body = builder.block(() => {
      for (const it of block.body) {
        builder.at = it.at;
        builder.reverse = it.reverse ?? false;
        if (it.op === "call") this.call(it, it.callee);
        else if (it.blocks.length > 0) this.control(it);
        else this.mirror(it);
      }
      return [];
    }).body;
  }

  private control(it: Instruction): void {
    const merged = it.op === "loop" ? it.params : it.results;
    const positions = this.positions(merged);
    const shadowsOf = (operands: Operand[]): Operand[] =>
      positions.flatMap((k) =>
        this.eachLane(() => (operands[k] === UNSET ? UNSET : this.of(operands[k], merged[k].type))),
      );
    const defineAll = (values: Value[]): Value[] =>
      positions.flatMap((k) => this.eachLane(() => this.define(values[k])));
    const count = merged.length;
    const carried = it.op === "loop" ? defineAll(it.params) : [];
    for (const block of it.blocks) this.block(block);
    for (const block of it.op === "loop" ? [it.blocks[1]] : it.blocks)
      block.yields.splice(count, 0, ...shadowsOf(block.yields));
    if (it.op === "loop") it.args = [...it.args, ...shadowsOf(it.args)];
    it.results = [...it.results, ...defineAll(it.results)];
    it.params = [...it.params, ...carried];
    if (it.op === "region") this.expand(it);
    else this.builder.body.push(it);
  }

  private call(it: Instruction, callee: Fn): void {
    const signature = this.signatures.get(callee);
    this.builder.body.push(it);
    if (!signature) return;
    it.args = interleave(it.args, signature.params, (arg, k) =>
      this.eachLane(() => this.of(arg, signature.parameterTypes[k])),
    );
    const shadows = signature.resultPositions.flatMap((k, n) =>
      this.eachLane(() =>
        Object.assign(this.define(it.results[k]), { type: signature.results[n] }),
      ),
    );
    it.results = [...it.results, ...shadows];
  }
}

/** `items`, with partners after each of those at `positions`. */
function interleave<T>(
  items: readonly T[],
  positions: readonly number[],
  partners: (item: T, k: number) => T[],
): T[] {
  return items.flatMap((item, k) =>
    positions.includes(k) ? [item, ...partners(item, k)] : [item],
  );
}
