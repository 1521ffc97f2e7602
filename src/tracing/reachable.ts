// The code of a bundle that a call may reach, judged by names alone. It serves warnings only.
import type { AnyNode } from "acorn";
import { childrenOf, unwrap } from "./rewrite/roles.js";

function nameIn(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === "MemberExpression") return nameIn(node.property);
  if (node?.type === "Literal") return typeof node.value === "string" ? node.value : undefined;
  return node?.type === "Identifier" || node?.type === "PrivateIdentifier" ? node.name : undefined;
}

/** The bundler wraps a function in a call that keeps its name. */
function isFunction(given: AnyNode | null | undefined): boolean {
  const node = given && unwrap(given);
  if (node?.type === "CallExpression") return nameIn(node.callee) === "__name";
  return node?.type === "FunctionExpression" || node?.type === "ArrowFunctionExpression";
}

/** The name by which alone the function that `node` defines can be called. */
function definedBy(node: AnyNode): string | undefined {
  switch (node.type) {
    case "FunctionDeclaration":
      return nameIn(node.id);
    case "VariableDeclarator":
      return isFunction(node.init) ? nameIn(node.id) : undefined;
    case "MethodDefinition":
    case "Property": {
      const name = isFunction(node.value) && !node.computed ? nameIn(node.key) : undefined;
      // Constructors and the wrappers of modules run without being named.
      return name === "constructor" || name?.includes(":") ? undefined : name;
    }
    case "AssignmentExpression": {
      const isNamed = !(node.left.type === "MemberExpression" && node.left.computed);
      const isCode = isFunction(node.right) || node.right.type === "Identifier";
      return isNamed && isCode ? nameIn(node.left) : undefined;
    }
    default:
      return undefined;
  }
}

/** Yields what runs as `program` loads, and each function whose name is mentioned in what it yields. */
export function* reachableNodes(program: AnyNode): Generator<AnyNode> {
  const mentioned = new Set<string>();
  const waiting = new Map<string, AnyNode[]>();
  const pending = [program];
  const enter = (node: AnyNode): void =>
    childrenOf(node, "operand").forEach(({ child }) => pending.push(child));
  for (let node = pending.pop(); node; node = pending.pop()) {
    const defined = definedBy(node);
    if (defined !== undefined && !mentioned.has(defined)) {
      if (!waiting.get(defined)?.push(node)) waiting.set(defined, [node]);
      continue;
    }
    if (node.type === "ExpressionStatement" && isFunction(node.expression)) continue;
    yield node;
    enter(node);
    const name = nameIn(node);
    if (name === undefined || mentioned.has(name)) continue;
    mentioned.add(name);
    waiting.get(name)?.forEach(enter);
  }
}
