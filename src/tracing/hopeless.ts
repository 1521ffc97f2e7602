// The refusals in the user's own code that tracing would only put off until run time.
import { ts } from "ts-morph";
import type { Span } from "../diagnostics.js";
import type { SourceProgram } from "../frontend/load/source.js";
import { forEachNode, isFunctionWithBody, resolveAlias, unwrap } from "../frontend/syntax/nodes.js";
import type { Request } from "../frontend/tags/request.js";

const MAKES_TEXT =
  /^(String|JSON\.stringify|.*\.(to(Fixed|Precision|Exponential|String|LocaleString)|join))$/s;

function isWithoutSource(
  { checker }: SourceProgram,
  request: Request,
  callee: ts.Expression,
): boolean {
  const symbol = ts.isIdentifier(callee) && checker.getSymbolAtLocation(callee);
  const declarations = (symbol && resolveAlias(checker, symbol).declarations) || [];
  const [first] = declarations;
  if (!first) return false;
  if (ts.isParameter(first))
    return first.parent === request.declaration && !checker.isOptionalParameter(first);
  const isAmbient = ts.isFunctionDeclaration(first) && !declarations.some(isFunctionWithBody);
  return callee.getText() === "eval" || (isAmbient && !first.getSourceFile().isDeclarationFile);
}

/** Whether the code `at` makes text, or calls a function that the copy cannot have. */
export function isHopeless(source: SourceProgram, request: Request, at: Span): boolean {
  const file = source.program.getSourceFile(at.file.path);
  let found = false;
  if (file)
    forEachNode(file, (node) => {
      if (node.end !== at.end || node.getStart() !== at.start) return;
      const callee = ts.isCallExpression(node) && unwrap(node.expression);
      found ||= callee
        ? MAKES_TEXT.test(callee.getText()) || isWithoutSource(source, request, callee)
        : ts.isTemplateExpression(node);
    });
  return found;
}
