// Whether the pass of a fixed point can leave a variable as it is, in its own code or in what it calls.
import type { Activity } from "../../src/analysis/activity.js";
import type { Effects, Region } from "../../src/analysis/effects.js";
import { isConstant, keyOf, sameOperand } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import {
  containsDeeply,
  definitions,
  functionsFrom,
  walkDeeply,
  wrapped,
} from "../../src/ir/walk.js";

/** `tested` is on some outcome of a test that changes from pass to pass. */
export type When = "never" | "tested" | "always";

/** A question about what a value is, such as the variable's old value, or 0. */
type Ask = (value: Operand) => When;

const both = (a: When, b: When): When =>
  a === "never" || b === "never" ? "never" : a === "always" ? b : a;
const either = (a: When, b: When): When => (a === "never" || b === "always" ? b : a);

export class PassPaths {
  private readonly definitions = new Map<Operand, Instruction>();
  /** What the pass hands to each parameter of its callees. */
  private readonly handed = new Map<Operand, Operand[]>();

  /** The memory that differs from pass to pass. */
  private readonly unsteady: ReadonlySet<Region>;

  /** `carried` are the loop's variables that count as differing from pass to pass. */
  constructor(
    private readonly activity: Activity,
    private readonly effects: Effects,
    private readonly pass: Block,
    private readonly carried: readonly Operand[],
  ) {
    const below = carried.flatMap((it) => effects.regionsBelow(it));
    this.unsteady = new Set([...effects.writtenIn(pass), ...below]);
    for (const fn of functionsFrom(wrapped(pass.body)))
      definitions(fn.block).forEach((it, value) => this.definitions.set(value, it));
    walkDeeply(pass.body, (it) => {
      if (it.op !== "call") return;
      it.callee.params.forEach((param, k) =>
        this.handed.set(param, [...(this.handed.get(param) ?? []), it.args[k]]),
      );
    });
  }

  /** What `value` is computed or chosen from, leaving memory aside. */
  private inputsOf(value: Operand, withTests: boolean): Operand[] {
    const it = this.definitions.get(value);
    if (!it) return this.handed.get(value) ?? [];
    const k = Math.max(...[it.results, it.params].map((all) => all.findIndex((v) => v === value)));
    if (it.op === "call") return [it.callee.block.yields[k]];
    if (it.op === "if")
      return [...(withTests ? it.args : []), ...it.blocks.map((arm) => arm.yields[k])];
    if (it.op === "loop") return [it.args[k], it.blocks[1].yields[k]];
    return it.op === "compute" || it.op === "load" || it.op === "foreign" ? it.args : [];
  }

  /** `value` and all that it comes from, but not by way of what `isBarred`. */
  private sourcesOf(
    value: Operand,
    withTests: boolean,
    isBarred?: (value: Operand) => boolean,
  ): Operand[] {
    const reached = new Set([value]);
    for (const next of reached)
      if (!isBarred?.(next)) for (const it of this.inputsOf(next, withTests)) reached.add(it);
    return [...reached];
  }

  /** Whether `value` is plain arithmetic on `param`, other than through one of the `updates`. */
  buildsOn(value: Operand, param: Operand, updates: readonly Operand[]): boolean {
    const isBarred = (next: Operand): boolean => {
      const it = this.definitions.get(next);
      const isPlain =
        it?.op === "compute" || it?.op === "if" || (it?.op === "loop" && !it.directive);
      return !isPlain || updates.includes(next);
    };
    return this.sourcesOf(value, false, isBarred).includes(param);
  }

  private isCarriedNumber(value: Operand): boolean {
    return value.type.shapes.length === 0 && this.carried.includes(value);
  }

  /** Whether a test could be one for convergence or of the pass's number, unlike one of an index or a mask. */
  private changes(condition: Operand): boolean {
    return this.sourcesOf(condition, true).some((value) => {
      const it = this.definitions.get(value);
      const isState = it?.op === "load" && this.activity.varied.has(value);
      return isState ? this.reads(it, this.unsteady) : this.isCarriedNumber(value);
    });
  }

  /** Answers `ask` for a value that is chosen, returned or handed over; `undefined` for others. */
  private follow(value: Operand, ask: Ask): When | undefined {
    const it = this.definitions.get(value);
    const inputs = this.inputsOf(value, false);
    if (it?.op === "if") {
      const [a, b] = inputs.map(ask);
      if (a === b) return a;
      return [a, b].includes("tested") || this.changes(it.args[0]) ? "tested" : "never";
    }
    if (it?.op === "loop") {
      const [first, next] = inputs.map(ask);
      if (it.directive) return "never";
      const mayNotRun = first !== "never" && this.changes(it.blocks[0].yields[0]);
      return mayNotRun ? "tested" : it.params.some((p) => p === value) ? first : both(first, next);
    }
    const isCopy = !it || it.op === "call" || (it.op === "compute" && it.operator === "cast");
    return isCopy ? inputs.map(ask).reduce(either, "never") : undefined;
  }

