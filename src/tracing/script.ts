// The text that a generated module evaluates: the tracer, and the rewritten program.
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { CODE_ROOT } from "../files/paths.js";
import { SCRIPT_NAME } from "../runtime/trace/positions.js";
import type { SourceLines } from "../runtime/trace/positions.js";
import type { Program } from "../runtime/trace/program.js";
import type { Bundle } from "./bundle.js";
import type { Module } from "./modules.js";
import { LINE_MARK } from "./rewrite/rewriter.js";
import type { Rewriter } from "./rewrite/rewriter.js";

const TRACER = 'export { start } from "./runtime/trace/index.js";';
const REWRITER = 'export { rewriteFunction } from "./tracing/rewrite/rewriter.js";';

const tracers = new Map<string, Promise<string>>();

/** Declares `$$tracer`, with the `exports` of adgen's own code. */
function tracerText(exports: string): Promise<string> {
  const make = async (): Promise<string> => {
    const { outputFiles } = await build({
      stdin: { contents: exports, resolveDir: path.join(CODE_ROOT, "src") },
      globalName: "$$tracer",
      tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
      format: "iife",
      target: "es2022",
      bundle: true,
      ignoreAnnotations: true,
      minify: true,
      lineLimit: 400,
      write: false,
    });
    return `var $$tracer = (() => { ${outputFiles[0].text}return $$tracer; })();`;
  };
  return tracers.get(exports) ?? tracers.set(exports, make()).get(exports)!;
}

/** The table that leads from each line of rewritten text to its source. */
function sourceLines(
  marked: string,
  { originOf }: Bundle,
  own: readonly Module[],
): Omit<SourceLines, "mark"> {
  const files = new Map(own.map(({ label }, k) => [label, k]));
  let last = { file: -1, line: 0 };
  const entries = marked.split("\n").map((text) => {
    const [mark] = text.matchAll(LINE_MARK);
    const origin = mark && originOf(Number(mark[1]));
    const label = origin?.module.file && origin.module.label;
    if (label && !files.has(label)) files.set(label, files.size);
    const before = last;
    last = label ? { file: files.get(label)!, line: origin.line } : { file: -1, line: 0 };
    if (last.file !== before.file) return `${last.file.toString(36)}:${last.line.toString(36)}`;
    return last.line === before.line + 1 ? "" : (last.line - before.line).toString(36);
  });
  return { files: [...files.keys()], ownFiles: own.length, lines: entries.join() };
}

export interface Script {
  /** The body of a function of `$$links`, which returns what `start` in the tracer does. */
  readonly text: string;
  /** A file of each package that it holds code of, besides those of the bundle. */
  readonly borrowed: readonly string[];
}

export async function scriptFor(
  bundle: Bundle,
  rewritten: Rewriter,
  own: readonly Module[],
  known: Pick<Program, "subjects" | "usedLinks">,
): Promise<Script> {
  const { code, declarations } = rewritten;
  // A program that makes functions from text takes the rewriter along, and with it a parser.
  const makesFunctions =
    rewritten.usesGlobal("Function") && /\bFunction(\)?\(|\.apply\b|\.bind\b)/.test(code);
  const facts = {
    ...known,
    drawsRandomNumbers: /\brandom\b/.test(code),
    ...sourceLines(code, bundle, own),
  };
  const text = `${await tracerText(TRACER + (makesFunctions ? REWRITER : ""))}
return $$tracer.start({ ...${JSON.stringify(facts)}, rewriteFunction: $$tracer.rewriteFunction,
mark: () => new Error(), load: function ($$helpers, $$globals) { ${declarations}
${code.replace(LINE_MARK, "")}
} }, $$links);
//# sourceURL=${SCRIPT_NAME}`;
  return {
    text,
    borrowed: makesFunctions ? [createRequire(import.meta.url).resolve("acorn")] : [],
  };
}
