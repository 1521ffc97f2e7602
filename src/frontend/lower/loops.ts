import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import { constant, FALSE, isConstant, newValue, TRUE, UNSET, VOID, ZERO } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { NOTHING } from "../../ir/types.js";
import { isAssignment, isStep, someNode, unwrap } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { assign } from "./assignments.js";
import { getProperty, lowerCondition, lowerExpression } from "./expressions.js";
import { lowerFinalPass } from "./final-pass.js";
import { checkpointOn, fixedPointOn } from "./loop-tags.js";
import { madeUp } from "./lowering.js";
import type { Lowering, Target } from "./lowering.js";
import type { Variable } from "./scopes.js";
import { hasEffect, lowerDeclarations, lowerStatement } from "./statements.js";

/** What one of the five loop forms does around its body. */
interface Parts {
  /** Free of effects, so that it can be the loop's own test. */
  readonly test?: () => Operand;
  readonly before?: () => void;
  readonly after?: () => void;
  /** Like `after`, but harmless on a pass that leaves the loop. */
  readonly advance?: () => void;
  readonly counter?: Variable;
}

export function lowerLoop(lowering: Lowering, node: ts.IterationStatement, labels: string[]): void {
  const target = { labels, innermost: true, leave: madeUp("stop"), skip: madeUp("skip") };
  const parts =
    ts.isForOfStatement(node) || ts.isForInStatement(node)
      ? partsOfEach(lowering, node)
      : partsOfConditional(
          lowering,
          node as ts.ForStatement | ts.WhileStatement | ts.DoStatement,
          target,
        );
  buildLoop(lowering, node, target, parts);
}

function partsOfConditional(
  lowering: Lowering,
  node: ts.ForStatement | ts.WhileStatement | ts.DoStatement,
  target: Target,
): Parts {
  const condition = ts.isForStatement(node) ? node.condition : node.expression;
  const test = condition && ((): Operand => lowerCondition(lowering, condition));
  const leaveUnlessTrue = (): void =>
    lowering.when(
      node,
      test!(),
      () => {},
      () => lowering.bind(target.leave, TRUE),
    );
  if (ts.isDoStatement(node)) return { after: leaveUnlessTrue };
  const opening =
    condition && someNode(condition, hasEffect) ? { before: leaveUnlessTrue } : { test };
  if (ts.isWhileStatement(node)) return opening;

  const { initializer, incrementor } = node;
  lowering.enterScope(node);
  if (initializer && ts.isVariableDeclarationList(initializer))
    lowerDeclarations(lowering, initializer);
  else if (initializer) lowerExpression(lowering, initializer);
  const step = (): void => {
    for (const variable of lowering.unit.scopes.cellsIn(node))
      lowering.newCell(variable, lowering.read(variable, node), node);
    if (incrementor) lowerExpression(lowering, incrementor);
  };
  const harmless = !incrementor || onlyCounts(lowering, incrementor, node);
  return { ...opening, [harmless ? "advance" : "after"]: step };
}

/** Whether a `for` loop's step does nothing but arithmetic on the loop's own variables. */
function onlyCounts(lowering: Lowering, step: ts.Expression, loop: ts.Node): boolean {
  const isOwn = (node: ts.Node): boolean =>
    ts.isIdentifier(node) && lowering.unit.scopes.variableAt(node)?.scope === loop;
  return !someNode(step, (node) => {
    if (isStep(node)) return !isOwn(node.operand);
    if (isAssignment(node)) return !isOwn(node.left);
    return (
      hasEffect(node) || ts.isElementAccessExpression(node) || ts.isPropertyAccessExpression(node)
    );
  });
}

