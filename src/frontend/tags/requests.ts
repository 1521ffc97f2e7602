// Finds what the user wants differentiated: the tagged functions, or those named in the options.
import { ts } from "ts-morph";
import type { Diagnostic, Span } from "../../diagnostics.js";
import type { Options, Selection } from "../../files/job.js";
import { capitalise } from "../../ir/spelling.js";
import { suggestion } from "../../report/suggest.js";
import { hasModifier } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { argumentsOf, tagsOf } from "./comments.js";
import type { Tag } from "./comments.js";
import { explainMode, isMode, isTarget, MODES, TARGETS } from "./modes.js";
import type { Mode, Target } from "./modes.js";
import { REQUEST_TAGS, SELF } from "./names.js";
import type { FunctionNode, Request } from "./request.js";

/** A function that is declared at the top level of a file, or a method of a class that is. */
interface Candidate {
  readonly name: string;
  readonly declaration: FunctionNode;
  readonly at: Span;
  readonly tags: Tag[];
}

function functionIn(expression: ts.Expression | undefined): FunctionNode | undefined {
  if (!expression) return undefined;
  if (ts.isArrowFunction(expression) || ts.isFunctionExpression(expression)) return expression;
  const isWrapper =
    ts.isParenthesizedExpression(expression) ||
    ts.isAsExpression(expression) ||
    ts.isSatisfiesExpression(expression);
  return isWrapper ? functionIn(expression.expression) : undefined;
}

function candidatesIn(file: ts.SourceFile): Map<string, Candidate> {
  const candidates = new Map<string, Candidate>();
  const add = (name: ts.Node | undefined, declaration: FunctionNode | undefined): void => {
    if (!name || !ts.isIdentifier(name) || !declaration?.body) return;
    candidates.set(name.text, { name: name.text, declaration, at: spanOf(name), tags: [] });
  };
  for (const statement of file.statements) {
    if (ts.isFunctionDeclaration(statement)) add(statement.name, statement);
    if (ts.isClassDeclaration(statement))
      for (const method of statement.members.filter(ts.isMethodDeclaration)) {
        const name = method.body && documentedName(method);
        if (name)
          candidates.set(name, { name, declaration: method, at: spanOf(method.name), tags: [] });
      }
    if (!ts.isVariableStatement(statement)) continue;
    const { flags, declarations } = statement.declarationList;
    if (!(flags & ts.NodeFlags.Const)) continue;
    for (const { name, initializer } of declarations) add(name, functionIn(initializer));
  }
  return candidates;
}

/** The local names that `file` exports. */
function exportedNames(file: ts.SourceFile, candidates: Iterable<Candidate>): Set<string> {
  const names = new Set<string>();
  for (const statement of file.statements) {
    if (ts.isExportAssignment(statement) && ts.isIdentifier(statement.expression)) {
      names.add(statement.expression.text);
    } else if (ts.isExportDeclaration(statement) && !statement.moduleSpecifier) {
      const clause = statement.exportClause;
      const elements = clause && ts.isNamedExports(clause) ? clause.elements : [];
      for (const element of elements) names.add((element.propertyName ?? element.name).text);
    } else if (ts.isExpressionStatement(statement) && ts.isBinaryExpression(statement.expression)) {
      const { left, right } = statement.expression;
      const values = ts.isObjectLiteralExpression(right)
        ? right.properties.map((it) => (ts.isPropertyAssignment(it) ? it.initializer : it))
        : [right];
      if (/^(module\.)?exports\b/.test(left.getText()))
        for (const value of values) names.add(value.getText());
    }
  }
  for (const { name, declaration } of candidates) {
    const owner =
      ts.findAncestor(declaration, ts.isVariableDeclaration) ??
      ts.findAncestor(declaration, ts.isClassDeclaration) ??
      declaration;
    if (
      ts.getCombinedModifierFlags(owner) & ts.ModifierFlags.Export ||
      names.has(name.split(".")[0])
    )
      names.add(name);
  }
  return names;
}

