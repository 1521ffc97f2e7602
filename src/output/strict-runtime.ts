// Rewrites copies of the runtime's declarations for projects whose checks are stricter than adgen's.
import { ts } from "ts-morph";

function parse(declaration: string): ts.SourceFile {
  return ts.createSourceFile("runtime.ts", declaration, ts.ScriptTarget.ESNext, true);
}

export function nodesIn<T extends ts.Node>(
  root: ts.Node,
  isWanted: (node: ts.Node) => node is T,
): T[] {
  const found: T[] = [];
  const visit = (node: ts.Node): void => {
    if (isWanted(node)) found.push(node);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return found;
}

type Edit = readonly [start: number, end: number, replacement: string];

function edited(text: string, edits: readonly Edit[]): string {
  const sorted = edits.toSorted(([a], [b]) => a - b);
  const parts = sorted.map(
    ([start, , replacement], k) => text.slice(sorted[k - 1]?.[1] ?? 0, start) + replacement,
  );
  return parts.join("") + text.slice(sorted.at(-1)?.[1] ?? 0);
}

/** A setting of the runtime is a constant where the function that changes it is not copied. */
function withConstants(declarations: readonly string[]): string[] {
  return declarations.map((declaration) =>
    declaration.replace(
      /^ ?let ([\w$]+)(?:(?=.* = )|: (.*);$)/m,
      (whole, name: string, type?: string) => {
        const write = new RegExp(
          `(?<![\\w.]|let )${name}(?: \\S{0,3}= |\\+\\+|--)|(?:\\+\\+|--|\\[)${name}\\b`,
        );
        if (declarations.some((other) => write.test(other))) return whole;
        return type ? `const ${name} = undefined as ${type};` : `const ${name}`;
      },
    ),
  );
}

/** `constructor(readonly a: A) {` is more than a type, so a runtime that only strips types refuses it. */
function withPlainFields(declaration: string): string {
  const file = parse(declaration);
  const edits = nodesIn(file, ts.isConstructorDeclaration).flatMap((constructor): Edit[] => {
    const fields = constructor.parameters.filter((it) => it.modifiers?.length);
    const [first] = constructor.body!.statements;
    const start = first?.getText().startsWith("super(")
      ? first.end
      : constructor.body!.statements.pos;
    return fields.flatMap(({ modifiers, name, type, questionToken, initializer }): Edit[] => {
      const [field, top] = [name.getText(), constructor.parent.members.pos];
      // With no type written, `readonly` would narrow the field to its default.
      const words = modifiers!
        .map((it) => it.getText())
        .filter((word) => type || word !== "readonly")
        .join(" ");
      const typed = type
        ? `: ${questionToken ? `(${type.getText()}) | undefined` : type.getText()}`
        : ` = ${initializer!.getText()}`;
      return [
        [top, top, `\n${words} ${field}${typed};`],
        [modifiers![0].getStart(), name.getStart(), ""],
        [start, start, `\nthis.${field} = ${field};`],
      ];
    });
  });
  return edited(declaration, edits);
}

function isAssigned(node: ts.Node): boolean {
  const { parent } = node;
  return (
    ts.isBinaryExpression(parent) &&
    parent.left === node &&
    parent.operatorToken.kind === ts.SyntaxKind.EqualsToken
  );
}

/** Whether an optional chain already allows for a missing element. */
function mayBeUndefined(node: ts.Expression): boolean {
  const { parent } = node;
  const goesOn = ts.isOptionalChain(parent) && parent.expression === node;
  return goesOn
    ? "questionDotToken" in parent && !!parent.questionDotToken
    : ts.isOptionalChain(node);
}

/** The runtime is written without `noUncheckedIndexedAccess`; `a[i]!` has the type it was checked with. */
function assertElements(declaration: string): string {
  const file = parse(declaration);
  const reads = nodesIn(file, ts.isElementAccessExpression).filter(
    (node) => !isAssigned(node) && !mayBeUndefined(node),
  );
  const bindings = nodesIn(file, ts.isBindingElement).filter(
    (it) => ts.isArrayBindingPattern(it.parent) && !it.initializer && !it.dotDotDotToken,
  );
  return edited(declaration, [
    ...reads.map(({ end }): Edit => [end, end, "!"]),
    ...bindings.map(({ end }): Edit => [end, end, " = undefined!"]),
  ]);
}

/** It is written without `exactOptionalPropertyTypes` too, under which `a?: A` no longer takes `undefined`. */
function widenOptionals(declaration: string): string {
  const isProperty = (node: ts.Node): node is ts.PropertySignature | ts.PropertyDeclaration =>
    ts.isPropertySignature(node) || ts.isPropertyDeclaration(node);
  const edits = nodesIn(parse(declaration), isProperty).flatMap(
    ({ questionToken, type }): Edit[] =>
      questionToken && type
        ? [
            [type.getStart(), type.getStart(), "("],
            [type.end, type.end, ") | undefined"],
          ]
        : [],
  );
  return edited(declaration, edits);
}

export function fitForAnyHost(
  declarations: readonly string[],
  noUncheckedIndexedAccess: boolean,
): string[] {
  const fitted = withConstants(declarations).map(withPlainFields).map(widenOptionals);
  return noUncheckedIndexedAccess ? fitted.map(assertElements) : fitted;
}
