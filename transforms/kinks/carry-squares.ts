// A root may be squared far from where it was taken: after a call, in a later pass, or out of an array. At 0
// it has no derivatives of its own, so on the way there it carries those of its square.
//
//   a[i] = sqrt(s); … r = a[k]; r * r + r   →   a[i] has the slope of s where it is 0; there r * r takes it, and r none
import type { Activity } from "../../src/analysis/activity.js";
import { numberPlaces } from "../../src/analysis/flow.js";
import type { FlowNode } from "../../src/analysis/flow.js";
import { Builder } from "../../src/ir/builder.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { isMixed, NUMBER } from "../../src/ir/types.js";
import type { Slot } from "../../src/ir/types.js";
import { containsDeeply, functionsFrom, walk } from "../../src/ir/walk.js";
import { findEvenFunctions } from "./even-functions.js";
import { computes } from "./models.js";
import { factorsOf } from "./products.js";
import { Roots, takesSquareRoot } from "./roots.js";
import type { Emit } from "./roots.js";

/** An instruction, or a block by what it yields. */
type User = Instruction | Block;

const isArithmetic = (it: Instruction | undefined): boolean =>
  it?.op === "compute" && it.operator !== "cast" && it.operator !== "select";

/** They do more with a derivative than move it, and are no arithmetic that could be adjusted. */
const OPAQUE = ["partials", "supplied", "accumulate"];

/** Returns the values that now stand for carried roots, each with what emits its square. */
export function carrySquares(root: Fn, activity: () => Activity): Map<Operand, Emit> {
  const squares = new Map<Operand, Emit>();
  if (!containsDeeply(root.block.body, takesSquareRoot)) return squares;
  const functions = functionsFrom(root);
  const carriers = new Carriers(root, activity);
  const copies = carriers.copiesOfRoots();
  for (const fn of functions) {
    const even = findEvenFunctions(fn, (value) => copies.has(value));
    for (const value of [...squaredIn(fn), ...even.map(({ root }) => root)])
      carriers.consider(value);
  }
  if (carriers.found.size === 0) return squares;

  const unpack = (builder: Builder, copy: Value): Value => {
    const ifZero = (at: Builder, then: Operand, otherwise: Operand): Value =>
      at.compute("select", at.compute("===", copy, 0), then, otherwise);
    const plain = ifZero(builder, builder.compute("stopGradient", copy), copy);
    squares.set(plain, (at) => ifZero(at, copy, at.compute("*", copy, copy)));
    return plain;
  };
  // Arithmetic and the result take plain roots, and all else only moves them.
  const takesPlain = (user: User): boolean =>
    "op" in user ? isArithmetic(user) : user === root.block;
  for (const fn of functions) {
    divert(fn, (value) => carriers.isCopy(value), takesPlain, unpack);
    const roots = new Roots(fn, squares);
    const pack = (builder: Builder, taken: Value): Value => {
      const square = roots.squareOf(taken)!(builder);
      const model = builder.compute("select", builder.compute("===", taken, 0), square, taken);
      return builder.compute("withSlope", taken, model);
    };
    divert(
      fn,
      (value) => carriers.isSource(value),
      (user) => !takesPlain(user),
      pack,
    );
  }
  return squares;
}

/** The values that `fn` squares. */
function squaredIn(fn: Fn): Operand[] {
  const { definitions } = new Roots(fn);
  const found: Operand[] = [];
  const add = (factor: Operand): void => {
    const it = definitions.get(factor);
    found.push(...(computes(it, "Math.abs", "Math.min") ? it.args : [factor]));
  };
  walk(fn.block, (it) => {
    if (computes(it, "Math.hypot"))
      it.args.flatMap((arg) => factorsOf(arg, definitions)).forEach(add);
    if (!computes(it, "*", "**", "Math.pow")) return;
    const factors = factorsOf(it.results[0], definitions);
    factors.filter((factor, k) => factors.indexOf(factor) < k).forEach(add);
  });
  return found;
}