  /** `answer`, asked once for each value. */
  private asking(answer: (value: Operand, ask: Ask) => When): Ask {
    const known = new Map<Operand, When>();
    const ask: Ask = (value) => {
      if (!known.has(value)) known.set(value, "never").set(value, answer(value, ask));
      return known.get(value)!;
    };
    return ask;
  }

  private readonly isZero = this.asking((value, ask) => {
    if (isConstant(value, 0)) return "always";
    const it = this.definitions.get(value);
    if (it?.op !== "compute" || it.operator === "cast") return this.follow(value, ask) ?? "never";
    if (it.operator === "*") return it.args.map(ask).reduce(either);
    return it.operator === "/" || it.operator === "negate" ? ask(it.args[0]) : "never";
  });

  /** When `value` is the old one, or that plus 0. */
  keeps(value: Operand, isOld: (value: Operand) => boolean): When {
    return this.asking((next, ask) => {
      if (isOld(next)) return "always";
      const it = this.definitions.get(next);
      if (it?.op !== "compute" || it.operator === "cast") return this.follow(next, ask) ?? "never";
      const [a, b] = it.args;
      if (it.operator !== "+" && it.operator !== "-") return "never";
      const first = both(ask(a), this.isZero(b));
      return it.operator === "+" ? either(first, both(ask(b), this.isZero(a))) : first;
    })(value);
  }

  private reads(it: Instruction, regions: ReadonlySet<Region>): boolean {
    return this.effects.reads(it).some((region) => regions.has(region));
  }

  private writes(it: Instruction, regions: ReadonlySet<Region>): boolean {
    return this.effects.writes(it).some((region) => regions.has(region));
  }

  mustWrite(regions: ReadonlySet<Region>, block = this.pass, entered: readonly Fn[] = []): boolean {
    return block.body.some((it) => {
      if (it.op === "call")
        return (
          !entered.includes(it.callee) &&
          this.mustWrite(regions, it.callee.block, [...entered, it.callee])
        );
      const writes = it.blocks.map((nested) => this.mustWrite(regions, nested, entered));
      if (it.op === "if" && this.changes(it.args[0])) return !writes.includes(false);
      return writes.includes(true) || this.writes(it, regions);
    });
  }

  /** The writes of active numbers to `regions`. */
  private updatesOf(regions: ReadonlySet<Region>, block = this.pass): Instruction[] {
    const found: Instruction[] = [];
    walkDeeply(block.body, (it) => {
      if (it.op !== "store" && it.op !== "append") return;
      if (this.writes(it, regions) && this.activity.isActive(it.args.at(-1)!)) found.push(it);
    });
    return found;
  }

  /** Whether each update of `regions` may, on a test, put back what was there. */
  mayWriteBack(regions: ReadonlySet<Region>): boolean {
    const putsBack = ({ op, args }: Instruction): boolean => {
      const isOld = (value: Operand): boolean => {
        const it = this.definitions.get(value);
        if (it?.op !== "load" || !this.reads(it, regions)) return false;
        return op === "append" || sameOperand(it.args[1], args[1]);
      };
      return this.keeps(args.at(-1)!, isOld) === "tested";
    };
    const updates = this.updatesOf(regions);
    return updates.length > 0 && updates.every(putsBack);
  }

  /** Whether the pass's number says where in `regions` it writes. */
  writesByTurns(regions: ReadonlySet<Region>): boolean {
    const isCounter = (it: Operand): boolean =>
      this.isCarriedNumber(it) && !this.activity.varied.has(it);
    const picksPlace = ({ args }: Instruction): boolean =>
      args.slice(0, -1).some((place) => this.sourcesOf(place, false).some(isCounter));
    const picksArm = ({ op, args, blocks }: Instruction): boolean => {
      if (op !== "if" || !this.sourcesOf(args[0], true).some(isCounter)) return false;
      const [a, b] = blocks.map((arm) =>
        this.updatesOf(regions, arm).map((it) => keyOf(it.args[1])),
      );
      const misses = (keys: typeof a, others: typeof a): boolean =>
        !keys.includes(undefined) && others.some((key) => !keys.includes(key));
      return misses(a, b) && misses(b, a);
    };
    return this.updatesOf(regions).some(picksPlace) || containsDeeply(this.pass.body, picksArm);
  }
}
