// The tags that direct differentiation, carried over to the copy. One that it cannot honour is refused.
import { ts } from "ts-morph";
import { refuse } from "../diagnostics.js";
import type { Diagnostic } from "../diagnostics.js";
import { namedFunction, parseTag, subjectOf, symbolNamed } from "../frontend/tags/directives.js";
import {
  declaredFunction,
  hasModifier,
  isFunctionWithBody,
  nameOf,
} from "../frontend/syntax/nodes.js";
import { tagsOf } from "../frontend/tags/comments.js";
import type { Tag } from "../frontend/tags/comments.js";
import { topStatement } from "./own-files.js";
import type { Edit } from "./slice-text.js";
import type { Slice } from "./slice.js";

/** A rule for what a package exports. `wrap` gives the text of the function with the rule on it. */
export interface ExportRule {
  readonly specifier: string;
  readonly importer: string;
  readonly exported: string;
  readonly wrap: (fn: string) => string;
}

const insertion = (beside: ts.Node, start: number, text: string): Edit => ({
  file: beside.getSourceFile(),
  start,
  text,
});

function cannotHonour({ name, at }: Tag, hint: string): never {
  return refuse(at, `\`@${name}\` cannot be honoured in a function that is traced`, hint);
}

/** Makes every use of the function `fn` one of `wrap(fn)`. */
function wrapping(fn: ts.Node, tag: Tag, wrap: (fn: string) => string): Edit[] {
  const { parent } = fn;
  if (ts.isFunctionDeclaration(fn) && fn.name && (ts.isSourceFile(parent) || ts.isBlock(parent)))
    return [
      insertion(fn, parent.statements[0].getStart(), `${fn.name.text} = ${wrap(fn.name.text)};`),
    ];
  if (ts.isArrowFunction(fn) || ts.isFunctionExpression(fn)) {
    const [before, after] = wrap("\0").split("\0");
    return [insertion(fn, fn.getStart(), before), insertion(fn, fn.end, after)];
  }
  if (!ts.isMethodDeclaration(fn) || !ts.isClassLike(parent) || !ts.isIdentifier(fn.name))
    return cannotHonour(tag, "Put it on a function, or on a public method of a class.");
  const method = `this${hasModifier(fn, ts.ModifierFlags.Static) ? "" : ".prototype"}.${fn.name.text}`;
  return [insertion(fn, fn.end, `static { ${method} = ${wrap(method)}; }`)];
}

export class Directives {
  readonly edits: Edit[] = [];
  readonly exportRules: ExportRule[] = [];
  readonly warnings: Diagnostic[] = [];
  private readonly done = new Set<Tag>();

  /** It adds the rules that the slice needs to it. */
  constructor(private readonly slice: Slice) {
    const tags = slice.files.all.flatMap((file) => tagsOf(file).tags);
    for (let count = -1; count < this.done.size;) {
      count = this.done.size;
      for (const tag of tags) if (!this.done.has(tag) && this.apply(tag)) this.done.add(tag);
    }
  }

  private isInSlice(node: ts.Node | undefined): boolean {
    return node !== undefined && this.slice.statements.has(topStatement(node)!);
  }

  /** Returns whether the tag bears on the slice. */
  private apply(tag: Tag): boolean {
    const subject = subjectOf(tag);
    if (subject && tag.name.endsWith("Of")) return this.applyRule(tag, subject);
    if (!subject || !this.isInSlice(subject)) return false;
    if (tag.name === "passive" && isFunctionWithBody(subject))
      this.edits.push(...wrapping(subject, tag, (fn) => `$$passive(${fn})`));
    else if (tag.name === "fixedPoint" || tag.name === "implicit")
      cannotHonour(tag, "Remove it, so that the iterations themselves are differentiated.");
    else if (tag.name === "checkpoint") {
      const message = "`@checkpoint` saves no memory in a function that is traced";
      this.warnings.push({ category: "warning", message, hint: "Remove it.", at: tag.at });
    }
    return true;
  }

  private applyRule(tag: Tag, rule: ts.Node): boolean {
    const { files } = this.slice;
    const word = namedFunction(tag, parseTag(tag, []));
    const [head, ...members] = word.text.split(".");
    const target = files.aliasChain(symbolNamed(files.checker, word, rule)).at(-1)!;
    const root = symbolNamed(files.checker, { ...word, text: head }, rule);
    const own = target.declarations?.find((it) => files.has(it.getSourceFile()));
    const isUsed = own
      ? this.isInSlice(own)
      : files.usesOf(files.aliasChain(root).at(-1)!).some((it) => this.isInSlice(it));
    if (!isUsed && (own || tag.name !== "partialsOf")) return false;
    if (tag.name !== "partialsOf")
      cannotHonour(tag, "Give the derivatives with `@partialsOf`, or remove the rule.");

    const name = nameOf(rule)!;
    this.slice.add(symbolNamed(files.checker, { ...word, text: name }, rule));
    const key = JSON.stringify(`${name} ${this.done.size}`);
    const wrap = (fn: string): string =>
      `$$ruled(${fn}, (args) => $$userRules[${key}](...args), ${JSON.stringify(word.text)})`;
    this.edits.push(insertion(rule, topStatement(rule)!.end, `;$$userRules[${key}] = ${name};`));

    const body = target.declarations
      ?.map((it) => (ts.isPropertyAssignment(it) ? it.initializer : declaredFunction(it)))
      .find((it) => it && isFunctionWithBody(it));
    const { literal, binding } = files.foreignImportOf(root) ?? {};
    const isExport = binding && members.length === (ts.isNamespaceImport(binding) ? 1 : 0);
    if (own && body) this.edits.push(...wrapping(body, tag, wrap));
    else if (isExport) {
      const isNamed = ts.isImportSpecifier(binding) || ts.isExportSpecifier(binding);
      const exported =
        members[0] ?? (isNamed ? (binding.propertyName ?? binding.name).text : "default");
      this.exportRules.push({
        specifier: literal!.text,
        importer: binding.getSourceFile().fileName,
        exported,
        wrap,
      });
    } else if (!own && members.length > 0) {
      this.slice.add(root);
      const [first] = rule.getSourceFile().statements;
      this.edits.push(insertion(rule, first.getStart(), `${word.text} = ${wrap(word.text)};`));
    } else
      cannotHonour(
        tag,
        `Call \`${word.text}\` from a function of your own, and give that the rule.`,
      );
    return true;
  }
}
