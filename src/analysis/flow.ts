// Where numbers flow in a program: between values, places in memory and passed-through code.
import { keyOf } from "../ir/ir.js";
import type { Fn, Instruction, InstructionOf, Operand, Value } from "../ir/ir.js";
import { BITWISE, isOneOf } from "../ir/operators.js";
import { isContainer, isIntegerArray, mayBe, mayBeNumber, Primitive } from "../ir/types.js";
import { reachableShapes, slotsAt, slotsOf } from "../ir/types.js";
import type { Shape, Slot, Type } from "../ir/types.js";
import { functionsFrom, walk } from "../ir/walk.js";
import { Graph } from "./graph.js";

/** A value, a slot, a tape cell, an instruction, or the state that foreign code keeps. */
export type FlowNode = object;

/** An instruction that derivatives cannot pass. */
export interface Barrier {
  readonly instruction: Instruction;
  readonly fn: Fn;
  readonly inputs: readonly FlowNode[];
}

export interface Flow {
  /** The edges that derivatives follow. */
  readonly forward: Graph<FlowNode>;
  /** Every edge, reversed, those through barriers included. */
  readonly backward: Graph<FlowNode>;
  readonly barriers: readonly Barrier[];
  readonly written: ReadonlySet<Shape>;
}

export const STEPWISE: readonly string[] = [
  ...BITWISE,
  "~",
  "typeof",
  "position",
  "stopGradient",
].concat(
  ["floor", "ceil", "round", "trunc", "sign", "imul", "clz32"].map((name) => `Math.${name}`),
);

/** A list is one place, since an index is rarely known. */
export function placesAt(shape: Shape, key: string | undefined): Slot[] {
  if (!isContainer(shape) || isIntegerArray(shape)) return [];
  return shape.kind === "record" ? slotsAt(shape, key) : [shape.rest];
}

const hidesNumbers = (type: Type): boolean => type.shapes.some((shape) => shape.hidesNumbers);
export const mayHoldNumber = (type: Type): boolean => mayBeNumber(type) || hidesNumbers(type);
const isOpaque = ({ type }: Pick<Operand, "type">): boolean =>
  type.shapes.some((shape) => shape.kind === "opaque");
const mayCarryNumber = (type: Type): boolean =>
  mayBe(type, Primitive.number | Primitive.string | Primitive.bigint) || isOpaque({ type });

/** The places below `type` that hold numbers, in the shapes that `keep` accepts. */
export function numberPlaces(type: Type, keep: (shape: Shape) => boolean = () => true): Slot[] {
  return [...reachableShapes(type)]
    .filter(keep)
    .flatMap((shape) =>
      shape.kind === "record"
        ? slotsOf(shape).filter((slot) => mayHoldNumber(slot.type))
        : slotsOf(shape).some((slot) => mayHoldNumber(slot.type))
          ? placesAt(shape, undefined)
          : [],
    );
}

const deepPlaces = (type: Type): Slot[] =>
  [...reachableShapes(type)].flatMap((shape) => [
    ...placesAt(shape, undefined),
    ...(shape.keys ? [shape.keys] : []),
  ]);

/** The operands of passed-through code that it may write to. */
export function writtenOperands(it: InstructionOf<"foreign">): Operand[] {
  return (it.effect === "mutates" || it.effect === "unknown") && !it.isRuntime
    ? it.args.filter((_, k) => !it.holes[k].readOnly)
    : [];
}

/** As `globalThis.count` does, or `f.calls`. */
export const readsMemberOfGlobal = (it: Instruction): boolean =>
  it.op === "foreign" &&
  it.effect === "pure" &&
  it.args[0]?.type.shapes.some(({ kind }) => kind === "function");

