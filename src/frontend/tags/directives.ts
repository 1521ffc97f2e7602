// Reads the tags that direct differentiation, in the entry and the user's files that it imports.
import { ts } from "ts-morph";
import { Refusal } from "../../diagnostics.js";
import type { Span } from "../../diagnostics.js";
import { suggestion } from "../../report/suggest.js";
import { declaredFunction, isFunctionWithBody, resolveAlias, unwrap } from "../syntax/nodes.js";
import { tagsOf } from "./comments.js";
import type { Tag, Word } from "./comments.js";

export function invalid(at: Span | undefined, message: string, hint: string): never {
  throw new Refusal({ category: "invalid", message, hint, at });
}

/** The loop or function that a tag stands on; a function may lack a body. */
export function subjectOf({
  on,
}: Tag): ts.IterationStatement | ts.SignatureDeclaration | undefined {
  let node = on;
  while (node && ts.isLabeledStatement(node)) node = node.statement;
  if (node && ts.isVariableStatement(node))
    node = declaredFunction(node.declarationList.declarations[0]);
  if (node && (ts.isPropertyAssignment(node) || ts.isPropertyDeclaration(node)))
    node = node.initializer && unwrap(node.initializer);
  if (!node || ts.isIterationStatement(node, false)) return node;
  if (!ts.isFunctionLike(node)) return undefined;
  const isNamesake = (other: ts.Node): boolean =>
    isFunctionWithBody(other) &&
    other.name?.getText() === (node as ts.SignatureDeclaration).name?.getText();
  const implementation = isFunctionWithBody(node)
    ? node
    : node.parent.forEachChild((other) => (isNamesake(other) ? other : undefined));
  return (implementation ?? node) as ts.SignatureDeclaration;
}

const bySubject = new WeakMap<ts.SourceFile, Map<ts.Node | undefined, Tag[]>>();

export function tagOn(node: ts.Node, name: string): Tag | undefined {
  const file = node.getSourceFile();
  if (!bySubject.has(file)) {
    const found = new Map<ts.Node | undefined, Tag[]>();
    for (const tag of tagsOf(file).tags)
      found.set(subjectOf(tag), [...(found.get(subjectOf(tag)) ?? []), tag]);
    bySubject.set(file, found);
  }
  return bySubject
    .get(file)!
    .get(node)
    ?.find((tag) => tag.name === name);
}

export interface TagArguments {
  readonly words: readonly Word[];
  readonly options: ReadonlyMap<string, Word>;
}

/** The words on the tag's own line, up to ` - `, with those of the form `option=value` apart. */
export function parseTag(tag: Tag, known: readonly string[]): TagArguments {
  const [{ text, at }] = tag.lines;
  const words: Word[] = [];
  const options = new Map<string, Word>();
  // TypeScript counts `{@link name}` as a use, which keeps a private residual from seeming unused.
  const list = text
    .replace(/\s[-–—](?:\s.*)?$/, "")
    .replace(/\{@link(?= )|\}/g, (mark) => " ".repeat(mark.length));
  for (const match of list.matchAll(/([^\s,=:]+)(?:\s*[=:]\s*([^\s,]*))?/g)) {
    const span = {
      file: at.file,
      start: at.start + match.index,
      end: at.start + match.index + match[0].length,
    };
    if (match[2] === undefined) words.push({ text: match[1], at: span });
    else if (known.includes(match[1])) options.set(match[1], { text: match[2], at: span });
    else
      invalid(
        span,
        `\`@${tag.name}\` has no option \`${match[1]}\``,
        known.length > 0 ? suggestion(match[1], known, "options") : "Remove it.",
      );
  }
  return { words, options };
}

export function positiveNumber(word: Word | undefined, isWhole: boolean): number | undefined {
  if (!word) return undefined;
  const value = Number(word.text.replaceAll("_", ""));
  if (value > 0 && (isWhole ? Number.isSafeInteger(value) : Number.isFinite(value))) return value;
  return invalid(
    word.at,
    `\`${word.text}\` is not a positive ${isWhole ? "whole " : ""}number`,
    `Write a number such as ${isWhole ? "20" : "1e-10"}; a description starts with \` - \`.`,
  );
}

/** What a name such as `residual` or `Math.sin` means where `node` stands, before aliases are followed. */
export function symbolNamed(checker: ts.TypeChecker, word: Word, node: ts.Node): ts.Symbol {
  const [first, ...members] = word.text.split(".");
  const meaning = ts.SymbolFlags.Value | ts.SymbolFlags.Alias;
  let symbol = checker.resolveName(first, node, meaning, false);
  for (const member of members)
    symbol = symbol && checker.getTypeOfSymbol(resolveAlias(checker, symbol)).getProperty(member);
  if (symbol) return checker.getExportSymbolOfSymbol(symbol);
  const local = checker
    .getSymbolsInScope(node, meaning)
    .filter((it) => it.declarations?.[0]?.getSourceFile() === node.getSourceFile());
  return invalid(
    word.at,
    `cannot find \`${word.text}\``,
    suggestion(
      word.text,
      local.map((it) => it.name),
      "names here",
    ),
  );
}

export function signatureNamed(
  checker: ts.TypeChecker,
  word: Word,
  node: ts.Node,
): { symbol: ts.Symbol; signature: ts.Signature } {
  const symbol = symbolNamed(checker, word, node);
  const [signature] = checker.getTypeOfSymbol(resolveAlias(checker, symbol)).getCallSignatures();
  if (!signature) invalid(word.at, `\`${word.text}\` is not a function`, "Name a function.");
  return { symbol, signature };
}

/** The function that a tag names. */
export function namedFunction(tag: Tag, { words }: TagArguments): Word {
  if (words.length !== 1)
    invalid(
      words[1]?.at ?? tag.at,
      `\`@${tag.name}\` takes the name of one function`,
      "Write the name after the tag; a description starts with ` - `.",
    );
  return words[0];
}