/** The name of the top-level declaration that a comment before `node` documents. */
function documentedName(node: ts.Node | undefined): string | undefined {
  if (!node) return undefined;
  if (ts.isMethodDeclaration(node)) {
    const { parent, name } = node;
    const isTopLevel = ts.isClassDeclaration(parent) && ts.isSourceFile(parent.parent);
    return isTopLevel && parent.name && ts.isIdentifier(name)
      ? `${parent.name.text}.${name.text}`
      : undefined;
  }
  if (ts.isVariableStatement(node)) return documentedName(node.declarationList.declarations[0]);
  const isTopLevel = ts.isVariableDeclaration(node)
    ? ts.isSourceFile(node.parent.parent.parent)
    : ts.isFunctionDeclaration(node) && ts.isSourceFile(node.parent);
  const name = isTopLevel ? ts.getNameOfDeclaration(node as ts.Declaration) : undefined;
  return name && ts.isIdentifier(name) ? name.text : undefined;
}

function misplaced({ name, at }: Tag): Diagnostic {
  return {
    category: "invalid",
    message: `\`@${name}\` would be ignored here: it is not on a named top-level function with a body, or a method of a top-level class.`,
    hint: "Put it directly above `export function name(…) { … }` or `export const name = (…) => …`.",
    at,
  };
}

function modesOf({ tags }: Candidate, selection: Selection, diagnostics: Diagnostic[]): Mode[] {
  const words: readonly { text: string; at?: Span }[] =
    selection.modes?.map((text) => ({ text })) ??
    tags.flatMap((tag) => (tag.name === "differentiable" ? argumentsOf(tag, MODES) : []));
  const modes = new Set<Mode>();
  for (const { text, at } of words) {
    if (isMode(text)) modes.add(text);
    else diagnostics.push({ ...explainMode(text), at });
  }
  return [...modes];
}

function independentsOf(
  candidate: Candidate,
  selection: Selection,
  diagnostics: Diagnostic[],
): string[] | undefined {
  const { declaration } = candidate;
  const own = declaration.parameters.flatMap(({ name }) =>
    ts.isIdentifier(name) && name.text !== "this" ? [name.text] : [],
  );
  const hasSelf =
    ts.isMethodDeclaration(declaration) && !hasModifier(declaration, ts.ModifierFlags.Static);
  const parameters = hasSelf ? [SELF, ...own] : own;
  if (hasSelf && own.includes(SELF)) {
    const message = `A parameter of a differentiated method cannot be called \`${SELF}\`, which names the instance.`;
    diagnostics.push({ category: "invalid", message, hint: "Rename it.", at: candidate.at });
  }
  const tags = candidate.tags.filter(({ name }) => name === "wrt");
  if (!selection.wrt && tags.length === 0) return undefined;
  const written =
    selection.wrt?.map((text) => ({ text, at: candidate.at })) ??
    tags.flatMap((tag) => argumentsOf(tag, parameters));
  const words = written.map((word) =>
    hasSelf && word.text === "this" ? { ...word, text: SELF } : word,
  );
  if (words.length === 0) {
    diagnostics.push({
      category: "invalid",
      message: "`@wrt` names no parameter.",
      hint: "List the independent parameters after it, or remove it to take all that hold numbers.",
      at: tags[0]?.at ?? candidate.at,
    });
  }
  for (const { text, at } of words.filter((word) => !parameters.includes(word.text))) {
    const message = `\`${text}\` is not a parameter of \`${candidate.name}\`.`;
    const hint = suggestion(text, parameters, "named parameters");
    diagnostics.push({ category: "invalid", message, hint, at });
  }
  // In the order of the signature, so that the order of a Jacobian's columns never depends on a tag.
  return parameters.filter((name) => words.some(({ text }) => text === name));
}

