// V8 never optimises a function of more than 61,440 bytes of bytecode, so a longer one is cut into
// parts. They hand numbers to each other in a list that each call of the function makes.
//
//   a = …; …; b = a * 2; …   →   fPart1(kept); fPart2(kept)   with   kept[0] = a   and   b = kept[0] * 2
import { Builder } from "../../src/ir/builder.js";
import { constant, derivedName, newValue } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { ARITHMETIC, isOneOf } from "../../src/ir/operators.js";
import { outline } from "../../src/ir/outline.js";
import { newShape, NUMBER, Primitive, typeOfShape } from "../../src/ir/types.js";
import {
  contains,
  countUses,
  freeValues,
  functionsFrom,
  substitute,
  walk,
} from "../../src/ir/walk.js";

// In estimated bytes. A part leaves room for the code that hands its numbers on.
const LONGEST = 40_000;
const PART = 16_000;
const SMALLEST_PART = 200;

const KEPT = typeOfShape(
  newShape({ kind: "typed", typedArray: "Float64Array", rest: { type: NUMBER } }),
);

function bytesOf(it: Instruction): number {
  const isCall = it.op === "compute" ? /^Math|^times/.test(it.operator) : it.op !== "load";
  const own = (isCall ? 16 : 2) + 4 * (it.args.length + it.params.length);
  return it.blocks.reduce((sum, block) => sum + bytesIn(block.body) + 4 * block.yields.length, own);
}

const bytesIn = (body: readonly Instruction[]): number =>
  body.reduce((sum, it) => sum + bytesOf(it), 0);

export function splitFunctions(root: Fn): void {
  const records = root.params.filter(({ type }) => type.shapes.some((shape) => shape.twinOf));
  for (const fn of functionsFrom(root))
    if (bytesIn(fn.block.body) > LONGEST) new Splitter(fn, records).run();
}

class Splitter {
  private readonly kept = newValue(KEPT, derivedName("kept"));
  private readonly places = new Map<Operand, Operand>();
  private readonly uses: Map<Value, number>;
  /** The values that are used other than in arithmetic, where NaN cannot stand for `undefined`. */
  private readonly inspected = new Set<Operand>();
  private parts = 0;

  constructor(
    private readonly fn: Fn,
    private readonly records: readonly Operand[],
  ) {
    this.uses = countUses(fn.block);
    for (const operand of fn.block.yields) this.inspected.add(operand);
    walk(fn.block, (it) => {
      const isArithmetic =
        it.op === "compute" &&
        it.results[0].type === NUMBER &&
        (isOneOf(it.operator, [...ARITHMETIC, "times", "negate"]) ||
          it.operator.startsWith("Math."));
      const operands = [...it.args, ...it.blocks.flatMap((block) => block.yields)];
      if (!isArithmetic) for (const operand of operands) this.inspected.add(operand);
    });
  }

  run(): void {
    const { block } = this.fn;
    this.cut(block);
    if (this.places.size === 0) return;
    this.fetch(block);
    const builder = new Builder();
    builder.add({ op: "allocate" }, [constant(this.places.size)], [this.kept]);
    block.body.unshift(...builder.body);
  }

  private cut(block: Block): void {
    const body: Instruction[] = [];
    let [run, bytes] = [[] as Instruction[], 0];
    const endRun = (): void => {
      body.push(...(bytes < SMALLEST_PART ? run : [this.callOf(run)]));
      [run, bytes] = [[], 0];
    };
    for (const it of block.body) {
      const own = bytesOf(it);
      const stays = own > PART || contains({ body: [it], yields: [] }, this.belongsToCaller);
      if (stays || bytes + own > PART) endRun();
      if (stays) {
        (it.op === "loop" ? it.blocks.slice(1) : it.blocks).forEach((nested) => this.cut(nested));
        body.push(it);
      } else {
        run.push(it);
        bytes += own;
      }
    }
    endRun();
    block.body = body;
  }

  /** The runtime's objects and an entry's shadow record have types that only this function knows. */
  private readonly belongsToCaller = (it: Instruction): boolean =>
    (it.op === "foreign" && it.isRuntime === true) || this.records.includes(it.args[0]);

  private fitsList(value: Value): boolean {
    const { primitives, shapes } = value.type;
    const allowed = this.inspected.has(value) ? 0 : Primitive.missing;
    return shapes.length === 0 && (primitives & ~allowed) === Primitive.number;
  }

  private callOf(run: Instruction[]): Instruction {
    const inside = countUses({ body: run, yields: [] });
    const builder = new Builder();
    const results: Value[] = [];
    for (const it of run) {
      builder.body.push(it);
      Object.assign(builder, { at: it.at, reverse: it.reverse });
      for (const result of it.results) {
        if (this.uses.get(result) === inside.get(result)) continue;
        if (this.fitsList(result)) {
          this.places.set(result, constant(this.places.size));
          builder.store(this.kept, this.places.get(result)!, result);
        } else results.push(result);
      }
    }
    const block: Block = { body: builder.body, yields: results };
    const own = new Set(run.flatMap((it) => it.results));
    this.fetch(block, own);
    const args = [...freeValues(block)];
    const callee = outline(`${this.fn.name}Part${++this.parts}`, block, [], args);
    // The part gets values of its own, and the call defines those that the rest of the code uses.
    const renewed = new Map<Operand, Value>(results.map((result) => [result, { ...result }]));
    for (const it of run) it.results = it.results.map((result) => renewed.get(result) ?? result);
    substitute(block, renewed);
    return new Builder().add({ op: "call", callee }, args, results);
  }

  /** Reads each number that another part has kept, before the statement that first needs it. */
  private fetch(block: Block, own: ReadonlySet<Operand> = new Set()): void {
    const builder = new Builder();
    const fetched = new Map<Operand, Operand>();
    const read = (operand: Operand): Operand => {
      const place = own.has(operand) ? undefined : this.places.get(operand);
      if (!place || operand.kind !== "value") return operand;
      const name = operand.name && { ...operand.name };
      if (!fetched.has(operand)) fetched.set(operand, builder.load(this.kept, place, NUMBER, name));
      return fetched.get(operand)!;
    };
    for (const it of block.body) {
      Object.assign(builder, { at: it.at, reverse: it.reverse });
      it.args = it.args.map(read);
      // A loop's test has no statements of its own, if that can be helped.
      const [test, ...others] = it.op === "loop" ? it.blocks : [undefined, ...it.blocks];
      if (test)
        substitute(test, new Map([...freeValues(test)].map((value) => [value, read(value)])));
      for (const nested of others) this.fetch(nested!, own);
      builder.body.push(it);
    }
    block.yields = block.yields.map(read);
    block.body = builder.body;
  }
}
