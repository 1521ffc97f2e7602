// Everything that writes: `=`, compound assignment, `++`, and patterns of both syntaxes.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import { constant, ONE, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import type { BinaryOperator } from "../../ir/operators.js";
import { isAccess, isAssignment, propertyKey, unwrap } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { getProperty, lowerExpression, lowerKey, lowerLogical } from "./expressions.js";
import type { Lowering } from "./lowering.js";

/** Something assignable, whose object and key have been evaluated. */
interface Place {
  read(): Operand;
  write(value: Operand): void;
}

/** One entry of a binding pattern or of an assignment pattern. */
interface Entry {
  readonly target: ts.Node;
  readonly key?: ts.PropertyName;
  readonly fallback?: ts.Expression;
  readonly isRest: boolean;
}

function lowerPlace(lowering: Lowering, target: ts.Node): Place {
  const node = unwrap(target as ts.Expression);
  if (isAccess(node)) {
    const object = lowerExpression(lowering, node.expression);
    const key = lowerKey(lowering, node);
    return {
      read: () => getProperty(lowering, node, object, key),
      write: (value) =>
        void lowering.at(node).add({ op: "put", syntax: node }, [object, key, value]),
    };
  }
  const variable = ts.isIdentifier(node) ? lowering.unit.scopes.variableAt(node) : undefined;
  if (!ts.isIdentifier(node))
    refuse(spanOf(node), "this cannot be assigned to", "Correct the program.");
  if (!variable)
    return {
      read: () => lowerExpression(lowering, node),
      write: (value) =>
        void lowering.value(node, { op: "passThrough", form: "assign", syntax: node }, [value]),
    };
  return {
    read: () => lowering.read(variable, node),
    write: (value) => lowering.write(variable, value, node),
  };
}

/** Evaluates `target`'s own operands, then the value, then writes. */
export function assign(lowering: Lowering, target: ts.Node, lowerValue: () => Operand): Operand {
  const isList = ts.isArrayBindingPattern(target) || ts.isArrayLiteralExpression(target);
  if (isList || ts.isObjectBindingPattern(target) || ts.isObjectLiteralExpression(target)) {
    const value = lowerValue();
    const elements = ts.isObjectLiteralExpression(target) ? target.properties : target.elements;
    (isList ? unpackList : unpackObject)(lowering, target, elements.map(entryOf), value);
    return value;
  }
  const place = lowerPlace(lowering, target);
  const value = lowerValue();
  place.write(value);
  return value;
}

function entryOf(node: ts.Node): Entry {
  if (ts.isBindingElement(node)) {
    const key = node.propertyName ?? (ts.isIdentifier(node.name) ? node.name : undefined);
    return {
      target: node.name,
      key,
      fallback: node.initializer,
      isRest: node.dotDotDotToken !== undefined,
    };
  }
  if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node))
    return { target: node.expression, isRest: true };
  if (ts.isShorthandPropertyAssignment(node))
    return {
      target: node.name,
      key: node.name,
      fallback: node.objectAssignmentInitializer,
      isRest: false,
    };
  if (ts.isPropertyAssignment(node)) return { ...entryOf(node.initializer), key: node.name };
  if (isAssignment(node)) return { target: node.left, fallback: node.right, isRest: false };
  return { target: node, isRest: false };
}

export function withFallback(
  lowering: Lowering,
  value: Operand,
  fallback: ts.Expression | undefined,
): Operand {
  if (!fallback) return value;
  return lowering.branch(
    fallback,
    lowering.at(fallback).compute("===", value, VOID),
    () => [lowerExpression(lowering, fallback)],
    () => [lowering.value(fallback, { op: "narrow", to: "defined", syntax: fallback }, [value])],
  )[0];
}

function unpackList(lowering: Lowering, syntax: ts.Node, entries: Entry[], value: Operand): void {
  const list = lowering.value(syntax, { op: "iterate", syntax }, [value]);
  entries.forEach(({ target, fallback, isRest }, k) => {
    if (ts.isOmittedExpression(target)) return;
    assign(lowering, target, () => {
      if (!isRest)
        return withFallback(lowering, getProperty(lowering, target, list, constant(k)), fallback);
      return lowering.value(target, { op: "helper", name: "restFrom", syntax }, [
        list,
        constant(k),
      ]);
    });
  });
}

function unpackObject(
  lowering: Lowering,
  syntax: ts.Node,
  entries: Entry[],
  object: Operand,
): void {
  for (const { target, key, fallback, isRest } of entries) {
    if (isRest) {
      const keys = entries.flatMap((entry) => (entry.key ? [staticKey(entry.key)] : []));
      assign(lowering, target, () =>
        lowering.value(target, { op: "omit", keys, syntax }, [object]),
      );
      continue;
    }
    const name = ts.isComputedPropertyName(key!)
      ? lowerExpression(lowering, key.expression)
      : constant(staticKey(key!));
    assign(lowering, target, () =>
      withFallback(lowering, getProperty(lowering, target, object, name), fallback),
    );
  }
}

export function staticKey(name: ts.PropertyName): string {
  return (
    propertyKey(name) ??
    refuse(
      spanOf(name),
      "a computed key is not supported here",
      "Create the object first, then write `object[key] = value`.",
    )
  );
}

export function lowerAssignment(lowering: Lowering, node: ts.BinaryExpression): Operand {
  const operator = node.operatorToken.getText().slice(0, -1);
  const right = (): Operand => lowerExpression(lowering, node.right);
  if (operator === "") return assign(lowering, node.left, right);
  const place = lowerPlace(lowering, node.left);
  const old = place.read();
  const written = (value: Operand): Operand => (place.write(value), value);
  if (operator === "&&" || operator === "||" || operator === "??")
    return lowerLogical(lowering, node, operator, old, () => written(right()));
  const operand = right();
  return written(lowering.at(node).compute(operator as BinaryOperator, old, operand));
}

export function lowerStep(
  lowering: Lowering,
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
): Operand {
  const place = lowerPlace(lowering, node.operand);
  const old = place.read();
  const next = lowering
    .at(node)
    .compute(node.operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-", old, ONE);
  place.write(next);
  return ts.isPrefixUnaryExpression(node) ? next : old;
}
