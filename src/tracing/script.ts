// The text that a generated module evaluates: the tracer, and the rewritten program.
import path from "node:path";
import vm from "node:vm";
import { build, transform } from "esbuild";
import { PACKAGE_ROOT } from "../files/paths.js";
import { SCRIPT_NAME } from "../runtime/trace/positions.js";
import type { Subject } from "../runtime/trace/program.js";
import { parseScript, SCRIPT_OPTIONS } from "./bundle.js";
import type { Bundle } from "./bundle.js";
import type { Module } from "./modules.js";
import { declarationsFor, LINE_MARK, Rewriter } from "./rewrite.js";

const LOAD_MILLISECONDS = 20_000;

let tracer: Promise<string> | undefined;

/** Declares `$$tracer`, the exports of `src/runtime/trace/index.ts`. */
function tracerText(): Promise<string> {
  return (tracer ??= build({
    entryPoints: [path.join(PACKAGE_ROOT, "src/runtime/trace/index.ts")],
    globalName: "$$tracer",
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    format: "iife",
    target: "es2022",
    bundle: true,
    minify: true,
    lineLimit: 400,
    write: false,
  }).then(
    ({ outputFiles: [{ text }] }) => `var $$tracer = (() => { ${text}return $$tracer; })();`,
  ));
}

/** The lines of rewritten text, and the table that leads from each to its source. */
function mapLines(
  marked: string,
  { originOf }: Bundle,
  own: readonly Module[],
): { code: string; table: object } {
  const files = new Map(own.map(({ label }, k) => [label, k]));
  let last = { file: -1, line: 0 };
  const lines = marked.split("\n");
  const entries = lines.map((text) => {
    const offset = LINE_MARK.exec(text)?.[1];
    const origin = offset === undefined ? undefined : originOf(Number(offset));
    const label = origin?.module.file && origin.module.label;
    if (label && !files.has(label)) files.set(label, files.size);
    const [before, now] = [
      last,
      (last = label ? { file: files.get(label)!, line: origin.line } : { file: -1, line: 0 }),
    ];
    if (now.file !== before.file) return `${now.file.toString(36)}:${now.line.toString(36)}`;
    return now.line === before.line + 1 ? "" : (now.line - before.line).toString(36);
  });
  const code = lines.map((text) => text.replace(LINE_MARK, "")).join("\n");
  return { code, table: { files: [...files.keys()], ownFiles: own.length, lines: entries.join() } };
}

/** Loads the program apart from everything else, to see which texts it makes functions of. */
function textsMadeIntoFunctions(script: string): string[][] {
  const context = { process, Buffer, TextDecoder, TextEncoder, URL, console, global: true };
  const code = `${script}JSON.stringify($$tracer.textsMadeIntoFunctions($$program))`;
  return JSON.parse(
    vm.runInNewContext(code, context, { timeout: LOAD_MILLISECONDS }) as string,
  ) as string[][];
}

async function rewriteFunction(texts: readonly string[]): Promise<string | undefined> {
  const source = `$$made = function anonymous(${texts.slice(0, -1).join()}\n) {\n${texts.at(-1) ?? ""}\n}`;
  const { target, supported } = SCRIPT_OPTIONS;
  // A package may test for a feature with text that is not valid.
  const lowered = await transform(source, { target, supported, logLevel: "silent" }).catch(
    () => undefined,
  );
  if (!lowered) return undefined;
  const rewriter = new Rewriter();
  const code = rewriter
    .rewrite(parseScript(lowered.code.replace("$$made", "var $$$$made")))
    .replace(/\n\0\d+\0/g, "\n");
  return `${JSON.stringify(JSON.stringify(texts))}: ($$helpers, $$globals) => { ${declarationsFor(rewriter.freeNames)} ${code} return $$made; }`;
}

/** The body of a function of `$$links`, which returns what `start` in the tracer does. */
export async function scriptFor(
  bundle: Bundle,
  own: readonly Module[],
  subjects: readonly Subject[],
): Promise<string> {
  const rewriter = new Rewriter();
  const { code, table } = mapLines(rewriter.rewrite(bundle.file), bundle, own);
  const { freeNames } = rewriter;
  const facts = JSON.stringify({ subjects, drawsRandomNumbers: /\brandom\b/.test(code), ...table });
  const opening = await tracerText();
  const declare = (made: readonly string[]): string =>
    `${opening}
var $$program = { ...${facts}, madeFromText: { ${made.join(",\n")} },
mark: () => new Error(), load: function ($$helpers, $$globals) { ${declarationsFor(freeNames)}
${code}
} };
`;
  const texts = freeNames.includes("Function") ? textsMadeIntoFunctions(declare([])) : [];
  const distinct = new Map(texts.map((it) => [JSON.stringify(it), it]));
  const made = await Promise.all([...distinct.values()].map(rewriteFunction));
  return `${declare(made.filter((it) => it !== undefined))}return $$tracer.start($$program, $$links);\n//# sourceURL=${SCRIPT_NAME}`;
}