export function findFlow(root: Fn): Flow {
  const forward = new Graph<FlowNode>();
  const backward = new Graph<FlowNode>();
  const barriers: Barrier[] = [];
  const written = new Set<Shape>();
  const outside = {};
  const globals = new Set<Slot>();
  const callsOutside: FlowNode[][] = [];

  const isValue = (node: FlowNode): node is Operand => "kind" in node && "type" in node;
  const link = (from: FlowNode, to: FlowNode): void => {
    if (
      (isValue(from) && (from.kind !== "value" || !mayCarryNumber(from.type))) ||
      (isValue(to) && !mayCarryNumber(to.type))
    )
      return;
    backward.add(to, from);
    if (!isValue(to) || mayHoldNumber(to.type)) forward.add(from, to);
  };
  const linkAll = (from: readonly FlowNode[], to: readonly FlowNode[]): void =>
    to.forEach((it, k) => link(from[k], it));
  const places = (object: Operand, key?: string): Slot[] =>
    object.type.shapes.flatMap((shape) => placesAt(shape, key));
  const write = (from: readonly FlowNode[], object: Operand, key?: string): void => {
    for (const shape of object.type.shapes) {
      const targets = placesAt(shape, key).slice(0, key === undefined ? Infinity : 1);
      for (const source of from) for (const place of targets) link(source, place);
    }
  };
  const bar = (
    instruction: Instruction,
    fn: Fn,
    inputs: FlowNode[],
    outputs: readonly FlowNode[],
  ): void => {
    barriers.push({ instruction, fn, inputs });
    for (const input of inputs) backward.add(instruction, input);
    for (const output of outputs) backward.add(output, instruction);
  };

  const visitCompute = (it: InstructionOf<"compute">, fn: Fn, result: Value): void => {
    if (isOneOf(it.operator, STEPWISE) || !mayCarryNumber(result.type)) return;
    const copies = it.operator === "select" || it.operator === "cast";
    const operands =
      it.operator === "select" || it.operator === "withSlope" ? it.args.slice(1) : it.args;
    const isText = (value: Operand): boolean =>
      mayBe(value.type, Primitive.string) || hidesNumbers(value.type);
    // A `Date` may have been given its number by a method.
    if (operands.some(isOpaque)) backward.add(result, outside);
    const barred = copies ? [] : operands.filter((operand) => isText(result) || isText(operand));
    if (barred.length > 0) bar(it, fn, barred, [result]);
    for (const operand of operands) if (!barred.includes(operand)) link(operand, result);
  };

  const visitForeign = (it: InstructionOf<"foreign">, fn: Fn): void => {
    if (it.effect === "inspects" || it.effect === "reshapes" || it.isRuntime) return;
    const made = it.results.flatMap((result) => [result, ...deepPlaces(result.type)]);
    if (it.effect === "listsKeys")
      return bar(
        it,
        fn,
        it.args[0].type.shapes.flatMap((shape) => shape.keys ?? []),
        made,
      );
    const holdsOpaque = ({ type }: Operand): boolean =>
      [...reachableShapes(type)].some((shape) => shape.kind === "opaque");
    const changed = writtenOperands(it);
    const inputs: FlowNode[] = it.args.flatMap((arg) => [arg, ...deepPlaces(arg.type)]);
    const outputs: FlowNode[] = [...made, ...changed.flatMap((arg) => deepPlaces(arg.type))];
    if (it.effect === "unknown" || it.args.some(holdsOpaque) || readsMemberOfGlobal(it))
      inputs.push(outside);
    if (it.effect === "unknown" || changed.some(holdsOpaque)) outputs.push(outside);
    for (const arg of changed) reachableShapes(arg.type, written);
    bar(it, fn, inputs, outputs);
    if (it.effect === "unknown") callsOutside.push(inputs);
  };

  const visit = (it: Instruction, fn: Fn): void => {
    const [object, key, value] = it.args;
    const [result] = it.results;
    if (WRITES.has(it.op) || (it.op === "foreign" && it.effect === "reshapes"))
      for (const shape of object.type.shapes) written.add(shape);
    switch (it.op) {
      case "compute":
        return visitCompute(it, fn, result);
      case "foreign":
        return visitForeign(it, fn);
      case "if":
        return it.blocks.forEach((block) => linkAll(block.yields, it.results));
      case "loop":
        linkAll(it.args, it.params);
        linkAll(it.blocks[1].yields, it.params);
        return linkAll(it.params, it.results);
      case "call":
        linkAll(it.args, it.callee.params);
        return linkAll(it.callee.block.yields, it.results);
      case "global":
        if (!it.constant) backward.add(result, outside);
        return deepPlaces(result.type).forEach((place) => globals.add(place));
      case "array":
        return write(it.args, result);
      case "record":
        return it.keys.forEach(
          (name, k) => name !== undefined && write([it.args[k]], result, name),
        );
      case "load":
        return places(object, keyOf(key)).forEach((place) => link(place, result));
      case "store":
      case "accumulate":
        for (const shape of object.type.shapes) if (shape.keys) link(key, shape.keys);
        return write([value], object, keyOf(key));
      case "append":
      case "fill":
        return write([it.args[1]], object);
      case "slice":
      case "convert":
        return write(places(object), result);
      case "copy":
        return write(places(it.args[1]), object);
      case "partials":
        return it.args.slice(1, 1 + it.inputs).forEach((input) => link(input, result));
      case "supplied":
        return write([...places(object), ...it.args.slice(2, 2 + it.unsupplied)], result);
      case "push":
        return link(it.args[1], it.cell);
      case "pop":
        return link(it.cell, result);
    }
  };

  for (const fn of functionsFrom(root)) walk(fn.block, (it) => visit(it, fn));
  // Unknown code can read and write whatever the modules export.
  if (callsOutside.length > 0)
    for (const place of globals) {
      backward.add(place, outside);
      backward.add(outside, place);
      for (const inputs of callsOutside) inputs.push(place);
    }
  return { forward, backward, barriers, written };
}

export const WRITES: ReadonlySet<Instruction["op"]> = new Set([
  "store",
  "append",
  "removeLast",
  "resize",
  "fill",
  "copy",
  "accumulate",
  "touch",
] as const);

/** The instructions that take an object and then a key. */
export const KEYED: ReadonlySet<Instruction["op"]> = new Set([
  "load",
  "store",
  "accumulate",
  "touch",
] as const);

/** The instructions whose result is a new object. */
export const MAKES: ReadonlySet<Instruction["op"]> = new Set([
  "allocate",
  "array",
  "record",
  "slice",
  "convert",
] as const);
