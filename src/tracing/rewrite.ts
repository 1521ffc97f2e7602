// Rewrites a bundle so that its operators accept boxed numbers. All else stays the JavaScript it was.
//
//   if (v[i]) sum += x * 2;   →   if ($$truthy($$get(v, i))) sum = $$add(sum, $$mul(x, 2));
//
// The bundler has already lowered `?.` and `||=`. Each of the variables `$$o`, `$$k` and `$$v` is read
// straight after it is set, so one of each serves the whole program.
import { ts } from "ts-morph";
import { isAssigned, isAssignmentOperator, isReference, unwrap } from "../frontend/syntax/nodes.js";
import { ARRAY_METHODS } from "../runtime/trace/array-methods.js";

const { SyntaxKind: Kind } = ts;

const ARITHMETIC: Record<string, string> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "%": "rem",
  "**": "pow",
};
const WITHOUT_DERIVATIVE = /^([<>]=?|[&|^]|<<|>>>?)$/;
const EQUALITY = /^[!=]==?$/;
/** The properties under which a built-in that has a stand-in is found. */
const BUILT_IN_NAMES = new Set([...ARRAY_METHODS.keys(), "apply", "constructor", "from", "is"]);

/** Starts each line of the result, with the offset in the bundle that the line comes from. */
export const LINE_MARK = /^\0(\d+)\0/;

const operatorOf = (node: ts.BinaryExpression): string =>
  ts.tokenToString(node.operatorToken.kind)!;

/** Whether an expression is never a number at all. */
function isNeverNumber(given: ts.Expression): boolean {
  const node = unwrap(given);
  if (ts.isBinaryExpression(node)) {
    const operator = operatorOf(node);
    if (operator === "&&" || operator === "||") return [node.left, node.right].every(isNeverNumber);
    return /^([<>]=?|[!=]==?|in|instanceof)$/.test(operator);
  }
  if (ts.isPrefixUnaryExpression(node)) return node.operator === Kind.ExclamationToken;
  return (
    ts.isStringLiteralLike(node) ||
    ts.isTypeOfExpression(node) ||
    ts.isVoidExpression(node) ||
    [Kind.NullKeyword, Kind.TrueKeyword, Kind.FalseKeyword].includes(node.kind)
  );
}

const isNeverBox = (node: ts.Expression): boolean =>
  ts.isNumericLiteral(node) || isNeverNumber(node);

function isDiscarded(node: ts.Node): boolean {
  const { parent } = node;
  return (
    ts.isExpressionStatement(parent) || (ts.isForStatement(parent) && parent.incrementor === node)
  );
}

function isTested(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isForStatement(parent) || ts.isConditionalExpression(parent))
    return parent.condition === node;
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === Kind.ExclamationToken;
  return (
    (ts.isIfStatement(parent) || ts.isWhileStatement(parent) || ts.isDoStatement(parent)) &&
    parent.expression === node
  );
}

/** Whether a box there is only compared as it stands, or taken as a size. */
function needsValue(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isSwitchStatement(parent) || ts.isCaseClause(parent)) return parent.expression === node;
  if (ts.isBinaryExpression(parent))
    return operatorOf(parent) === "instanceof" && parent.left === node;
  const isCall = ts.isNewExpression(parent) || ts.isCallExpression(parent);
  return (
    isCall &&
    parent.arguments?.length === 1 &&
    parent.arguments[0] === node &&
    ts.isIdentifier(parent.expression) &&
    /^Array\d*$/.test(parent.expression.text)
  );
}

/** An access that the helpers carry out: by a computed key, or to a length that may be an array's. */
function computedAccess(node: ts.Node): ts.AccessExpression | undefined {
  const isComputed =
    ts.isElementAccessExpression(node) ||
    (ts.isPropertyAccessExpression(node) && node.name.text === "length" && isAssigned(node));
  return isComputed && node.expression.kind !== Kind.SuperKeyword ? node : undefined;
}

export class Rewriter {
  private readonly declared = new Set<string>([
    "arguments",
    "eval",
    "undefined",
    "NaN",
    "Infinity",
  ]);
  private readonly mentioned = new Set<string>();
  private sites = 0;
  private source = "";

  /** The globals and helpers that the rewritten texts use. */
  get freeNames(): string[] {
    return [...this.mentioned].filter((name) => !this.declared.has(name)).sort();
  }

