// The extra pass of a `@fixedPoint` loop. At the solution the loop would leave before updating
// anything, so this pass ignores the exits.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import { alwaysTrue } from "../../ir/builder.js";
import type { FixedPoint } from "../../ir/directed.js";
import { FALSE, newValue, TRUE } from "../../ir/ir.js";
import { NOTHING } from "../../ir/types.js";
import { forEachNode, isFunctionWithBody, someNode } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering, Target } from "./lowering.js";
import type { Variable } from "./scopes.js";
import { lowerStatement } from "./statements.js";

function leaves(node: ts.Statement): boolean {
  if (ts.isBlock(node)) return node.statements.some(leaves);
  return ts.isBreakStatement(node) || ts.isReturnStatement(node) || ts.isThrowStatement(node);
}

/** The statements and conditions that a pass runs when it does not leave. */
function withoutExits(node: ts.Statement): (ts.Statement | ts.Expression)[] {
  if (!ts.isIfStatement(node)) return [node];
  const arms = [node.thenStatement, node.elseStatement];
  const exit = arms.findIndex((arm) => arm && leaves(arm));
  if (exit < 0) return [node];
  const other = arms[1 - exit];
  return [node.expression, ...(other ? withoutExits(other) : [])];
}

/** What the loop returns when it has converged; returning a constant is taken for giving up. */
function returnedBy(node: ts.IterationStatement): ts.Expression | undefined {
  const found: ts.Expression[] = [];
  const owner = ts.findAncestor(node, isFunctionWithBody);
  const isVariable = (it: ts.Node): boolean =>
    ts.isIdentifier(it) && !/^(NaN|Infinity|undefined)$/.test(it.text);
  forEachNode(node, (it) => {
    if (
      ts.isReturnStatement(it) &&
      it.expression &&
      ts.findAncestor(it, isFunctionWithBody) === owner &&
      someNode(it.expression, isVariable)
    )
      found.push(it.expression);
  });
  const other = found.find((it) => it.getText() !== found[0].getText());
  if (other)
    refuse(
      spanOf(other),
      "a `@fixedPoint` loop returns different things",
      "Leave it with `break`, and return after it.",
    );
  return found[0];
}

export function lowerFinalPass(
  lowering: Lowering,
  node: ts.IterationStatement,
  target: Target,
  loop: FixedPoint,
  carried: readonly Variable[],
  around: { readonly before?: () => void; readonly after?: () => void },
): void {
  const initial = carried.map((variable) => lowering.peek(variable)!);
  const params = carried.map((variable) => newValue(NOTHING, variable.name));
  const flags = new Set([
    lowering.returned,
    ...lowering.targets.flatMap(({ leave, skip }) => [leave, skip]),
  ]);
  const pass = lowering.attempt(node, () => {
    carried.forEach((variable, k) => lowering.bind(variable, params[k]));
    const ignoringJumps = (lower: (() => void) | undefined) => (): void => {
      lower?.();
      for (const flag of [...flags, target.leave]) if (flag) lowering.bind(flag, FALSE);
    };
    const body = node.statement;
    const statements = (ts.isBlock(body) ? body.statements : [body]).flatMap(withoutExits);
    lowering.within(target, () => {
      ignoringJumps(undefined)();
      if (ts.isBlock(body)) lowering.enterScope(body);
      const steps = statements.map(
        (part) => () =>
          ts.isExpression(part)
            ? void lowerExpression(lowering, part)
            : lowerStatement(lowering, part),
      );
      lowering.sequence(node, [around.before, ...steps].map(ignoringJumps));
      lowering.bind(target.skip!, FALSE);
      ignoringJumps(around.after)();
    });
    const returned = carried.includes(lowering.result) && returnedBy(node);
    if (returned) lowering.bind(lowering.result, lowerExpression(lowering, returned));
    return [
      ...carried.map((variable, k) => (flags.has(variable) ? params[k] : lowering.peek(variable)!)),
      TRUE,
    ];
  });
  const results = carried.map((variable) => newValue(NOTHING, variable.name));
  lowering
    .at(node)
    .add(
      { op: "loop", directive: { kind: "final", loop } },
      initial,
      results,
      [alwaysTrue(), pass.block],
      params,
    );
  carried.forEach((variable, k) => flags.has(variable) || lowering.bind(variable, results[k]));
}
