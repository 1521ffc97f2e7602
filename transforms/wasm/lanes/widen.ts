// Rewrites the body of a loop so that it runs several passes at once. Inner loops stay loops, and a
// branch that lanes disagree on runs both ways, each under a mask.
import { address, constant, isPure } from "../../../src/kernel/ir.js";
import type { Block, Instruction, InstructionOf, Layout, Value } from "../../../src/kernel/ir.js";
import { Copier, instructionsIn } from "../../../src/kernel/walk.js";
import { ADDRESS } from "../../../src/runtime/kernel-format.js";
import { hostName, MAX_LANES } from "../passes/expand-objects.js";
import type { Spot } from "../passes/expand-objects.js";
import { Counting } from "../passes/counting.js";
import { isUniform } from "./lanes.js";
import type { Lanes, Spread, Varying } from "./lanes.js";
import { addTerms } from "./late-sums.js";
import { LaneMemory } from "./memory.js";
import type { ItemAccess } from "./overlap.js";
import type { Plan } from "./plan.js";
import type { ScratchCopy } from "./scratch.js";
import type { LaneTape } from "./tape.js";
import { isPresumedAlike } from "./variance.js";

/** Whether it can be emitted twice without multiplying the code, or upsetting the tape or a scratch list. */
const isStraight = (it: Instruction): boolean =>
  isPure(it) || ["get", "add", "guard", "math"].includes(it.op);

export class Widener {
  private readonly memory: LaneMemory;
  private readonly known = new Map<Value, Spread>();
  private readonly wide: ReadonlyMap<Layout, Layout>;
  private mask: Varying | undefined;
  /** The items of scratch lists that the blocks around have already read. */
  private seen: ItemAccess[] = [];

  constructor(
    private readonly lanes: Lanes,
    private readonly plan: Plan,
    private readonly copies: readonly ScratchCopy[],
    private readonly tape: LaneTape,
  ) {
    this.memory = new LaneMemory(lanes);
    this.wide = new Map(
      [...plan.transient].map((it) => [it, { ...it, stride: it.stride * lanes.width }]),
    );
  }

  readonly of = (value: Value): Spread => this.known.get(value) ?? value;

  define(values: readonly Value[], given: readonly Spread[]): void {
    values.forEach((value, k) => this.known.set(value, given[k]));
  }

  inline({ body, yields }: Block): Spread[] {
    const { seen } = this;
    for (const it of body) this.define(it.results, this.instruction(it, it.args.map(this.of)));
    this.seen = seen;
    this.memory.flush();
    return yields.map(this.of);
  }

  /** The values that `variables` are kept in. */
  flatten(variables: readonly Value[], given: readonly Spread[]): Value[] {
    return variables.flatMap((it, k) =>
      this.plan.variance.has(it) ? this.lanes.parts(given[k], it.type) : (given[k] as Value),
    );
  }

  unflatten(variables: readonly Value[], flat: readonly Value[]): Spread[] {
    const rest = [...flat];
    return variables.map((it) =>
      this.plan.variance.has(it)
        ? this.lanes.fromParts(rest.splice(0, this.lanes.partTypes(it.type).length))
        : rest.shift()!,
    );
  }

  private instruction(it: Instruction, args: Spread[]): Spread[] {
    const { lanes } = this;
    if (it.blocks.length > 0) this.memory.flush();
    if (it.op === "if") return this.branch(it, args[0]);
    if (it.op === "loop") return this.loop(it, args);
    if (it.op === "push") return (this.tape.push(it, args[0]), []);
    if (it.op === "pop") return [this.tape.pop(it)];
    if (it.op === "get" || it.op === "set" || it.op === "add") return this.access(it, args);
    if (args.every(isUniform)) {
      const operation =
        "layout" in it ? { ...it, layout: this.wide.get(it.layout) ?? it.layout } : it;
      return lanes.builder.add(operation, args, it.results);
    }
    if (isPresumedAlike(it)) return [this.presumeAlike(it, args[0])];
    if (it.op === "compute") return [lanes.compute(it.operator, ...args)];
    if (it.op === "select") return [lanes.select(args[0], args[1], args[2], it.results[0].type)];
    if (it.op === "math") return [this.math(it.name, args)];
    if (it.op === "guard") return (this.guard(args[0] as Varying), []);
    throw new Error(`"${it.op}" cannot run in lanes`);
  }

  private presumeAlike(it: Instruction, operand: Spread): Value {
    const { builder } = this.lanes;
    const each = this.lanes
      .scalars(operand, it.args[0].type)
      .map((arg) => builder.value(it, [arg], it.results[0]));
    const agreements = each.slice(1).map((other) => builder.compute("int.eq", other, each[0]));
    builder.guard(agreements.reduce((all, next) => builder.compute("flag.and", all, next)));
    return each[0];
  }

  private guard(flag: Varying): void {
    const { lanes, mask } = this;
    const holds = mask ? lanes.compute("flag.or", lanes.compute("flag.not", mask), flag) : flag;
    const flags = holds.scalars ?? [
      lanes.builder.compute("vector.all", lanes.reduce("vector.and", holds.vectors!)),
    ];
    for (const it of flags) lanes.builder.guard(it);
  }

  private math(name: string, args: Spread[]): Varying {
    const { lanes, memory } = this;
    const spots = (k: number): Spot[] =>
      lanes.each((lane) => ({
        base: address(0),
        offset: ADDRESS.math + 8 * (MAX_LANES * k + lane),
      }));
    args.forEach((arg, k) => memory.store(spots(k), arg, "real"));
    lanes.builder.add({ op: "host", name: hostName(name, args.length) }, [address(lanes.width)]);
    return memory.load(spots(0), "real");
  }