/** A function's own tag wins over the option, so that one function can stay out. */
function targetOf({ tags }: Candidate, diagnostics: Diagnostic[]): Target | undefined {
  const [tag, second] = tags.filter(({ name }) => name === "target");
  if (!tag) return undefined;
  const [word] = argumentsOf(tag, TARGETS);
  if (second) {
    const message = "A function can have only one `@target`.";
    diagnostics.push({ category: "invalid", message, hint: "Remove this one.", at: second.at });
  }
  if (isTarget(word?.text)) return word.text;
  diagnostics.push({
    category: "invalid",
    message: word ? `\`${word.text}\` is not a target.` : "`@target` names no target.",
    hint: suggestion(word?.text ?? "", TARGETS, "targets"),
    at: word?.at ?? tag.at,
  });
  return undefined;
}

function chooseNamed(
  candidates: ReadonlyMap<string, Candidate>,
  names: readonly string[],
  diagnostics: Diagnostic[],
): Candidate[] {
  return [...new Set(names)].flatMap((name) => {
    const candidate = candidates.get(name);
    if (candidate) return [candidate];
    const message = `The file declares no top-level function \`${name}\`.`;
    const hint = suggestion(name, [...candidates.keys()], "functions");
    diagnostics.push({ category: "invalid", message, hint });
    return [];
  });
}

function chooseTagged(
  file: ts.SourceFile,
  candidates: ReadonlyMap<string, Candidate>,
  diagnostics: Diagnostic[],
): Candidate[] {
  const exported = exportedNames(file, candidates.values());
  return [...candidates.values()].filter(({ name, tags, at }) => {
    if (tags.length === 0) return false;
    if (!tags.some((tag) => tag.name === "differentiable")) {
      const message = `\`@${tags[0].name}\` would be ignored here: \`${name}\` is not tagged \`@differentiable\`.`;
      const hint =
        "Add `@differentiable` to the same comment. A called function needs neither tag.";
      diagnostics.push({ category: "invalid", message, hint, at: tags[0].at });
      return false;
    }
    if (!exported.has(name)) {
      const message = `\`${name}\` is tagged \`@differentiable\` but is not exported.`;
      const hint = "Export it, or remove the tag: a called function needs none.";
      diagnostics.push({ category: "invalid", message, hint, at });
    }
    return true;
  });
}

/** A method goes by its own name, unless that is taken: then `Spring.energy` gives `springEnergy`. */
function stemOf(name: string, chosen: readonly Candidate[]): string {
  const [owner, method] = name.split(".");
  if (method === undefined) return name;
  const isTaken = chosen.some(
    (other) => other.name !== name && other.name.split(".").at(-1) === method,
  );
  return isTaken
    ? owner.replace(/^./u, (first) => first.toLowerCase()) + capitalise(method)
    : method;
}

/** Only the requests that are free of errors are returned, so the core can report on those too. */
export function findRequests(
  entry: ts.SourceFile,
  selection: Options = {},
): { requests: Request[]; diagnostics: Diagnostic[] } {
  const { tags, diagnostics: spelling } = tagsOf(entry);
  const diagnostics = [...spelling];
  const candidates = candidatesIn(entry);
  for (const tag of tags.filter(({ name }) => REQUEST_TAGS.includes(name))) {
    const candidate = candidates.get(documentedName(tag.on) ?? "");
    if (candidate) candidate.tags.push(tag);
    else if (!selection.functions) diagnostics.push(misplaced(tag));
  }
  const chosen = selection.functions
    ? chooseNamed(candidates, selection.functions, diagnostics)
    : chooseTagged(entry, candidates, diagnostics);
  const requests = chosen.flatMap((candidate): Request[] => {
    const reported = diagnostics.length;
    const modes = modesOf(candidate, selection, diagnostics);
    const wrt = independentsOf(candidate, selection, diagnostics);
    const target = targetOf(candidate, diagnostics) ?? selection.target;
    const { declaration, at } = candidate;
    const name = stemOf(candidate.name, chosen);
    return diagnostics.length > reported ? [] : [{ name, declaration, modes, wrt, target, at }];
  });
  return { requests, diagnostics };
}
