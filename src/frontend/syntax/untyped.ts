// The type of a parameter that plain JavaScript leaves open, read off the way it is used.
import { ts } from "ts-morph";
import { forEachNode, isFunctionWithBody, isReference, isWrapper, symbolOf } from "./nodes.js";

/** What is known of a value: that it is computed with, or what is known of its items. */
interface Usage {
  isNumber?: boolean;
  items?: Usage;
  /** It is used as neither a number nor an array. */
  isOther?: boolean;
}

const MAX_DEPTH = 4;
const ARITHMETIC = /^([-+*/%<>]|\*\*)=?$/;
const VISITS_ITEMS = /^(map|forEach|filter|some|every|find|findIndex|flatMap)$/;

export function typeOfParameter(
  checker: ts.TypeChecker,
  parameter: ts.ParameterDeclaration,
): ts.Type {
  const declared = checker.getTypeAtLocation(parameter);
  if (
    !(declared.flags & ts.TypeFlags.Any) ||
    !/\.[cm]?jsx?$/.test(parameter.getSourceFile().fileName)
  )
    return declared;
  const usage: Usage = {};
  new UsageFinder(checker).ofName(parameter.name, usage, 0);
  // The checker has had this method from its first release, but does not declare it.
  const arrayOf = (checker as unknown as { createArrayType(items: ts.Type): ts.Type })
    .createArrayType;
  const convert = ({ isNumber, items, isOther }: Usage): ts.Type | undefined => {
    if (isOther || (isNumber && items)) return undefined;
    const inner = items && convert(items);
    return items ? inner && arrayOf(inner) : isNumber ? checker.getNumberType() : undefined;
  };
  return convert(usage) ?? declared;
}

class UsageFinder {
  private readonly seen = new Map<ts.Node, Set<Usage>>();

  constructor(private readonly checker: ts.TypeChecker) {}

  ofName(name: ts.BindingName, usage: Usage, depth: number): void {
    const seen = this.seen.get(name) ?? new Set();
    if (seen.has(usage) || depth > MAX_DEPTH) return;
    this.seen.set(name, seen.add(usage));
    if (ts.isObjectBindingPattern(name)) return void (usage.isOther = true);
    if (ts.isArrayBindingPattern(name)) {
      for (const it of name.elements.filter(ts.isBindingElement))
        if (it.dotDotDotToken) this.ofName(it.name, usage, depth);
        else this.ofName(it.name, (usage.items ??= {}), depth + 1);
      return;
    }
    const symbol = this.checker.getSymbolAtLocation(name);
    forEachNode(ts.findAncestor(name, isFunctionWithBody)!, (node) => {
      if (isReference(node) && node.text === name.text && symbolOf(this.checker, node) === symbol)
        this.ofValue(node, usage, depth);
    });
  }

  private ofValue(node: ts.Node, usage: Usage, depth: number): void {
    const { parent } = node;
    const items = (): Usage => (usage.items ??= {});
    if (isWrapper(parent) || (ts.isConditionalExpression(parent) && parent.condition !== node))
      this.ofValue(parent, usage, depth);
    else if (ts.isBinaryExpression(parent)) {
      const isText = [parent.left, parent.right].some(
        (it) => this.checker.getTypeAtLocation(it).flags & ts.TypeFlags.StringLike,
      );
      const operator = parent.operatorToken.getText();
      const isGiven =
        operator === "=" &&
        parent.left === node &&
        this.checker.getTypeAtLocation(parent.right).flags & ts.TypeFlags.NumberLike;
      usage.isNumber ||= (ARITHMETIC.test(operator) && !isText) || Boolean(isGiven);
    } else if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent))
      usage.isNumber ||= parent.operator !== ts.SyntaxKind.ExclamationToken;
    else if (ts.isVariableDeclaration(parent)) this.ofName(parent.name, usage, depth);
    else if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer))
      this.ofName(parent.initializer.declarations[0].name, items(), depth + 1);
    else if (ts.isElementAccessExpression(parent)) {
      if (parent.expression !== node) usage.isNumber = true;
      else if (ts.isStringLiteralLike(parent.argumentExpression)) usage.isOther = true;
      else this.ofValue(parent, items(), depth + 1);
    } else if (ts.isPropertyAccessExpression(parent)) this.ofMember(parent, usage, depth);
    else if (ts.isSpreadElement(parent)) this.ofValue(parent, items(), depth + 1);
    else if (ts.isCallExpression(parent) || ts.isNewExpression(parent))
      this.ofArgument(parent, node, usage, depth);
  }

  private ofMember(node: ts.PropertyAccessExpression, usage: Usage, depth: number): void {
    const { text } = node.name;
    if (!(text in [])) return void (usage.isOther ||= !(text in Number.prototype));
    const items = (usage.items ??= {});
    const [callback] = ts.isCallExpression(node.parent) ? node.parent.arguments : [];
    const position = VISITS_ITEMS.test(text) ? 0 : text.startsWith("reduce") ? 1 : -1;
    const parameter =
      callback && isFunctionWithBody(callback) ? callback.parameters[position] : undefined;
    if (parameter) this.ofName(parameter.name, items, depth + 1);
    if (/^(slice|filter|sort|reverse)$/.test(text)) this.ofValue(node.parent, usage, depth);
  }

  private ofArgument(
    call: ts.CallExpression | ts.NewExpression,
    node: ts.Node,
    usage: Usage,
    depth: number,
  ): void {
    if (call.expression === node) return void (usage.isOther = true);
    const callee = this.checker.getResolvedSignature(call)?.declaration;
    const parameter =
      callee && isFunctionWithBody(callee)
        ? callee.parameters[call.arguments!.indexOf(node as ts.Expression)]
        : undefined;
    const expected = this.checker.getContextualType(node as ts.Expression);
    const isNumber = (type: ts.Type | undefined): boolean =>
      ((type?.flags ?? 0) & ts.TypeFlags.NumberLike) !== 0;
    if (isNumber(expected) || /^Math\./.test(call.expression.getText())) usage.isNumber = true;
    else if (isNumber(expected?.getNumberIndexType())) (usage.items ??= {}).isNumber = true;
    else if (parameter && !parameter.dotDotDotToken) this.ofName(parameter.name, usage, depth);
  }
}
