// Lays a module out as Prettier does, in a fraction of the time. Most generated statements differ
// from others only in their digits, which affect no layout, so Prettier sees each form once.
//
//   t12 = (v7 * 3); t13 = (v8 * 4);   →   t11 = (v1 * 1);   →   t12 = v7 * 3; t13 = v8 * 4;
import * as prettier from "prettier";
import type { OutputLine } from "./source-map.js";

/** Stands for a run of plain statements while Prettier lays out what is around them. */
const STAND_IN = "adgen$run$";
const STAND_INS = /^([ \t]*)adgen\$run\$(\d+);?(?=(\r\n?|\n))/gm;

/** A whole statement without text, blocks, comments or jumps. */
const PLAIN = /^(?!.*(?:\/[/*]|\b(?:break|continue|return)\b))[\w$ ()[\].,+\-*/%=!<>?:&|^~]+;$/;
/** The names and whole numbers that have digits. Those of other numbers may be respelled. */
const NUMBERED = /(?<![\w$.])(?:[a-z][A-Za-z_$]*\d[\w$]*|\d+(?![\w.]))/g;

const MAX_REMEMBERED = 20_000;
/** Laid-out forms by settings and depth. A watcher meets the same ones again. */
const remembered = new Map<string, Map<string, string>>();

const isRemark = (text: string): boolean => text === "" || /^\/\/.*$/.test(text);
const formOf = (text: string): string => text.replace(NUMBERED, (word) => word.replace(/\d/g, "1"));
const numberedIn = (text: string): string[] => text.match(NUMBERED) ?? [];

/** Babel parses in half the time, but TypeScript has the last word on what is valid. */
async function run(code: string, options: prettier.Options): Promise<string> {
  try {
    return await prettier.format(code, { ...options, parser: "babel-ts" });
  } catch {
    return prettier.format(code, { ...options, parser: "typescript" });
  }
}

function takeRuns(lines: readonly OutputLine[]): { frame: string; runs: string[][] } {
  const frame: string[] = [];
  const runs: string[][] = [];
  let open: string[] | undefined;
  let remarks: string[] = [];
  for (const { text, origin } of lines) {
    if (open && isRemark(text)) {
      remarks.push(text);
      continue;
    }
    // Only generated statements have an origin; a copied line may be part of something longer.
    const isPlain = origin !== undefined && PLAIN.test(text);
    const last = frame.at(-1) ?? "";
    if (isPlain && open) open.push(...remarks, text);
    else if (isPlain && (isRemark(last) || /[;{}]$/.test(last)))
      frame.push(`${STAND_IN}${runs.push((open = [text])) - 1};`);
    else {
      frame.push(...remarks, text);
      open = undefined;
    }
    remarks = [];
  }
  return { frame: [...frame, ...remarks].join("\n"), runs };
}

/** Adds the layouts of `forms`, inside `depth` blocks, to `known`. */
async function learn(
  known: Map<string, string>,
  forms: readonly string[],
  depth: number,
  options: prettier.Options,
): Promise<void> {
  const code = "{\n".repeat(depth) + forms.join("\n\n") + "\n}".repeat(depth);
  const lines = (await run(code, { ...options, endOfLine: "lf" })).split("\n");
  const layouts = lines
    .slice(depth, -depth - 1)
    .join("\n")
    .split("\n\n");
  forms.forEach((form, k) => {
    const keepsWords = numberedIn(layouts[k] ?? "").join() === numberedIn(form).join();
    if (layouts.length === forms.length && keepsWords) known.set(form, layouts[k]);
  });
}

function knownFor(depth: number, options: prettier.Options): Map<string, string> {
  const key = JSON.stringify([depth, { ...options, filepath: undefined }]);
  if (!remembered.has(key)) remembered.set(key, new Map());
  return remembered.get(key)!;
}

/** The layout of each run, where each stands at the indentation in `indents`; nothing if one fails. */
async function layOutRuns(
  runs: readonly string[][],
  indents: readonly string[],
  options: prettier.Options,
): Promise<string[] | undefined> {
  const step = options.useTabs ? 1 : (options.tabWidth ?? 2);
  const depths = indents.map((indent) => Math.ceil(indent.length / Math.max(step, 1)));
  const forms = runs.map((texts) => texts.map((text) => (isRemark(text) ? "" : formOf(text))));
  if ([...remembered.values()].reduce((sum, { size }) => sum + size, 0) > MAX_REMEMBERED)
    remembered.clear();
  const known = new Map([...new Set(depths)].map((depth) => [depth, knownFor(depth, options)]));
  for (const [depth, layouts] of known) {
    const wanted = new Set(forms.filter((_, k) => depths[k] === depth).flat());
    const missing = [...wanted].filter((form) => form !== "" && !layouts.has(form));
    if (missing.length > 0) await learn(layouts, missing, depth, options);
    if (missing.some((form) => !layouts.has(form))) return undefined;
  }
  return runs.map((texts, k) => {
    const laidOut = texts.map((text, n) => {
      if (isRemark(text)) return text && indents[k] + text.trimEnd();
      const words = numberedIn(text).reverse();
      return known
        .get(depths[k])!
        .get(forms[k][n])!
        .replace(NUMBERED, () => words.pop()!);
    });
    return laidOut.join("\n").replace(/\n{3,}/g, "\n\n");
  });
}

export async function layOut(
  lines: readonly OutputLine[],
  options: prettier.Options,
): Promise<string> {
  const whole = (): Promise<string> => run(lines.map(({ text }) => text).join("\n"), options);
  if (lines.some(({ text }) => text.includes(STAND_IN))) return whole();
  const { frame, runs } = takeRuns(lines);
  const framed = await run(frame, options);
  const indents = [...framed.matchAll(STAND_INS)].map(([, indent]) => indent);
  const layouts = indents.length === runs.length && (await layOutRuns(runs, indents, options));
  if (!layouts) return whole();
  return framed.replace(STAND_INS, (_match, _indent, k: string, lineEnd: string) =>
    layouts[Number(k)].replaceAll("\n", lineEnd),
  );
}
