// What a node of JavaScript stands for in its parent, and what its form says of its value.
import type { AnyNode } from "acorn";

export type Role =
  | "operand"
  | "name" // of a property or a label
  | "binding" // it is declared
  | "target" // it is assigned to
  | "test" // only its truth counts
  | "value" // it is compared as it stands, or taken as a size
  | "discarded"
  | "constructor"
  | "place"; // it is called or deleted, so it must stay the access that it is

const PATTERNS = /^(ArrayPattern|ObjectPattern|RestElement|ParenthesizedExpression)$/;

function roleOf(parent: AnyNode, key: string, outer: Role): Role {
  const isInPattern = outer === "binding" || outer === "target";
  if (key === "key" || key === "property")
    return "computed" in parent && parent.computed ? "operand" : "name";
  if (key === "label" || key === "meta") return "name";
  if (key === "id" || key === "params" || key === "param") return "binding";
  if (key === "tag") return "place";
  if (key === "discriminant") return "value";
  if (key === "test") return parent.type === "SwitchCase" ? "value" : "test";
  if (key === "update" || parent.type === "ExpressionStatement") return "discarded";
  switch (parent.type) {
    case "Property":
      return isInPattern ? outer : "operand";
    case "AssignmentPattern":
      return key === "left" ? outer : "operand";
    case "AssignmentExpression":
    case "ForInStatement":
    case "ForOfStatement":
      return key === "left" ? "target" : "operand";
    case "UnaryExpression":
      return parent.operator === "delete" ? "place" : parent.operator === "!" ? "test" : "operand";
    case "BinaryExpression":
      return key === "left" && parent.operator === "instanceof" ? "value" : "operand";
    case "CallExpression":
    case "NewExpression": {
      if (key === "callee") return parent.type === "NewExpression" ? "constructor" : "place";
      // The bundler numbers a package's own alias of a global.
      const isArray = parent.callee.type === "Identifier" && /^Array\d*$/.test(parent.callee.name);
      return isArray && parent.arguments.length === 1 ? "value" : "operand";
    }
    default:
      return PATTERNS.test(parent.type) && (isInPattern || outer === "place") ? outer : "operand";
  }
}

/** In the order of the text. `role` is that of `node` itself. */
export function childrenOf(node: AnyNode, role: Role): { child: AnyNode; role: Role }[] {
  const children: { child: AnyNode; role: Role }[] = [];
  for (const [key, held] of Object.entries(node)) {
    if (typeof held !== "object" || (key === "key" && "shorthand" in node && node.shorthand))
      continue;
    for (const child of Array.isArray(held) ? held : [held])
      if (child?.type) children.push({ child, role: roleOf(node, key, role) });
  }
  return children.sort((a, b) => a.child.start - b.child.start);
}

export const unwrap = (node: AnyNode): AnyNode =>
  node.type === "ParenthesizedExpression" ? unwrap(node.expression) : node;

export function isNeverNumber(given: AnyNode): boolean {
  const node = unwrap(given);
  switch (node.type) {
    case "Literal":
      return typeof node.value !== "number";
    case "LogicalExpression":
      return isNeverNumber(node.left) && isNeverNumber(node.right);
    case "BinaryExpression":
      return /^([<>]=?|[!=]==?|in|instanceof)$/.test(node.operator);
    case "UnaryExpression":
      return !/^[-+~]$/.test(node.operator);
    default:
      return /^(TemplateLiteral|SpreadElement|PrivateIdentifier)$/.test(node.type);
  }
}

export const isNeverBox = (node: AnyNode): boolean =>
  node.type === "Literal" || isNeverNumber(node);
