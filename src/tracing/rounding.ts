// Rounding to decimals in a traced program, which the compiler can only find by its form.
import type { AnyNode } from "acorn";
import { ts } from "ts-morph";
import { isSilenced, isStraightThrough } from "../analysis/remarks.js";
import type { Diagnostic } from "../diagnostics.js";
import { forEachNode, someNode } from "../frontend/syntax/nodes.js";
import { spanOf } from "../frontend/syntax/spans.js";
import type { Request } from "../frontend/tags/request.js";
import { FINE_DECIMALS } from "../runtime/trace/text.js";
import type { Bundle } from "./bundle.js";
import { reachableNodes } from "./reachable.js";
import { unwrap } from "./rewrite/roles.js";
import type { Edit } from "./slice-text.js";
import type { Slice } from "./slice.js";

function callsIn({ statements }: Slice): ts.CallExpression[] {
  const calls: ts.CallExpression[] = [];
  for (const statement of statements)
    if (
      /\badgen-/.test(
        statement.getFullText() +
          statement.getSourceFile().text.slice(statement.end).split("\n", 1)[0],
      )
    )
      forEachNode(statement, (node) => void (ts.isCallExpression(node) && calls.push(node)));
  return calls;
}

/** Carries `// adgen-straight-through` over to the calls that it stands at. */
export function straightThroughEdits(slice: Slice): Edit[] {
  const suspends = (node: ts.Node): boolean =>
    ts.isYieldExpression(node) || ts.isAwaitExpression(node);
  return callsIn(slice)
    .filter(
      (call) =>
        isStraightThrough([spanOf(call)]) && !someNode(call, suspends) && !ts.isOptionalChain(call),
    )
    .flatMap((call) => [
      { file: call.getSourceFile(), start: call.getStart(), text: "$$straightThrough(() => " },
      { file: call.getSourceFile(), start: call.end, text: ")" },
    ]);
}

/** Whether `node` is `Math.round(…) / scale`, with a scale that may be coarse. */
function roundsCoarsely(node: AnyNode): boolean {
  if (node.type !== "BinaryExpression" || node.operator !== "/") return false;
  const [call, scale] = [unwrap(node.left), unwrap(node.right)];
  if (call.type !== "CallExpression" || call.callee.type !== "MemberExpression") return false;
  const isRound =
    call.callee.property.type === "Identifier" && call.callee.property.name === "round";
  return isRound && !(scale.type === "Literal" && Number(scale.value) >= 10 ** FINE_DECIMALS);
}

/** One warning, for such rounding in what the `program` may run. */
export function roundingWarnings(
  slice: Slice,
  program: AnyNode,
  bundle: Bundle,
  requests: readonly Request[],
): Diagnostic[] {
  const places = [...requests.map(({ at }) => at), ...callsIn(slice).map(spanOf)];
  if (isSilenced("rounding", places) || isStraightThrough(places)) return [];
  for (const node of reachableNodes(program)) {
    const origin = roundsCoarsely(node) && bundle.originOf(node.start);
    if (origin) {
      const message = `the traced code may round to decimals (at ${origin.module.label}:${origin.line}); with fewer than ${FINE_DECIMALS}, the derivative through that is 0`;
      const hint =
        "Write `// adgen-straight-through` above the function to give all its rounding the slope 1, or `// adgen-ignore rounding` if it does not matter.";
      return [{ category: "warning", message, hint, at: requests[0].at }];
    }
  }
  return [];
}
