import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import { FALSE, TRUE, UNSET, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { isAssignment, isConst, isSelfContained, isStep, someNode } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { assign } from "./assignments.js";
import { lowerCondition, lowerExpression } from "./expressions.js";
import { lowerClosure } from "./literals.js";
import { lowerLoop } from "./loops.js";
import { madeUp } from "./lowering.js";
import type { Lowering } from "./lowering.js";
import { lowerVerbatim } from "./verbatim.js";

export function lowerStatements(
  lowering: Lowering,
  parent: ts.Node,
  list: readonly ts.Statement[],
): void {
  lowering.sequence(
    parent,
    list.map((statement) => () => lowerStatement(lowering, statement)),
  );
}

export function lowerStatement(
  lowering: Lowering,
  node: ts.Statement,
  labels: string[] = [],
): void {
  lowering.inStatement(node, () => lowerByKind(lowering, node, labels));
}

function lowerByKind(lowering: Lowering, node: ts.Statement, labels: string[]): void {
  if (ts.isLabeledStatement(node))
    return lowerStatement(lowering, node.statement, [...labels, node.label.text]);
  if (ts.isIterationStatement(node, false)) return lowerLoop(lowering, node, labels);
  if (labels.length > 0)
    return lowering.within({ labels, innermost: false, leave: madeUp("leave") }, () =>
      lowerByKind(lowering, node, []),
    );
  if (ts.isExpressionStatement(node)) return void lowerExpression(lowering, node.expression);
  if (ts.isVariableStatement(node)) return lowerDeclarations(lowering, node.declarationList);
  if (ts.isBlock(node)) {
    lowering.enterScope(node);
    declareFunctionObjects(lowering, node.statements);
    const lower = (): void => lowerStatements(lowering, node, node.statements);
    // The body of a branch or a loop has been counted as a level already.
    const isBody = ts.isIfStatement(node.parent) || ts.isIterationStatement(node.parent, false);
    return isBody ? lower() : lowering.nested(node, lower);
  }
  if (ts.isIfStatement(node))
    return lowering.when(
      node,
      lowerCondition(lowering, node.expression),
      () => lowerStatement(lowering, node.thenStatement),
      () => node.elseStatement && lowerStatement(lowering, node.elseStatement),
    );
  if (ts.isReturnStatement(node))
    return lowerReturn(
      lowering,
      node.expression ? lowerExpression(lowering, node.expression) : VOID,
    );
  if (ts.isBreakOrContinueStatement(node)) return lowerJump(lowering, node);
  if (ts.isSwitchStatement(node)) return lowerSwitch(lowering, node);
  if (ts.isThrowStatement(node)) {
    const thrown = lowerExpression(lowering, node.expression);
    lowering.at(node).add({ op: "throw" }, [thrown]);
    lowering.throws = true;
    return;
  }
  if (!RUNS_NOTHING.has(node.kind)) lowerOther(lowering, node);
}

/** A function that is used as an object is made once, where JavaScript hoists it to. */
function declareFunctionObjects(lowering: Lowering, statements: readonly ts.Statement[]): void {
  for (const node of statements.filter(ts.isFunctionDeclaration)) {
    const variable = node.body && lowering.unit.scopes.variableAt(node.name!);
    if (variable && !variable.fn)
      lowering.write(variable, lowerClosure(lowering, node, node), node);
  }
}

const RUNS_NOTHING = new Set([
  ts.SyntaxKind.EmptyStatement,
  ts.SyntaxKind.DebuggerStatement,
  ts.SyntaxKind.FunctionDeclaration,
  ts.SyntaxKind.TypeAliasDeclaration,
  ts.SyntaxKind.InterfaceDeclaration,
]);

function lowerOther(lowering: Lowering, node: ts.Statement): void {
  const keyword = spanOf(node.getFirstToken() ?? node);
  if (isSelfContained(lowering.unit.checker, node)) return;
  if (ts.isTryStatement(node) && onlyClosesIterator(node))
    return lowerStatement(lowering, node.tryBlock);
  if (ts.isTryStatement(node)) {
    const hint =
      "Test for the failure with `if`, or give the function a derivative with `@partialsOf`. If none should flow, use `stopGradient` or `@passive`.";
    return void lowerVerbatim(
      lowering,
      node,
      keyword,
      "a derivative would flow through `try`, which cannot be differentiated",
      hint,
    );
  }
  if (ts.isClassDeclaration(node) || ts.isEnumDeclaration(node))
    refuse(
      keyword,
      "a class that uses the variables of the function around it, or has static state, is not supported",
      "Move it to the top level of the file, and pass the values to its constructor.",
    );
  refuse(
    keyword,
    "this kind of statement is not supported",
    "Move it out of the differentiated code.",
  );
}

/** Babel wraps a `for…of` in a `try` that does nothing where the iterable is a list. */
const onlyClosesIterator = ({ catchClause, finallyBlock }: ts.TryStatement): boolean =>
  /^{(_iterator\d*)\.e\(\w+\);?}{\1\.f\(\);?}$/.test(
    `${catchClause?.block.getText()}${finallyBlock?.getText()}`.replace(/\s/g, ""),
  );

export function lowerReturn(lowering: Lowering, value: Operand): void {
  lowering.bind(lowering.result, value);
  lowering.bind(lowering.returned, TRUE);
}

function lowerJump(lowering: Lowering, node: ts.BreakOrContinueStatement): void {
  const skips = ts.isContinueStatement(node);
  const target = lowering.targets.findLast(({ labels, innermost, skip }) =>
    node.label ? labels.includes(node.label.text) : skips ? skip : innermost,
  );
  const flag = skips ? target?.skip : target?.leave;
  if (!flag) refuse(spanOf(node), "this jump has no target", "Correct the program.");
  lowering.bind(flag, TRUE);
}

export function lowerDeclarations(lowering: Lowering, list: ts.VariableDeclarationList): void {
  if (list.flags & ts.NodeFlags.Using)
    refuse(
      spanOf(list),
      "`using` is not supported",
      "Acquire the resource outside the differentiated code.",
    );
  for (const declaration of list.declarations) {
    const { name, initializer } = declaration;
    if (ts.isIdentifier(name) && lowering.unit.scopes.variableAt(name)?.fn) continue;
    if (initializer)
      assign(lowering, name, () => withName(declaration, lowerExpression(lowering, initializer)));
    else if (list.flags & ts.NodeFlags.Let)
      assign(lowering, name, () => (isAssignedBeforeUse(lowering, declaration) ? UNSET : VOID));
  }
}

/** Keeps the name of a constant such as `const gravity = 9.81`. */
function withName(declaration: ts.VariableDeclaration, value: Operand): Operand {
  const { name } = declaration;
  if (value.kind !== "constant" || typeof value.value !== "number" || value.name) return value;
  return isConst(declaration) && ts.isIdentifier(name)
    ? { ...value, name: { text: name.text } }
    : value;
}

/** TypeScript proves it for a variable whose declared type excludes `undefined`. */
function isAssignedBeforeUse(lowering: Lowering, declaration: ts.VariableDeclaration): boolean {
  const { checker, scopes } = lowering.unit;
  if (!declaration.type || declaration.exclamationToken) return false;
  const type = checker.getTypeFromTypeNode(declaration.type);
  if (checker.isTypeAssignableTo(checker.getUndefinedType(), type)) return false;
  const variable = scopes.variableAt(declaration.name);
  const isTested = (node: ts.Node): boolean =>
    ts.isIdentifier(node) && node.text === variable?.name.text && testsPresence(node.parent);
  return !variable?.scope || !someNode(variable.scope, isTested);
}

function testsPresence(node: ts.Node): boolean {
  if (!ts.isBinaryExpression(node)) return ts.isTypeOfExpression(node);
  const text = node.operatorToken.getText();
  return (
    text.startsWith("??") ||
    (/^[!=]==?$/.test(text) && /^(undefined|null)$/.test(node.right.getText()))
  );
}

function lowerSwitch(lowering: Lowering, node: ts.SwitchStatement): void {
  const subject = lowerExpression(lowering, node.expression);
  const { clauses } = node.caseBlock;
  const entered = madeUp("matched");
  const matches = (clause: ts.CaseClause): Operand => {
    const label = lowerExpression(lowering, clause.expression);
    return lowering.at(clause).compute("===", subject, label);
  };
  const either = (a: Operand, b: () => Operand): Operand =>
    lowering.branch(
      node,
      a,
      () => [TRUE],
      () => [b()],
    )[0];
  const selects = (clause: ts.CaseOrDefaultClause, k: number): Operand => {
    if (ts.isCaseClause(clause)) return matches(clause);
    const later = clauses.slice(k + 1).filter(ts.isCaseClause);
    if (later.length === 0) return TRUE;
    if (later.some(({ expression }) => someNode(expression, hasEffect)))
      refuse(
        spanOf(clause),
        "a `case` after `default` has a side effect in its label",
        "Make `default` the last clause.",
      );
    const any = later.reduce<Operand>((found, it) => either(found, () => matches(it)), FALSE);
    return lowering.at(clause).compute("!", any);
  };
  const steps = clauses.map((clause, k) => (): void => {
    const runs = either(lowering.peek(entered)!, () => selects(clause, k));
    const last = clause.statements.at(-1);
    if (last)
      lowering.when(clause, runs, () => lowerStatements(lowering, clause, clause.statements));
    lowering.bind(entered, last && alwaysJumps(last) ? FALSE : runs);
  });
  lowering.enterScope(node.caseBlock);
  lowering.bind(entered, FALSE);
  lowering.within({ labels: [], innermost: true, leave: madeUp("leave") }, () =>
    lowering.sequence(node, steps),
  );
}

function alwaysJumps(node: ts.Statement): boolean {
  if (ts.isBlock(node)) return node.statements.some(alwaysJumps);
  return (
    ts.isBreakOrContinueStatement(node) || ts.isReturnStatement(node) || ts.isThrowStatement(node)
  );
}

export function hasEffect(node: ts.Node): boolean {
  if (ts.isCallExpression(node)) return !/^Math\.(?!random)\w+$/.test(node.expression.getText());
  return (
    isAssignment(node) ||
    isStep(node) ||
    ts.isNewExpression(node) ||
    ts.isDeleteExpression(node) ||
    ts.isSpreadElement(node)
  );
}
