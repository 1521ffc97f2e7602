// Expressions that make an object: array literals, object literals and functions.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import type { Operand } from "../../ir/ir.js";
import { spanOf } from "../source.js";
import type { FunctionLike } from "../syntax.js";
import { staticKey } from "./assignments.js";
import { lowerExpression } from "./expressions.js";
import { CapturedEarly } from "./lowering.js";
import type { Lowering } from "./lowering.js";

export function lowerArrayLiteral(lowering: Lowering, node: ts.ArrayLiteralExpression): Operand {
  const lower = (element: ts.Expression): Operand => lowerExpression(lowering, element);
  const items = ({ expression }: ts.SpreadElement): Operand =>
    lowering.value(expression, { op: "iterate", syntax: expression }, [lower(expression)]);
  const helper = (name: string, syntax: ts.Node, args: Operand[]): Operand =>
    lowering.value(syntax, { op: "helper", name, syntax }, args);

  const remaining = [...node.elements];
  const firstSpread = remaining.findIndex(ts.isSpreadElement);
  const array =
    firstSpread === 0
      ? helper("toArray", node, [items(remaining.shift() as ts.SpreadElement)])
      : lowering.value(
          node,
          { op: "array" },
          remaining.splice(0, firstSpread < 0 ? Infinity : firstSpread).map(lower),
        );
  for (const element of remaining)
    if (ts.isSpreadElement(element)) helper("appendAll", element, [array, items(element)]);
    else helper("append", element, [array, lower(element)]);
  return array;
}

export function lowerObjectLiteral(lowering: Lowering, node: ts.ObjectLiteralExpression): Operand {
  const keys = node.properties.map((it) =>
    ts.isSpreadAssignment(it) ? undefined : staticKey(it.name),
  );
  if (keys.includes("__proto__"))
    refuse(spanOf(node), "`__proto__` in an object literal is not supported", "Use a class.");
  const values = node.properties.map((property, k) => {
    if (ts.isPropertyAssignment(property)) return lowerExpression(lowering, property.initializer);
    if (ts.isShorthandPropertyAssignment(property)) return lowerExpression(lowering, property.name);
    if (ts.isMethodDeclaration(property)) return lowerClosure(lowering, property, property);
    if (!ts.isSpreadAssignment(property))
      refuse(
        spanOf(property),
        "an accessor in an object literal is not supported",
        "Use a method or a class.",
      );
    const source = lowerExpression(lowering, property.expression);
    // The fields are read now, since a later entry may change them.
    const mayChange = node.properties
      .slice(k + 1)
      .some((later) => /[(=]|\+\+|--/.test(later.getText()));
    return mayChange
      ? lowering.value(property, { op: "object", keys: [undefined], syntax: property }, [source])
      : source;
  });
  return lowering.value(node, { op: "object", keys, syntax: node }, values);
}

export function lowerClosure(lowering: Lowering, fn: FunctionLike, syntax: ts.Node): Operand {
  const captured = lowering.unit.scopes.capturesOf(fn).map((variable) => {
    const held = lowering.peek(variable);
    if (!held && !variable.inCell) throw new CapturedEarly(variable);
    return held ?? lowering.read(variable, syntax);
  });
  return lowering.value(
    syntax,
    { op: "closure", code: lowering.unit.codeOf(fn), syntax },
    captured,
  );
}
