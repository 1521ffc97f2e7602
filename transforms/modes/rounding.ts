// Iri's bound on the rounding error: Σ |adjoint × value| × unit roundoff, over all that rounds.
// Each such result gets a relative error as a further input, and the reverse sweep does the rest.
//
//   z = x * y   →   z = withSlope(x * y, z + u * z * errors[u * z])   →   dErrors[0] += |u * z * dz|
import { Activity } from "../../src/analysis/activity.js";
import { Counting } from "../../src/analysis/counting.js";
import { findObstacles } from "../../src/analysis/obstacles.js";
import { Refusal } from "../../src/diagnostics.js";
import { docComment } from "../../src/emit/line.js";
import { Builder } from "../../src/ir/builder.js";
import { derivedName, newValue, numberOf, ONE, ZERO } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Operand, Value } from "../../src/ir/ir.js";
import { isOnly, newShape, NUMBER, Primitive, typeOfShape } from "../../src/ir/types.js";
import { cloneProgram, functionsFrom } from "../../src/ir/walk.js";
import { addAdjoints } from "../adjoint/adjoint.js";
import { threadFromRoot } from "../derive/thread.js";
import { readyFor } from "../directives/ready.js";
import { shadowedOf } from "../interface/signatures.js";
import { defineZeroTwins, makeRecord } from "./gradient-function.js";
import type { Workers } from "./workers.js";

const DOUBLE = 2 ** -53;
const SINGLE = 2 ** -24;

const each = (error: number, operators: string): [string, number][] =>
  operators.split(" ").map((name) => [/^\w/.test(name) ? `Math.${name}` : name, error]);

/** The largest relative error of each operator that rounds. Library functions get 1 or 2 ulps. */
export const ERRORS = new Map([
  ...each(DOUBLE, "+ - * / sqrt"),
  ...each(2 * DOUBLE, "** pow exp expm1 log log1p cbrt sin cos tan asin acos atan"),
  ...each(4 * DOUBLE, "log2 log10 atan2 hypot sinh cosh tanh asinh acosh atanh"),
  ...each(SINGLE, "fround"),
  ...each(2 ** -11, "f16round"),
]);

const isPowerOfTwo = (operand: Operand): boolean => {
  const size = Math.abs(numberOf(operand) ?? NaN);
  return 2 ** Math.round(Math.log2(size)) === size;
};

function errorOf({ operator, args }: InstructionOf<"compute">): number | undefined {
  const scalings = operator === "*" ? args : operator === "/" ? [args[1]] : [];
  return scalings.some(isPowerOfTwo) ? undefined : ERRORS.get(operator);
}

const isSingle = (operand: Operand): boolean =>
  operand.type.shapes.some((shape) => shape.typedArray === "Float32Array");

class Marker {
  private readonly builder = new Builder();
  private readonly counting: Counting;

  constructor(
    fn: Fn,
    private readonly errors: Value,
    private readonly counts: (value: Operand) => boolean,
  ) {
    this.counting = new Counting(fn);
  }

  markAll(block: Block): void {
    const { builder } = this;
    block.body = builder.block(() => {
      for (const it of block.body) {
        for (const inner of it.op === "loop" ? [it.blocks[1]] : it.blocks) this.markAll(inner);
        builder.at = it.at;
        if (it.op === "compute") this.markResult(it, errorOf(it));
        else if (it.op === "partials") this.markResult(it, 2 * DOUBLE);
        else this.markMemory(it);
      }
      return [];
    }).body;
  }

  private markResult(it: Instruction, error: number | undefined): void {
    const { builder } = this;
    const [result] = it.results;
    const isWhole = this.counting.isInteger(result);
    const isStep = isWhole && it.op === "compute" && "+-".includes(it.operator);
    if (!error || !this.counts(result) || (isStep && numberOf(it.args[1]) !== undefined))
      return void builder.body.push(it);
    const exact = newValue(result.type);
    builder.body.push({ ...it, results: [exact] });
    this.perturb(exact, error, isWhole);
    builder.body.at(-1)!.results = [result];
  }

