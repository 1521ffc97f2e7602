// Expressions that make an object: array literals, object literals and functions.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import { constant } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { accessorKey, propertyKey } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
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
  const computed = node.properties.findIndex(({ name }) => name && propertyKey(name) === undefined);
  const object = lowerFields(
    lowering,
    node,
    node.properties.slice(0, computed < 0 ? undefined : computed),
  );
  for (const property of computed < 0 ? [] : node.properties.slice(computed)) {
    if (ts.isSpreadAssignment(property)) {
      const source = lowerExpression(lowering, property.expression);
      lowering.value(property, { op: "helper", name: "transpiledAssign", syntax: property }, [
        object,
        source,
      ]);
      continue;
    }
    const { name } = property;
    if (ts.isAccessor(property))
      refuse(spanOf(name), "an accessor cannot have or follow a computed key", "Use a class.");
    const key = ts.isComputedPropertyName(name)
      ? lowerExpression(lowering, name.expression)
      : constant(name.text);
    const value = lowerField(lowering, property);
    lowering.at(property).add({ op: "put", syntax: property }, [object, key, value]);
  }
  return object;
}

function lowerField(
  lowering: Lowering,
  property: Exclude<ts.ObjectLiteralElementLike, ts.SpreadAssignment>,
): Operand {
  if (ts.isPropertyAssignment(property)) return lowerExpression(lowering, property.initializer);
  if (ts.isShorthandPropertyAssignment(property)) return lowerExpression(lowering, property.name);
  return lowerClosure(lowering, property, property);
}

function lowerFields(
  lowering: Lowering,
  node: ts.Node,
  properties: readonly ts.ObjectLiteralElementLike[],
): Operand {
  const keys = properties.map((it) => {
    if (ts.isSpreadAssignment(it)) return undefined;
    return ts.isAccessor(it)
      ? accessorKey(ts.isGetAccessor(it) ? "get" : "set", staticKey(it.name))
      : staticKey(it.name);
  });
  if (keys.includes("__proto__"))
    refuse(spanOf(node), "`__proto__` in an object literal is not supported", "Use a class.");
  const values = properties.map((property, k) => {
    if (!ts.isSpreadAssignment(property)) return lowerField(lowering, property);
    const source = lowerExpression(lowering, property.expression);
    // The fields are read now, since a later entry may change them.
    const mayChange = properties.slice(k + 1).some((later) => /[(=]|\+\+|--/.test(later.getText()));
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
