// Code that cannot be differentiated may still run as its source, if no derivative enters it.
// Lowering finds the variables that go in and come out.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import type { Diagnostic, Span } from "../../diagnostics.js";
import { constant, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { forEachNode, isFunctionWithBody, isWithin } from "../syntax/nodes.js";
import { getProperty } from "./expressions.js";
import { CapturedEarly } from "./lowering.js";
import type { Lowering } from "./lowering.js";
import type { Scopes, Variable } from "./scopes.js";
import { lowerReturn, lowerStatement } from "./statements.js";

export interface VerbatimRegion {
  readonly node: ts.Node;
  readonly inputs: readonly Variable[];
  /** The local functions that it names, which are copied with it. */
  readonly functions: readonly Variable[];
  /** The inputs that it assigns to, those in cells aside. */
  readonly outputs: readonly Variable[];
  /** The statements that leave it. */
  readonly jumps: readonly ts.Statement[];
  variableAt(node: ts.Node): Variable | undefined;
}

export interface VerbatimOperation {
  readonly region: VerbatimRegion;
  readonly because: Diagnostic;
}

/** The fields that tell which jump ended a statement, counting from 1, and what it returned. */
export const EXIT = "$exit";
export const RESULT = "$result";

export function regionOf(
  scopes: Scopes,
  node: ts.Node,
  inputs?: readonly Variable[],
): VerbatimRegion {
  const variableAt = (inner: ts.Node): Variable | undefined => scopes.mentionedAt(inner);
  const outer = new Set<Variable>();
  const roots = new Set([node]);
  for (const root of roots)
    forEachNode(root, (inner) => {
      const variable = variableAt(inner);
      if (!variable || isWithin(variable.scope!, root)) return;
      outer.add(variable);
      if (variable.fn) roots.add(variable.fn);
    });
  const assigned = scopes.assignedIn(node);
  inputs ??= [...outer].filter(({ fn }) => !fn);
  const functions = [...outer].filter(({ fn }) => fn);
  const outputs = inputs.filter((variable) => assigned.has(variable) && !variable.inCell);
  return {
    node,
    inputs,
    functions,
    outputs,
    jumps: ts.isStatement(node) && !isFunctionWithBody(node) ? jumpsOutOf(node) : [],
    variableAt,
  };
}

function jumpsOutOf(root: ts.Node): ts.Statement[] {
  const found: ts.Statement[] = [];
  forEachNode(root, (node) => {
    if (!ts.isReturnStatement(node) && !ts.isBreakOrContinueStatement(node)) return;
    const isTarget = (outer: ts.Node): boolean => {
      if (isFunctionWithBody(outer) || ts.isReturnStatement(node)) return isFunctionWithBody(outer);
      if (node.label) return ts.isLabeledStatement(outer) && outer.label.text === node.label.text;
      return (
        ts.isIterationStatement(outer, false) ||
        (ts.isBreakStatement(node) && ts.isSwitchStatement(outer))
      );
    };
    if (!isWithin(ts.findAncestor(node, isTarget) ?? root.parent, root)) found.push(node);
  });
  return found;
}

/** `at`, `message` and `hint` make up the refusal, should a derivative turn out to flow through. */
export function lowerVerbatim(
  lowering: Lowering,
  node: ts.Statement | ts.Expression,
  at: Span,
  message: string,
  hint: string,
): Operand {
  const region = regionOf(lowering.unit.scopes, node);
  if (ts.isExpression(node) && region.outputs.length > 0) refuse(at, message, hint);
  const args = region.inputs.map((variable) => {
    const held =
      lowering.peek(variable) ?? (variable.hoisted && !variable.inCell ? VOID : undefined);
    if (!held && !variable.inCell) throw new CapturedEarly(variable);
    return held ?? lowering.read(variable, node);
  });
  const more: VerbatimOperation = {
    region,
    because: { category: "unsupported", message, hint, at },
  };
  const outcome = lowering.value(
    node,
    { op: "passThrough", form: "verbatim", syntax: node, ...more },
    args,
  );
  const field = (key: string): Operand => getProperty(lowering, node, outcome, constant(key));
  for (const variable of region.outputs) lowering.write(variable, field(variable.name.text), node);
  const steps = region.jumps.map((jump, k) => (): void => {
    const take = (): void =>
      ts.isReturnStatement(jump)
        ? lowerReturn(lowering, jump.expression ? field(RESULT) : VOID)
        : lowerStatement(lowering, jump);
    const exit = field(EXIT);
    if (k === region.jumps.length - 1 && alwaysLeaves(node)) take();
    else lowering.when(jump, lowering.at(node).compute("===", exit, k + 1), take);
  });
  lowering.sequence(node, steps);
  return outcome;
}

function alwaysLeaves(node: ts.Node): boolean {
  if (ts.isTryStatement(node))
    return (
      alwaysLeaves(node.tryBlock) && (!node.catchClause || alwaysLeaves(node.catchClause.block))
    );
  if (ts.isIfStatement(node))
    return (
      alwaysLeaves(node.thenStatement) &&
      node.elseStatement !== undefined &&
      alwaysLeaves(node.elseStatement)
    );
  return ts.isBlock(node)
    ? node.statements.some(alwaysLeaves)
    : ts.isReturnStatement(node) || ts.isThrowStatement(node);
}