/** Has some users of each chosen value take what `derive` makes of it. */
function divert(
  fn: Fn,
  isChosen: (value: Value) => boolean,
  isUser: (user: User) => boolean,
  derive: (builder: Builder, value: Value) => Value,
): void {
  const derived = new Map<Operand, Operand>();
  const swap = (operands: Operand[]): Operand[] => operands.map((it) => derived.get(it) ?? it);
  const visit = (block: Block, params: readonly Value[]): void => {
    const builder = new Builder();
    const define = (values: readonly Value[]): void =>
      values.filter(isChosen).forEach((value) => derived.set(value, derive(builder, value)));
    define(params);
    for (const it of block.body) {
      if (isUser(it)) it.args = swap(it.args);
      for (const nested of it.blocks) visit(nested, it.params);
      builder.body.push(it);
      builder.at = it.at;
      define(it.results);
    }
    block.body = builder.body;
    if (isUser(block)) block.yields = swap(block.yields);
  };
  visit(fn.block, fn.params);
}

/** The values and places that hold nothing varied but roots. */
class Carriers {
  readonly found = new Set<FlowNode>();
  private readonly seen = new Set<FlowNode>();
  private readonly homes = new Map<FlowNode, { it: Instruction; roots: Roots }>();
  /** What other code than arithmetic takes derivatives from, or gives them to. */
  private readonly border = new Set<FlowNode>();

  constructor(
    root: Fn,
    private readonly activity: () => Activity,
  ) {
    const bound = (operands: readonly Operand[]): void => {
      for (const it of operands)
        for (const node of [it, ...numberPlaces(it.type)]) this.border.add(node);
    };
    bound([...root.params, ...root.block.yields.filter(({ type }) => type.shapes.length > 0)]);
    for (const fn of functionsFrom(root)) {
      const roots = new Roots(fn);
      for (const [value, it] of roots.definitions) this.homes.set(value, { it, roots });
      walk(fn.block, (it) => OPAQUE.includes(it.op) && bound([...it.args, ...it.results]));
    }
  }

  private isComputed(node: FlowNode): boolean {
    return isArithmetic(this.homes.get(node)?.it) || this.isGuardedRoot(node);
  }

  private isGuardedRoot(node: FlowNode): boolean {
    const home = this.homes.get(node);
    return home?.it.op === "if" && home.roots.rootAt(node as Operand) !== undefined;
  }

  isSource(value: Value): boolean {
    return this.found.has(value) && this.isComputed(value);
  }

  isCopy(value: Value): boolean {
    return this.found.has(value) && !this.isComputed(value);
  }

  /** Whether it is a fixed multiple of a root, and so has no slope where it is 0. */
  private isRoot(value: Operand): boolean {
    const { definitions } = this.homes.get(value)!.roots;
    const factors = factorsOf(value, definitions).filter((it) => this.activity().varied.has(it));
    if (factors.length !== 1) return false;
    return takesSquareRoot(definitions.get(factors[0])) || this.isGuardedRoot(factors[0]);
  }

  copiesOfRoots(): Set<FlowNode> {
    const { flow } = this.activity();
    const next = (node: FlowNode): FlowNode[] =>
      flow.forward.after(node).filter((it) => !this.isComputed(it));
    const roots = [...this.homes.keys()].filter(
      (node) => this.isComputed(node) && this.isRoot(node as Operand),
    );
    const copies = new Set(roots.flatMap(next));
    for (const copy of copies) for (const further of next(copy)) copies.add(further);
    return copies;
  }

  /** Takes in all that `squared` is a copy of, with their other copies, if those are roots. */
  consider(squared: Operand): void {
    if (squared.kind !== "value" || this.seen.has(squared) || this.isComputed(squared)) return;
    const { flow, varied } = this.activity();
    const kin = new Set<FlowNode>([squared]);
    for (const node of kin) {
      const from = this.isComputed(node) ? [] : flow.backward.after(node);
      const to = flow.forward.after(node).filter((next) => !this.isComputed(next));
      for (const next of [...from, ...to]) if (varied.has(next)) kin.add(next);
      this.seen.add(node);
    }
    const isFit = (node: FlowNode): boolean =>
      !this.border.has(node) &&
      !isMixed((node as Value | Slot).type ?? NUMBER) &&
      (!this.isComputed(node) || this.isRoot(node as Operand));
    if (varied.has(squared) && [...kin].every(isFit)) for (const node of kin) this.found.add(node);
  }
}