function partsOfEach(lowering: Lowering, node: ts.ForOfStatement | ts.ForInStatement): Parts {
  if (ts.isForOfStatement(node) && node.awaitModifier)
    refuse(
      spanOf(node.awaitModifier),
      "`for await` cannot be differentiated",
      "Await the data first and pass it in.",
    );
  const indexed = ts.isForOfStatement(node)
    ? listWithEntries(lowering, node.expression)
    : undefined;
  const syntax = indexed ?? node.expression;
  const source = lowerExpression(lowering, syntax);
  const list = ts.isForInStatement(node)
    ? lowering.value(syntax, { op: "passThrough", form: "keys", syntax }, [source])
    : lowering.value(syntax, { op: "iterate", syntax }, [source]);
  const counter = madeUp("i");
  lowering.bind(counter, ZERO);
  const { initializer } = node;
  return {
    counter,
    test: () => {
      const length = getProperty(lowering, syntax, list, constant("length"));
      return lowering.at(syntax).compute("<", lowering.peek(counter)!, length);
    },
    before: () => {
      const index = lowering.peek(counter)!;
      const item = getProperty(lowering, initializer, list, index);
      const value = indexed ? lowering.value(syntax, { op: "array" }, [index, item]) : item;
      lowering.enterScope(node);
      assign(
        lowering,
        ts.isVariableDeclarationList(initializer) ? initializer.declarations[0].name : initializer,
        () => value,
      );
    },
    after: ts.isForOfStatement(node)
      ? () => void lowering.at(syntax).add({ op: "passThrough", form: "advance", syntax }, [list])
      : undefined,
    advance: () =>
      lowering.write(counter, lowering.at(node).compute("+", lowering.peek(counter)!, 1), node),
  };
}

/** The `list` of `list.entries()`, whose items must be read pass by pass. */
function listWithEntries(lowering: Lowering, node: ts.Expression): ts.Expression | undefined {
  const call = unwrap(node);
  if (!ts.isCallExpression(call) || !ts.isPropertyAccessExpression(call.expression))
    return undefined;
  const { name, expression } = call.expression;
  const isList =
    name.text === "entries" &&
    lowering.unit.checker.getTypeAtLocation(expression).getNumberIndexType();
  return isList ? expression : undefined;
}

function buildLoop(
  lowering: Lowering,
  node: ts.IterationStatement,
  target: Target,
  parts: Parts,
): void {
  const { scopes } = lowering.unit;
  const renewed = ts.isForStatement(node) ? scopes.cellsIn(node) : [];
  const assigned = [...scopes.assignedIn(node)].filter(
    (variable) => !variable.inCell && (variable.hoisted || lowering.peek(variable)),
  );
  const fixedPoint = fixedPointOn(lowering, node);
  const named = fixedPoint?.variables.filter((variable) => lowering.peek(variable)) ?? [];
  const carried = [
    ...new Set([...named, ...assigned, ...renewed, ...(parts.counter ? [parts.counter] : [])]),
  ];
  const loop = fixedPoint && {
    ...fixedPoint,
    named: new Map(named.map((it) => [carried.indexOf(it), it.name.text])),
  };
  const initial = carried.map((variable) => lowering.peek(variable) ?? VOID);
  const params = carried.map((variable) => newValue(NOTHING, variable.name));
  carried.forEach((variable, k) => lowering.bind(variable, params[k]));

  const test = lowering.attempt(node, () => [parts.test?.() ?? TRUE]).block;
  let escaping: Variable[] = [];
  const pass = lowering.attempt(node, () => {
    let stop: Operand = FALSE;
    lowering.within(target, () => {
      lowering.sequence(node, [
        () => parts.before?.(),
        () => lowerStatement(lowering, node.statement),
      ]);
      lowering.bind(target.skip!, FALSE);
      if (parts.after) lowering.sequence(node, [parts.after]);
      if (!lowering.throws) parts.advance?.();
      escaping = lowering.pendingJumps();
      stop = lowering.anyOf(node, escaping);
    });
    return [stop];
  });

  // A jump beyond this loop leaves with its flag, and a `return` with the result too.
  const outward = escaping.filter((flag) => flag !== target.leave);
  for (const variable of outward.includes(lowering.returned)
    ? [...outward, lowering.result]
    : outward) {
    carried.push(variable);
    initial.push(variable === lowering.result ? UNSET : FALSE);
    params.push(newValue(NOTHING, variable.name));
  }
  pass.block.yields.unshift(
    ...carried.map((variable, k) => pass.changes.get(variable) ?? params[k]),
  );
  const results = carried.map((variable) => newValue(NOTHING, variable.name));
  const directive = loop ? ({ kind: "converge", loop } as const) : checkpointOn(node);
  lowering.at(node).add({ op: "loop", directive }, initial, results, [test, pass.block], params);
  carried.forEach((variable, k) => lowering.bind(variable, results[k]));

  const around = { before: parts.before, after: parts.after ?? parts.advance };
  if (loop) lowerFinalPass(lowering, node, target, loop, carried, around);

  const endsOnlyByJump = isConstant(test.yields[0], true) && !escaping.includes(target.leave);
  if (endsOnlyByJump && outward.length === 1) lowering.bind(outward[0], TRUE);
  if (endsOnlyByJump && outward.length === 0) lowering.throws = true;
}
