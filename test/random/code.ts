// Program text that remembers its structure, so that parts can be cut out to shrink a failure.

export type ValueSort =
  "number" | "int" | "boolean" | "list" | "typed" | "grid" | "record" | "object";
export type Sort = ValueSort | "statement" | "optional" | "fixed";

export interface Code {
  readonly sort: Sort;
  readonly parts: readonly Part[];
}
export type Part = Code | string | number | readonly Part[];

export const TYPES: Record<ValueSort, string> = {
  number: "number",
  int: "number",
  boolean: "boolean",
  list: "number[]",
  typed: "Float64Array",
  grid: "number[][]",
  record: "Point",
  object: "Cell",
};

/** What any code of a sort can be replaced with. */
const SIMPLEST: Record<Sort, readonly string[]> = {
  number: ["0.7", "x"],
  int: ["1"],
  boolean: ["true", "false"],
  list: ["[0.3, 0.9]"],
  typed: ["Float64Array.of(0.3, 0.9)"],
  grid: ["[[0.3, 0.9], [0.5, 0.2]]"],
  record: ["({ a: 0.3, b: 0.9, items: [0.5, 0.2] })"],
  object: ["new Cell(0.3)"],
  statement: [""],
  optional: [""],
  fixed: [],
};

export const code = (texts: TemplateStringsArray, ...parts: Part[]): Code => ({
  sort: "fixed",
  parts: texts.flatMap((text, k) => (k < parts.length ? [text, parts[k]] : [text])),
});

export const ofSort = (sort: Sort, part: Part): Code => ({ sort, parts: [part] });

export const commas = (parts: readonly Part[]): Part[] =>
  parts.map((part, k) => (k === 0 ? part : [", ", part]));

const childrenOf = (part: Part): readonly Part[] =>
  typeof part !== "object" ? [] : "parts" in part ? part.parts : part;

export function print(part: Part, old?: Code, replacement?: Part): string {
  if (part === old) return print(replacement!);
  if (typeof part !== "object") return String(part);
  return childrenOf(part)
    .map((child) => print(child, old, replacement))
    .join("");
}

export function replace(part: Part, old: Code, replacement: Part): Part {
  if (part === old) return replacement;
  if (typeof part !== "object") return part;
  const parts = childrenOf(part).map((child) => replace(child, old, replacement));
  if (parts.every((child, k) => child === childrenOf(part)[k])) return part;
  return "parts" in part ? { sort: part.sort, parts } : parts;
}

/** Outer ones first. */
export function nodesIn(part: Part): Code[] {
  const below = childrenOf(part).flatMap(nodesIn);
  return typeof part === "object" && "parts" in part && part.sort !== "fixed"
    ? [part, ...below]
    : below;
}

/** The nearest nodes of `sort` below `part`. */
function nearest(part: Part, sort: Sort): Code[] {
  return childrenOf(part).flatMap((child) =>
    typeof child === "object" && "parts" in child && child.sort === sort
      ? [child]
      : nearest(child, sort),
  );
}

/** Shorter things to try in place of `node`. They may leave a name undeclared. */
export function replacementsFor(node: Code): Part[] {
  const inner = nearest(node, node.sort);
  const unwrapped = node.sort === "statement" ? [inner] : inner;
  return [...SIMPLEST[node.sort], ...unwrapped].filter(
    (it) => print(it).length < print(node).length,
  );
}