  /** Single-precision arrays round what is put into them. */
  private markMemory(it: Instruction): void {
    const { builder } = this;
    const [list] = it.op === "convert" ? it.results : it.args;
    const position = it.op === "store" ? 2 : 1;
    const rounds = list !== undefined && isSingle(list);
    if (rounds && (it.op === "store" || it.op === "fill"))
      it.args[position] = this.perturb(it.args[position], SINGLE);
    builder.body.push(it);
    if (!rounds || (it.op !== "convert" && it.op !== "copy")) return;
    const source = it.args[it.op === "copy" ? 1 : 0];
    if (source.type.shapes.every((shape) => shape.typedArray === "Float32Array")) return;
    const start =
      it.op === "copy" ? builder.compute("position", it.args[2], builder.length(list), 0) : ZERO;
    builder.count(start, builder.compute("+", start, builder.length(source)), [], (index) => {
      builder.store(list, index, this.perturb(builder.load(list, index, NUMBER), SINGLE));
      return [];
    });
  }

  private perturb(value: Operand, error: number, isWhole = false): Value {
    const { builder } = this;
    let size = builder.compute("*", builder.compute("stopGradient", value), error);
    // Whole numbers are exact below 2⁵³.
    if (isWhole) {
      const isExact = builder.compute("<", builder.compute("Math.abs", size), 1);
      size = builder.compute("select", isExact, 0, size);
    }
    // Under one key, the reads could be merged or hoisted, and errors of either sign would cancel.
    const shift = builder.compute("times", size, builder.load(this.errors, size, NUMBER));
    return builder.compute("withSlope", value, builder.compute("+", value, shift));
  }
}

/** Which results count: all that reach the value, except constants on their way into unseen code. */
function countedIn(activity: Activity): (value: Operand) => boolean {
  const { flow, useful } = activity;
  const barred = flow.barriers.filter(({ instruction }) => useful.has(instruction));
  const lost = flow.backward.spread(barred.flatMap(({ inputs }) => inputs));
  return (value) =>
    isOnly(value.type, Primitive.number) &&
    useful.has(value) &&
    (activity.isActive(value) || !lost.has(value));
}

/** Turns each addition to a twin of `errors` into that of its magnitude to the first item. */
function addMagnitudes(block: Block, errors: Value): void {
  const builder = new Builder();
  for (const it of block.body) {
    for (const inner of it.blocks) addMagnitudes(inner, errors);
    const isError =
      it.op === "accumulate" &&
      it.args[0].type.shapes.some(({ twinOf }) => twinOf === errors.type.shapes[0]);
    Object.assign(builder, { at: it.at, reverse: it.reverse });
    if (isError) it.args = [it.args[0], ZERO, builder.compute("Math.abs", it.args[2])];
    builder.body.push(it);
  }
  block.body = builder.body;
}

export function roundingUnit(workers: Workers): undefined {
  const { described, resultType } = workers;
  const root = cloneProgram(workers.prepared.root);
  const shape = newShape({ kind: "typed", typedArray: "Float64Array", rest: { type: NUMBER } });
  const errors = newValue(typeOfShape(shape), derivedName("errors"));
  const shadowed = shadowedOf(described).map((arg) => arg.position);
  const counts = countedIn(new Activity(root, shadowed));
  for (const fn of functionsFrom(root)) new Marker(fn, errors, counts).markAll(fn.block);
  threadFromRoot(root, errors);
  const { params } = root;
  root.params = [...params, errors];
  const analyse = (): Activity =>
    new Activity(root, [params.length], (it) => it === shape || it.origin === "parameter");
  const [obstacle] = findObstacles(analyse());
  if (obstacle)
    throw new Refusal({ ...obstacle, message: `for the rounding errors, ${obstacle.message}` });

  // Errors also pass through parameters that are not independent.
  const args = described.args.map((arg) => ({ ...arg, hasShadow: true }));
  addAdjoints(readyFor("adjoint", analyse), {
    isRepeatable: false,
    enter(shadows) {
      for (const list of [errors, ...[shadows.find(errors) ?? []].flat()])
        shadows.builder.add({ op: "allocate" }, [ONE], [list as Value]);
      defineZeroTwins({ ...described, args }, shadows);
      root.params = params;
    },
    leave(shadows, sweep) {
      const { builder } = shadows;
      sweep(ONE);
      const total = shadows.find(errors);
      const bound = total ? builder.load(total, ZERO, NUMBER) : ZERO;
      const fields = Object.entries({ value: root.block.yields[0], bound });
      root.block.yields = [makeRecord(builder, fields)];
    },
  });
  for (const fn of functionsFrom(root)) addMagnitudes(fn.block, errors);
  const doc = docComment(
    `The value of ${described.link} and a first-order bound on the rounding error in it.`,
  );
  workers.emit(root, "Rounding", true, doc, `{ value: ${resultType}; bound: number }`);
}
