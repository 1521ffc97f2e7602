// The library that `import … from "adgen"` gives.
import path from "node:path";
import { configFor } from "../../src/files/config.js";
import { Disk } from "../../src/files/disk.js";
import type { Job, Options as JobOptions } from "../../src/files/job.js";
import { outputsAt, placeFor } from "../../src/files/outputs.js";
import { isSource, type Language, LANGUAGES, tsconfigAt } from "../../src/files/paths.js";
import type { Problem } from "../../src/report/problem.js";
import { generate } from "./generate.js";

export type { Mode, Target } from "../../src/frontend/tags/modes.js";
export { formatProblem } from "../../src/report/render.js";
export type { Problem };

export interface Options extends JobOptions {
  /** The language of the output. Default: that of the output that exists, else `ts`. */
  readonly emit?: Language;
}

export interface CompileResult {
  /** The generated module. Absent if there is an error among `problems`. */
  readonly code?: string;
  /** The text of the `.d.ts` file, where the module is JavaScript. */
  readonly declarations?: string;
  readonly problems: readonly Problem[];
}

export interface GenerateResult {
  readonly source: string;
  readonly output: string;
  readonly status: "written" | "unchanged" | "failed";
  readonly problems: readonly Problem[];
}

/** The first is for the output that is asked for. */
function jobsFrom(file: string, { emit, ...options }: Options): Job[] {
  if (!isSource(file))
    throw new TypeError(`${file} is not the name of a TypeScript or JavaScript source.`);
  if (!options.functions?.length && (options.functions ?? options.wrt ?? options.modes)) {
    throw new TypeError("`wrt` and `modes` need `functions`, which must name a function.");
  }
  if (emit !== undefined && !LANGUAGES.includes(emit))
    throw new TypeError('`emit` must be "ts" or "js".');
  const source = path.resolve(file);
  const config = configFor(source);
  const project = options.project && tsconfigAt(options.project);
  const outputs = outputsAt(placeFor(source, config), source, emit ?? config.emit);
  return outputs.map((output) => ({ source, output, options: { ...options, project } }));
}

async function compileOn(disk: Disk, job: Job): Promise<CompileResult> {
  const { Compiler } = await import("./compile.js");
  const { code, declarations, problems } = await new Compiler([job], disk).compile(job);
  return declarations === undefined ? { code, problems } : { code, declarations, problems };
}

/**
 * Compiles `text` as if it were saved as `fileName` (default `input.ts` in the working folder),
 * which decides how its imports and settings are found. Writes nothing.
 */
export async function compileString(
  text: string,
  options: Options & { readonly fileName?: string } = {},
): Promise<CompileResult> {
  const [job] = jobsFrom(options.fileName ?? "input.ts", options);
  const disk = new Disk();
  disk.overlay(job.source, text);
  return compileOn(disk, job);
}

/** Compiles a file. Writes nothing. */
export async function compileFile(file: string, options: Options = {}): Promise<CompileResult> {
  return compileOn(new Disk(), jobsFrom(file, options)[0]);
}

/** Writes the generated module of each file, unless it is fresh. */
export async function generateFiles(
  files: readonly string[],
  options: Options = {},
): Promise<GenerateResult[]> {
  const sources = new Set(files.map((file) => path.resolve(file)));
  const outcomes = await generate([...sources].flatMap((source) => jobsFrom(source, options)));
  return outcomes.map(({ job: { source, output }, status, problems }) => {
    return {
      source,
      output,
      status: status === "written" || status === "unchanged" ? status : "failed",
      problems,
    };
  });
}
