import { ts } from "ts-morph";
import { constant, FALSE, numberOf, TRUE, VOID } from "../../ir/ir.js";
import type { Literal, Operand, PassThrough } from "../../ir/ir.js";
import { ARITHMETIC, BITWISE, COMPARISONS, isOneOf } from "../../ir/operators.js";
import type { BinaryOperator } from "../../ir/operators.js";
import { isAccess, isAssignment, isFunctionWithBody, isStep, isWrapper } from "../syntax/nodes.js";
import { symbolOf, unwrap } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { lowerAssignment, lowerStep } from "./assignments.js";
import { lowerChain, lowerNew } from "./chains.js";
import { lowerArrayLiteral, lowerClosure, lowerObjectLiteral } from "./literals.js";
import type { Lowering } from "./lowering.js";
import { lowerVerbatim } from "./verbatim.js";

const KEYWORDS = new Map<ts.SyntaxKind, Literal>([
  [ts.SyntaxKind.TrueKeyword, true],
  [ts.SyntaxKind.FalseKeyword, false],
  [ts.SyntaxKind.NullKeyword, null],
  [ts.SyntaxKind.OmittedExpression, undefined],
]);

const BINARY: readonly string[] = [...ARITHMETIC, ...BITWISE, ...COMPARISONS];

export function lowerExpression(lowering: Lowering, node: ts.Expression): Operand {
  return lowering.nested(node, () => lowerByKind(lowering, node));
}

function lowerByKind(lowering: Lowering, node: ts.Expression): Operand {
  const lower = (inner: ts.Expression): Operand => lowerExpression(lowering, inner);
  const passThrough = (form: PassThrough, operands: readonly ts.Expression[]): Operand =>
    lowering.value(node, { op: "passThrough", form, syntax: node }, operands.map(lower));

  if (ts.isNumericLiteral(node)) return constant(Number(node.text));
  if (ts.isStringLiteralLike(node)) return constant(node.text);
  if (ts.isBigIntLiteral(node)) return constant(BigInt(node.text.slice(0, -1)));
  if (KEYWORDS.has(node.kind)) return constant(KEYWORDS.get(node.kind));
  if (ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword)
    return lowerName(lowering, node);
  if (isAccess(node) || ts.isCallExpression(node)) return lowerChain(lowering, node);
  if (ts.isAssertionExpression(node) || ts.isNonNullExpression(node)) {
    const to = ts.isNonNullExpression(node) ? "nonNull" : "asserted";
    const value = lower(node.expression);
    return value.kind === "constant"
      ? value
      : lowering.value(node, { op: "narrow", to, syntax: node }, [value]);
  }
  if (isWrapper(node)) return lower(node.expression);
  if (isAssignment(node)) return lowerAssignment(lowering, node);
  if (isStep(node)) return lowerStep(lowering, node);
  if (ts.isBinaryExpression(node)) return lowerBinary(lowering, node);
  if (ts.isPrefixUnaryExpression(node)) return lowerUnary(lowering, node);
  if (ts.isConditionalExpression(node)) {
    const condition = lowerCondition(lowering, node.condition);
    return lowering.branch(
      node,
      condition,
      () => [lower(node.whenTrue)],
      () => [lower(node.whenFalse)],
    )[0];
  }
  if (ts.isNewExpression(node)) return lowerNew(lowering, node);
  if (ts.isArrayLiteralExpression(node)) return lowerArrayLiteral(lowering, node);
  if (ts.isObjectLiteralExpression(node)) return lowerObjectLiteral(lowering, node);
  if (isFunctionWithBody(node)) return lowerClosure(lowering, node, node);
  if (ts.isTemplateExpression(node))
    return passThrough(
      "template",
      node.templateSpans.map((it) => it.expression),
    );
  if (ts.isRegularExpressionLiteral(node)) return passThrough("literal", []);
  if (ts.isVoidExpression(node)) return (lower(node.expression), VOID);
  if (ts.isTypeOfExpression(node)) {
    const operand = lower(node.expression);
    return lowering.at(node).compute("typeof", operand);
  }
  if (ts.isDeleteExpression(node) && isAccess(node.expression)) {
    const operands = [lower(node.expression.expression), lowerKey(lowering, node.expression)];
    return lowering.value(node, { op: "passThrough", form: "delete", syntax: node }, operands);
  }
  const message =
    "a derivative would flow through this kind of expression, which cannot be differentiated";
  return lowerVerbatim(
    lowering,
    node,
    spanOf(node),
    message,
    "Move it into a function, and tag that `@passive` or give it `@partialsOf`.",
  );
}