  private access(it: ItemAccess, args: Spread[]): Spread[] {
    const { place } = it;
    const [given, index, value] = args;
    const copy = this.copies.find(({ scratch }) => scratch.place === place);
    const wide = copy?.layout ?? this.wide.get(place.layout);
    const isOnce = wide ? !this.plan.variance.has(place) : it.op === "get" && args.every(isUniform);
    if (isOnce) this.memory.flush(place);
    if (isOnce)
      return this.lanes.builder.add(
        { ...it, place: { ...place, layout: wide ?? place.layout } },
        args as Value[],
        it.results,
      );
    const items = { place, wide, object: copy?.object ?? given, index, mask: this.mask };
    const isSeen = this.seen.some((other) => other.place === place && other.args[1] === it.args[1]);
    this.seen = [...this.seen, it];
    if (it.op === "get") return [this.memory.get(items)];
    if (it.op === "set" && !this.mask && !isSeen && isUniform(index)) copy?.noteStore(index);
    if (it.op === "set") this.memory.set(items, value);
    else this.memory.add(items, value, this.negated(it.args[2]));
    return [];
  }

  /** What `value` is the negative of. */
  private negated(value: Value): Spread | undefined {
    const it = this.plan.counting.defined.get(value);
    return it?.op === "compute" && it.operator === "real.neg" ? this.of(it.args[0]) : undefined;
  }

  private branch(it: Instruction, flag: Spread): Spread[] {
    const { lanes } = this;
    const { results, blocks } = it;
    if (isUniform(flag)) {
      const [then, otherwise] = blocks.map((arm) => () => this.flatten(results, this.inline(arm)));
      return this.unflatten(results, lanes.builder.branch(flag, then, otherwise));
    }
    // With both arms on one tape, the arm that was recorded last must be undone first.
    const latest = blocks.map((arm) =>
      Math.max(
        -1,
        ...instructionsIn([arm]).map((inner) =>
          inner.op === "pop" ? this.plan.cells.indexOf(inner.cell) : -1,
        ),
      ),
    );
    const yields: Spread[][] = [];
    for (const side of latest[1] > latest[0] ? [1, 0] : [0, 1])
      yields[side] = this.underMask(
        side === 0 ? flag : lanes.compute("flag.not", flag),
        blocks[side],
        results,
      );
    return results.map(({ type }, k) => lanes.select(flag, yields[0][k], yields[1][k], type));
  }

  private underMask(flag: Varying, arm: Block, results: readonly Value[]): Spread[] {
    const { lanes, mask: outer } = this;
    if (arm.body.every(isPure)) return this.inline(arm);
    const { builder } = lanes;
    const mask = outer ? lanes.compute("flag.and", outer, flag) : flag;
    const under = (given?: Varying) => (): Value[] => {
      this.mask = given;
      return this.flatten(results, this.inline(arm));
    };
    const idle = results.flatMap(({ type }) =>
      lanes.partTypes(type).map((part) => constant(part, 0)),
    );
    const test = (all: "vector.any" | "vector.all", both: "vector.or" | "vector.and"): Value =>
      builder.compute(all, lanes.reduce(both, lanes.vectors(mask)));
    const masked = (): Value[] =>
      builder.branch(test("vector.any", "vector.or"), under(mask), () => idle);
    // A mask makes each access several times as dear, and one such as `i !== j` is nearly always full.
    const flat = arm.body.every(isStraight)
      ? builder.branch(test("vector.all", "vector.and"), under(), masked)
      : masked();
    this.mask = outer;
    return this.unflatten(results, flat);
  }

  private loop(it: InstructionOf<"loop">, args: Spread[]): Spread[] {
    const { lanes } = this;
    const { variance } = this.plan;
    const [test, pass] = it.blocks;
    // A counter that starts apart in each lane moves alike, so only its common part is carried.
    const { steps } = new Counting(it);
    const own = it.params.map((param, k) =>
      variance.has(param) && steps[k] && !variance.has(steps[k].size)
        ? lanes.terms(args[k]).scalars
        : undefined,
    );
    const variables = it.params.map((param, k) => (own[k] ? constant("int", 0) : param));
    const pack = (given: Spread[]): Value[] =>
      this.flatten(
        variables,
        given.map((value, k) => (own[k] ? lanes.terms(value).common : value)),
      );
    const unpack = (flat: Value[]): Spread[] =>
      this.unflatten(variables, flat).map((value, k) =>
        own[k] ? { common: value as Value, scalars: own[k] } : value,
      );
    const results = lanes.builder.loop(
      { ...it, worth: (it.worth ?? 0) * lanes.width },
      pack(args),
      (params) => (this.define(it.params, unpack(params)), this.inline(test)[0] as Value),
      () => {
        const next = this.inline(pass);
        return [...pack(next), next.at(-1) as Value];
      },
    );
    return unpack(results);
  }

  /** Runs the tail for one lane, from the recurrences' values `before`. */
  runTail(
    lane: number,
    recurrences: readonly Value[],
    before: readonly Value[],
    next: readonly Value[],
  ): Value[] {
    const copier = new Copier(this.lanes.builder);
    for (const value of [...this.plan.tail.flatMap((it) => it.args), ...next])
      copier.bind([value], [this.lanes.scalars(this.of(value), value.type)[lane]]);
    const after = copier
      .bind(recurrences, before)
      .inline({ body: this.plan.tail, yields: [...next] });
    for (const { position, terms } of this.plan.lateSums) {
      const k = recurrences.indexOf(this.plan.counting.loop.params[position]);
      after[k] = addTerms(
        this.lanes.builder,
        this.wide.get(terms.layout!)!,
        this.of(terms) as Value,
        lane,
        after[k],
      );
    }
    return after;
  }
}