  rewrite(file: ts.SourceFile): string {
    this.source = file.text;
    return this.copy(file);
  }

  private helper(name: string, ...args: (string | ts.Expression)[]): string {
    this.mentioned.add(`$$${name}`);
    return `$$${name}(${args.map((arg) => (typeof arg === "string" ? arg : this.operand(arg))).join(", ")})`;
  }

  private operand(node: ts.Expression): string {
    const isSequence = ts.isBinaryExpression(node) && node.operatorToken.kind === Kind.CommaToken;
    return isSequence ? `(${this.text(node)})` : this.text(node);
  }

  /** Punctuation and keywords, without comments and indentation. */
  private between(start: number, end: number): string {
    const text = this.source.slice(start, end);
    if (!/[\n/]/.test(text)) return text;
    return text.replace(/\/\/.*|\/\*[^]*?\*\//g, " ").replace(/\s*\n\s*/g, `\n\0${end}\0`);
  }

  /** `node` with its children rewritten. */
  private copy(node: ts.Node): string {
    let position = ts.isSourceFile(node) ? 0 : node.getStart();
    if (ts.isToken(node)) return this.source.slice(position, node.end);
    let text = "";
    node.forEachChild((child) => {
      if (child.pos === child.end) return;
      text += this.between(position, child.getStart()) + this.text(child);
      position = child.end;
    });
    return text + this.between(position, node.end);
  }

  private text(node: ts.Node): string {
    if (ts.isIdentifier(node)) this.noteName(node);
    if (!ts.isExpression(node)) return this.copy(node);
    const text = this.expression(node) ?? this.copy(node);
    if (ts.isNewExpression(node.parent) && node.parent.expression === node) return `(${text})`;
    const helper = isNeverBox(node)
      ? undefined
      : isTested(node)
        ? "truthy"
        : needsValue(node) && "unbox";
    return helper ? this.helper(helper, ts.isBinaryExpression(node) ? `(${text})` : text) : text;
  }

  private noteName(name: ts.Identifier): void {
    const { parent } = name;
    const isBinding =
      ts.isVariableDeclaration(parent) ||
      ts.isParameter(parent) ||
      ts.isBindingElement(parent) ||
      ts.isFunctionDeclaration(parent) ||
      ts.isFunctionExpression(parent) ||
      ts.isClassLike(parent);
    if (isBinding && parent.name === name) this.declared.add(name.text);
    else if (isReference(name)) this.mentioned.add(name.text);
  }

  private expression(node: ts.Expression): string | undefined {
    if (ts.isBinaryExpression(node)) return this.binary(node);
    if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
      return this.unary(node);
    if (ts.isTypeOfExpression(node)) return this.helper("typeOf", node.expression);
    if (ts.isCallExpression(node)) return this.call(node);
    if (ts.isDeleteExpression(node.parent)) return undefined;
    const access = computedAccess(node);
    if (access && isAssigned(node)) return `${this.helper("place", ...this.partsOf(access))}.value`;
    if (access) return this.helper("get", ...this.partsOf(access));
    const mayBeBuiltIn = ts.isPropertyAccessExpression(node) && BUILT_IN_NAMES.has(node.name.text);
    const isCallee = ts.isCallExpression(node.parent) && node.parent.expression === node;
    return mayBeBuiltIn && !isCallee && !isAssigned(node)
      ? this.helper("standIn", this.copy(node))
      : undefined;
  }

  private partsOf(access: ts.AccessExpression): [object: string, key: string] {
    const object = this.operand(access.expression);
    const isNamed = ts.isPropertyAccessExpression(access);
    return [object, isNamed ? `"${access.name.text}"` : this.operand(access.argumentExpression)];
  }

  private call({ expression: callee, arguments: args }: ts.CallExpression): string | undefined {
    const access = computedAccess(callee);
    if (access) {
      const [object, key] = this.partsOf(access);
      return this.helper("invoke", `$$o = ${object}`, this.helper("get", "$$o", key), ...args);
    }
    if (!ts.isPropertyAccessExpression(callee) || !BUILT_IN_NAMES.has(callee.name.text))
      return undefined;
    if (callee.expression.kind === Kind.SuperKeyword) return undefined;
    return this.helper(
      "invoke",
      `$$o = ${this.operand(callee.expression)}`,
      `$$o.${callee.name.text}`,
      ...args,
    );
  }

  /** Stores what `update` makes of the text that reads `target`, whose parts are evaluated once. */
  private update(given: ts.Expression, update: (old: string) => string): string {
    const target = unwrap(given);
    const access = computedAccess(target);
    if (access) {
      const [object, key] = this.partsOf(access);
      return this.helper(
        "set",
        `$$o = ${object}`,
        `$$hold($$o, ${key})`,
        update(this.helper("get", "$$o", "$$k")),
      );
    }
    if (ts.isPropertyAccessExpression(target) && target.expression.kind !== Kind.SuperKeyword) {
      const { expression, name } = target;
      return `(($$o = ${this.operand(expression)}).${name.text} = ${update(`$$o.${name.text}`)})`;
    }
    return `(${this.text(target)} = ${update(this.text(target))})`;
  }

  private unary(node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): string | undefined {
    const { operator, operand } = node;
    if (operator === Kind.ExclamationToken || isNeverBox(operand)) return undefined;
    if (operator === Kind.MinusToken) return this.helper("neg", operand);
    if (operator === Kind.PlusToken) return this.helper("toNumeric", operand);
    if (operator === Kind.TildeToken) return `~${this.helper("plain", operand)}`;
    const by = operator === Kind.PlusPlusToken ? "1" : "-1";
    if (ts.isPrefixUnaryExpression(node) || isDiscarded(node))
      return this.update(operand, (old) => this.helper("step", old, by));
    return this.helper(
      "recall",
      this.update(operand, (old) => this.helper("step", this.helper("remember", old), by)),
    );
  }

  private operate(operator: string, left: string | ts.Expression, right: ts.Expression): string {
    if (operator in ARITHMETIC) return this.helper(ARITHMETIC[operator], left, right);
    const plain = (it: string | ts.Expression): string =>
      typeof it !== "string" && ts.isNumericLiteral(it) ? this.text(it) : this.helper("plain", it);
    return `${plain(left)} ${operator} ${plain(right)}`;
  }

  private binary(node: ts.BinaryExpression): string | undefined {
    const { left, right } = node;
    const operator = operatorOf(node);
    if (operator === "=") {
      const access = computedAccess(unwrap(left));
      return access && this.helper("set", ...this.partsOf(access), right);
    }
    if (isAssignmentOperator(node.operatorToken.kind))
      return this.update(left, (old) => this.operate(operator.slice(0, -1), old, right));
    if (operator in ARITHMETIC || WITHOUT_DERIVATIVE.test(operator))
      return this.operate(operator, left, right);
    if (operator === "in" && !isNeverBox(left) && !ts.isPrivateIdentifier(left))
      return this.helper("has", left, right);
    if (EQUALITY.test(operator)) {
      const isStrict = operator.length === 3;
      const isPlain = (it: ts.Expression): boolean =>
        isStrict ? isNeverNumber(it) : it.kind === Kind.NullKeyword || ts.isTypeOfExpression(it);
      if (isPlain(left) || isPlain(right)) return undefined;
      const test = this.helper(isStrict ? "same" : "alike", left, right, String(this.sites++));
      return operator.startsWith("!") ? `!${test}` : test;
    }
    if ((operator !== "&&" && operator !== "||") || isNeverBox(left)) return undefined;
    const test = this.helper("truthy", `$$v = ${this.operand(left)}`);
    const other = this.operand(right);
    return operator === "&&" ? `(${test} ? ${other} : $$v)` : `(${test} ? $$v : ${other})`;
  }
}

/** Declares what rewritten code uses, given the tracer's `$$helpers` and `$$globals`. */
export function declarationsFor(freeNames: readonly string[]): string {
  const helpers = freeNames.filter((name) => name.startsWith("$$"));
  const globals = freeNames.filter((name) => !name.startsWith("$$"));
  return [
    `var { ${helpers.map((name) => `${name.slice(2)}: ${name}`).join(", ")} } = $$helpers`,
    `{ ${globals.join(", ")} } = $$globals`,
    "$$o, $$k, $$v, $$hold = (object, key) => (($$o = object), ($$k = key));",
  ].join(", ");
}
