// Finds adgen's tags in comments. TypeScript's own JSDoc parser will not do: it drops the very
// tags that need a message, those in other kinds of comment and those that stand on nothing.
import { ts } from "ts-morph";
import type { Diagnostic, Span } from "../../diagnostics.js";
import { closestName } from "../../report/suggest.js";
import { spanOf } from "../syntax/spans.js";
import { isTarget } from "./modes.js";
import { TAG_NAMES } from "./names.js";

export interface Word {
  readonly text: string;
  readonly at: Span;
}

export interface Tag {
  readonly name: string;
  readonly at: Span;
  /** The text up to the next tag, line by line, without the comment's margin. */
  readonly lines: readonly Word[];
  /** The outermost node that the comment stands before. */
  readonly on: ts.Node | undefined;
}

export interface FileTags {
  /** Those that are spelt right and stand in a doc comment. */
  readonly tags: readonly Tag[];
  readonly diagnostics: readonly Diagnostic[];
}

interface Comment {
  readonly start: number;
  readonly end: number;
  readonly on: ts.Node | undefined;
}

function commentsOf(file: ts.SourceFile): Comment[] {
  const comments = new Map<number, Comment>();
  const collect = (position: number, on?: ts.Node): void => {
    const note = (start: number, end: number): void => {
      if (!comments.get(start)?.on) comments.set(start, { start, end, on });
    };
    ts.forEachTrailingCommentRange(file.text, position, note);
    ts.forEachLeadingCommentRange(file.text, position, note);
  };
  // An explicit stack, because a long sum is a tree deep enough to overflow the call stack.
  const pending: ts.Node[] = [file];
  const enter = (node: ts.Node): void => {
    if (ts.isJsxText(node)) return;
    collect(node.pos, node);
    collect(node.end);
    pending.push(node);
  };
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (ts.isJsxElement(node) || ts.isJsxFragment(node)) continue;
    ts.forEachChild(node, enter, (list) => {
      collect(list.pos);
      list.forEach(enter);
    });
  }
  return [...comments.values()].sort((a, b) => a.start - b.start);
}

/** Every `@word` of a comment outside backticks. In prose, only one that starts a line counts. */
function tagsIn(comment: Comment, whole: Span, isDoc: boolean): Tag[] {
  const text = whole.file.text.slice(comment.start, comment.end).replace(/\*+\/$/, "");
  const span = (start: number, length: number): Span => {
    const offset = comment.start + start;
    return { file: whole.file, start: offset, end: offset + length };
  };
  const pattern = isDoc
    ? /```[^]*?```|`[^`\n]*`|(?<=[\s*])@([\p{L}\d_-]+)/gu
    : /^[^\S\n]*[/*]*[^\S\n]*@([\p{L}\d_-]+)/gmu;
  const found = [...text.matchAll(pattern)].filter((match) => match[1] !== undefined);
  return found.map((match, index) => {
    const end = match.index + match[0].length;
    let lineStart = end;
    const rest = text.slice(end, found[index + 1]?.index).split("\n");
    const lines = rest.map((line) => {
      const content = line.replace(/^\s*\**/, "");
      const at = span(lineStart + line.length - content.length, content.length);
      lineStart += line.length + 1;
      return { text: content, at };
    });
    const name = match[1];
    return { name, at: span(end - name.length - 1, name.length + 1), lines, on: comment.on };
  });
}

function misspelling(tag: Tag, meant: string, neighbours: readonly Tag[]): Diagnostic {
  // A distant likeness to a minor tag may be another tool's tag.
  const certain =
    meant === "differentiable" ||
    meant.toLowerCase() === tag.name.toLowerCase() ||
    neighbours.some(({ name }) => name === "differentiable");
  return {
    category: certain ? "invalid" : "warning",
    message: `\`@${tag.name}\` is not a tag of adgen and would be ignored.`,
    hint: `Did you mean \`@${meant}\`?`,
    at: tag.at,
  };
}

/** Other tools have a `@target` too. Ours names a target, or stands beside `@differentiable`. */
function isOwnTarget(tag: Tag, neighbours: readonly Tag[]): boolean {
  const words = wordsIn(tag.lines[0]);
  if (isTarget(words[0]?.text)) return true;
  const isBeside = neighbours.some(({ name }) => name === "differentiable");
  return tag.name === "target" && words.length <= 1 && isBeside;
}

function scan(file: ts.SourceFile): FileTags {
  const tags: Tag[] = [];
  const diagnostics: Diagnostic[] = [];
  const whole = spanOf(file);
  for (const comment of file.text.includes("@") ? commentsOf(file) : []) {
    const isDoc = file.text.startsWith("/**", comment.start);
    const candidates = tagsIn(comment, whole, isDoc);
    for (const tag of candidates) {
      const meant = closestName(tag.name, TAG_NAMES);
      if (meant === undefined || (meant === "target" && !isOwnTarget(tag, candidates))) continue;
      if (!isDoc) {
        diagnostics.push({
          category: "warning",
          message: `\`@${tag.name}\` is ignored here: tags count only in a \`/** … */\` comment.`,
          hint: `Write \`/** @${meant} */\`.`,
          at: tag.at,
        });
      } else if (meant === tag.name) tags.push(tag);
      else diagnostics.push(misspelling(tag, meant, candidates));
    }
  }
  return { tags, diagnostics };
}

const scanned = new WeakMap<ts.SourceFile, FileTags>();

export function tagsOf(file: ts.SourceFile): FileTags {
  let result = scanned.get(file);
  if (!result) scanned.set(file, (result = scan(file)));
  return result;
}

function wordsIn(line: Word): Word[] {
  const list = line.text.replace(/\s[-–—](?:\s.*)?$/, "");
  return Array.from(list.matchAll(/[^\s,]+/g), ({ 0: text, index }) => {
    const start = line.at.start + index;
    return { text, at: { file: line.at.file, start, end: start + text.length } };
  });
}

/**
 * The names listed after a tag, with or without commas; ` - ` starts a description. The list runs
 * on to a further line if that line reads as a list, not as a sentence.
 */
export function argumentsOf(tag: Tag, known: readonly string[]): Word[] {
  const words: Word[] = [];
  for (const [index, line] of tag.lines.entries()) {
    const next = wordsIn(line);
    const continues =
      index === 0 ||
      tag.lines[index - 1].text.trimEnd().endsWith(",") ||
      /^\s*,?\s*[\p{ID_Continue}$-]+(?:\s*,\s*[\p{ID_Continue}$-]+)*\s*,?\s*$/u.test(line.text) ||
      (next.length > 0 && next.every(({ text }) => closestName(text, known)));
    if (!continues) break;
    words.push(...next);
  }
  return words;
}
