// The analysis lowers one full expression at a time, and only those that it comes to. Variables join
// these units, so it needs nothing from the statements around them, whatever their kind.
import { ts } from "ts-morph";
import { keyOf } from "../../ir/ir.js";
import type { Instruction, Operand } from "../../ir/ir.js";
import { definitions, walk } from "../../ir/walk.js";
import { lower } from "../lower/functions.js";

export interface Unit {
  readonly root: ts.Node;
  /** The instruction that yields each name, member and function. It is empty if lowering failed. */
  readonly sources: ReadonlyMap<ts.Node, Instruction>;
  readonly definitions: ReadonlyMap<Operand, Instruction>;
  /** The instructions that take each value, with its position among their operands. */
  readonly users: ReadonlyMap<Operand, readonly (readonly [Instruction, number])[]>;
  /** The results of the branches that yield each value. */
  readonly merges: ReadonlyMap<Operand, readonly Operand[]>;
  readonly result: Operand;
}

function continuesExpression(parent: ts.Node): boolean {
  if (ts.isFunctionLike(parent) || ts.isClassLike(parent)) return false;
  if (ts.isAwaitExpression(parent) || ts.isYieldExpression(parent)) return false;
  return (
    ts.isExpression(parent) ||
    ts.isObjectLiteralElementLike(parent) ||
    ts.isTemplateSpan(parent) ||
    ts.isComputedPropertyName(parent)
  );
}

/** The full expression around `node`, or the declaration that it initialises. */
export function rootAround(node: ts.Node): ts.Node {
  while (continuesExpression(node.parent)) node = node.parent;
  const { parent } = node;
  return ts.isVariableDeclaration(parent) && parent.initializer === node ? parent : node;
}

export function lowerUnit(checker: ts.TypeChecker, root: ts.Node): Unit {
  const { code, refusals } = lower(checker, root);
  const sources = new Map<ts.Node, Instruction>();
  const users = new Map<Operand, [Instruction, number][]>();
  const merges = new Map<Operand, Operand[]>();
  walk(code.block, (it) => {
    const isSource = it.op === "reference" || it.op === "closure" || it.op === "get";
    if (isSource && refusals.length === 0) sources.set(it.syntax, it);
    it.args.forEach((arg, k) => users.get(arg)?.push([it, k]) ?? users.set(arg, [[it, k]]));
    for (const { yields } of it.blocks)
      yields.forEach((operand, k) =>
        merges.set(operand, [...(merges.get(operand) ?? []), it.results[k]]),
      );
  });
  const result = code.block.yields[0];
  return { root, sources, definitions: definitions(code.block), users, merges, result };
}

/** The keys that lead on from `value`, for each place where it or a member of it is used. */
export function pathsFrom(unit: Unit, value: Operand): string[][] {
  const paths = (unit.users.get(value) ?? []).flatMap(([it, position]): string[][] => {
    if (it.op === "narrow") return pathsFrom(unit, it.results[0]);
    const isMember = it.op === "get" || (it.op === "invoke" && it.form === "method");
    const key = isMember && position === 0 ? keyOf(it.args[1]) : undefined;
    if (key === undefined) return [[]];
    return it.op === "get" ? pathsFrom(unit, it.results[0]).map((rest) => [key, ...rest]) : [[key]];
  });
  return paths.length === 0 || unit.merges.has(value) ? [...paths, []] : paths;
}