export function lowerName(lowering: Lowering, node: ts.Node): Operand {
  const variable = lowering.unit.scopes.variableAt(node);
  if (variable?.fn) return lowerClosure(lowering, variable.fn, node);
  if (variable) return lowering.read(variable, node);
  if (ts.isIdentifier(node) && node.text === "undefined") return VOID;
  const symbol = ts.isIdentifier(node) ? symbolOf(lowering.unit.checker, node) : undefined;
  return lowering.value(node, { op: "reference", symbol, syntax: node }, []);
}

export function lowerKey(lowering: Lowering, node: ts.AccessExpression): Operand {
  if (ts.isElementAccessExpression(node)) return lowerExpression(lowering, node.argumentExpression);
  return constant(node.name.text);
}

export function getProperty(
  lowering: Lowering,
  syntax: ts.Node,
  object: Operand,
  key: Operand,
): Operand {
  return lowering.value(syntax, { op: "get", syntax }, [object, key]);
}

function lowerUnary(lowering: Lowering, node: ts.PrefixUnaryExpression): Operand {
  if (node.operator === ts.SyntaxKind.ExclamationToken) {
    const condition = lowerCondition(lowering, node.operand);
    return lowering.at(node).compute("!", condition);
  }
  const operand = lowerExpression(lowering, node.operand);
  if (node.operator === ts.SyntaxKind.PlusToken)
    return lowering.at(node).compute("toNumber", operand);
  if (node.operator === ts.SyntaxKind.TildeToken) return lowering.at(node).compute("~", operand);
  if (ts.isNumericLiteral(node.operand)) return constant(-numberOf(operand)!);
  return lowering.at(node).compute("negate", operand);
}

const operatorOf = (node: ts.BinaryExpression): string =>
  ts.tokenToString(node.operatorToken.kind)!;

/** A long sum nests to the left, so it is lowered by a loop and not by recursion. */
function lowerBinary(lowering: Lowering, root: ts.BinaryExpression): Operand {
  const spine: ts.BinaryExpression[] = [];
  let first: ts.Expression = root;
  for (; ts.isBinaryExpression(first) && !isAssignment(first); first = first.left)
    spine.push(first);
  return spine.reduceRight(
    (left, node) => {
      const operator = operatorOf(node);
      const lowerRight = (): Operand => lowerExpression(lowering, node.right);
      if (operator === "&&" || operator === "||" || operator === "??")
        return lowerLogical(lowering, node, operator, left, lowerRight);
      const right = lowerRight();
      if (isOneOf(operator, BINARY))
        return lowering.at(node).compute(operator as BinaryOperator, left, right);
      if (operator === ",") return right;
      return lowering.value(
        node,
        { op: "passThrough", form: operator as PassThrough, syntax: node },
        [left, right],
      );
    },
    lowerExpression(lowering, first),
  );
}

export function lowerLogical(
  lowering: Lowering,
  node: ts.Node,
  operator: "&&" | "||" | "??",
  left: Operand,
  lowerRight: () => Operand,
): Operand {
  const to = operator === "&&" ? "falsy" : "present";
  const keep = (): Operand[] => [lowering.value(node, { op: "narrow", to, syntax: node }, [left])];
  const goOn = (): Operand[] => [lowerRight()];
  const test = lowering.at(node).compute(operator === "??" ? "nullish" : "truthy", left);
  return (
    operator === "||"
      ? lowering.branch(node, test, keep, goOn)
      : lowering.branch(node, test, goOn, keep)
  )[0];
}

/** An expression of which only the truth matters, as a boolean. */
export function lowerCondition(lowering: Lowering, expression: ts.Expression): Operand {
  const node = unwrap(expression);
  const operator = ts.isBinaryExpression(node) && operatorOf(node);
  if (ts.isBinaryExpression(node) && (operator === "&&" || operator === "||")) {
    const left = lowering.nested(node, () => lowerCondition(lowering, node.left));
    const right = (): Operand[] => [lowerCondition(lowering, node.right)];
    return operator === "&&"
      ? lowering.branch(node, left, right, () => [FALSE])[0]
      : lowering.branch(node, left, () => [TRUE], right)[0];
  }
  const value = lowerExpression(lowering, node);
  return value.kind === "constant"
    ? constant(Boolean(value.value))
    : lowering.at(node).compute("truthy", value);
}
