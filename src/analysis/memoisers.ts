// A function that keeps its argument and its result, compares the argument with what it has kept, and
// may return a kept result. An equal argument of an earlier call can have had another derivative.
//
//   (t) => { if (!keys.includes(t)) { keys.push(t); results.push(slow(t)) } return results[keys.indexOf(t)] }
import { keyOf } from "../ir/ir.js";
import type { Fn, Instruction, Operand } from "../ir/ir.js";
import { EQUALITIES, isOneOf } from "../ir/operators.js";
import { isOnly, Primitive } from "../ir/types.js";
import type { Slot } from "../ir/types.js";
import { definitions, functionsFrom, walkDeeply } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { numberPlaces, placesAt, WRITES } from "./flow.js";
import type { FlowNode } from "./flow.js";

const nodesOf = (value: Operand): FlowNode[] => [value, ...numberPlaces(value.type)];

const comparesTwo = (it: Instruction): boolean =>
  it.args.length === 2 &&
  it.args.every(({ kind }) => kind === "value") &&
  (it.op === "compute"
    ? isOneOf(it.operator, EQUALITIES)
    : it.op === "foreign" && it.comparesIdentity === true);

const storedBy = ({ args }: Instruction): Operand[] => args.slice(1).slice(-1);

/** Those that it writes to, and all below them. */
const placesChangedBy = ({ op, args: [object, key] }: Instruction): Slot[] =>
  object.type.shapes
    .flatMap((shape) => placesAt(shape, op === "store" ? keyOf(key) : undefined))
    .flatMap((slot) => [slot, ...numberPlaces(slot.type)]);

class Origins {
  private readonly defined: ReadonlyMap<FlowNode, Instruction>;

  constructor(private readonly activity: Activity) {
    this.defined = new Map(
      functionsFrom(activity.root).flatMap((fn) => [...definitions(fn.block)]),
    );
  }

  isComputed(node: FlowNode): boolean {
    const it = this.defined.get(node);
    if (it?.op === "partials" || it?.op === "supplied") return true;
    const isArithmetic = it?.op === "compute" && !["cast", "select"].includes(it.operator);
    return isArithmetic && isOnly(it.results[0].type, Primitive.number);
  }

  /** What `value` is a copy of, or the text of. */
  of(value: Operand): Set<FlowNode> {
    const origins = new Set(nodesOf(value));
    for (const node of origins)
      for (const source of this.isComputed(node) ? [] : this.activity.flow.backward.after(node))
        origins.add(source);
    return origins;
  }
}

/** The test by which `fn` looks for its argument, if it is a memoiser. */
function lookUpIn(fn: Fn, { flow, varied }: Activity, origins: Origins): Instruction | undefined {
  const all: Instruction[] = [];
  walkDeeply(fn.block.body, (it) => all.push(it));
  const [tests, writes] = [all.filter(comparesTwo), all.filter(({ op }) => WRITES.has(op))];
  if (tests.length === 0) return undefined;

  const globals = all.flatMap((it) => (it.op === "global" ? it.results : []));
  const outside = new Set([...fn.params, ...globals].flatMap(nodesOf));
  const stored = writes.flatMap(storedBy);
  const state = new Set<FlowNode>(writes.flatMap(placesChangedBy).filter((it) => outside.has(it)));
  // A list of arguments may be kept whole.
  const keptWhole = fn.params.filter((it) => stored.includes(it)).flatMap(nodesOf);
  const keys = [...[...outside].filter((node) => !state.has(node)), ...keptWhole];
  const given = new Set(keys.filter((node) => varied.has(node)));
  const computed = flow.forward.spread(given);

  const stemsFrom = (value: Operand, test: (node: FlowNode) => boolean): boolean =>
    [...origins.of(value)].some(test);
  const isKey = (value: Operand): boolean => stemsFrom(value, (node) => given.has(node));
  const isResult = (value: Operand): boolean =>
    stemsFrom(value, (node) => computed.has(node) && origins.isComputed(node));
  const isKept = (value: Operand): boolean => stemsFrom(value, (node) => state.has(node));
  const test = tests.find(({ args }) => args.every(isKey) && args.some(isKept));
  if (!test) return undefined;

  const [result] = fn.block.yields;
  const returned = origins.of(result);
  // What feeds its own next value is the state of an iteration.
  const recurs = (loaded: Operand): boolean => {
    const own = [...origins.of(loaded)];
    const later = flow.forward.spread(
      own.filter((it) => state.has(it)),
      new Set(given),
    );
    return own.some((node) => origins.isComputed(node) && later.has(node) && !given.has(node));
  };
  const givesKeptResult = ({ op, results: [loaded] }: Instruction): boolean =>
    op === "load" &&
    (returned.has(loaded) || loaded.type.shapes.some((it) => result.type.shapes.includes(it))) &&
    isKept(loaded) &&
    isResult(loaded) &&
    !recurs(loaded);
  const skippable: Operand[] = [];
  walkDeeply(
    all.filter(({ op }) => op === "if"),
    (it) => WRITES.has(it.op) && skippable.push(...storedBy(it)),
  );
  return stored.some(isKey) && skippable.some(isResult) && all.some(givesKeptResult)
    ? test
    : undefined;
}

/** The look-up of each memoiser, with that function. */
export function findMemoisers(activity: Activity): [Instruction, Fn][] {
  const { root } = activity;
  const origins = new Origins(activity);
  return functionsFrom(root).flatMap((fn) => {
    const mayBe =
      fn !== root && fn.block.yields.length === 1 && activity.carries(fn.block.yields[0]);
    const test = mayBe && lookUpIn(fn, activity, origins);
    return test ? [[test, fn]] : [];
  });
}
