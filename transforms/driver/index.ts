// The library that `import … from "adgen"` gives.
import path from "node:path";
import { Disk } from "../../src/files/disk.js";
import type { Job, Options } from "../../src/files/header.js";
import { isSource, outputPathFor, tsconfigAt } from "../../src/files/paths.js";
import type { Problem } from "../../src/report/problem.js";
import { generate } from "./generate.js";

export type { Mode, Target } from "../../src/frontend/tags/modes.js";
export { formatProblem } from "../../src/report/render.js";
export type { Options, Problem };

export interface CompileResult {
  /** The generated module. Absent if there is an error among `problems`. */
  readonly code?: string;
  readonly problems: readonly Problem[];
}

export interface GenerateResult {
  readonly source: string;
  readonly output: string;
  readonly status: "written" | "unchanged" | "failed";
  readonly problems: readonly Problem[];
}

function jobFrom(file: string, options: Options): Job {
  if (!isSource(file))
    throw new TypeError(`${file} is not the name of a TypeScript or JavaScript source.`);
  if (!options.functions?.length && (options.functions ?? options.wrt ?? options.modes)) {
    throw new TypeError("`wrt` and `modes` need `functions`, which must name a function.");
  }
  const source = path.resolve(file);
  const project = options.project && tsconfigAt(options.project);
  return { source, output: outputPathFor(source), options: { ...options, project } };
}

async function compileOn(disk: Disk, job: Job): Promise<CompileResult> {
  const { Compiler } = await import("./compile.js");
  const { code, problems } = await new Compiler([job], disk).compile(job);
  return { code, problems };
}

/**
 * Compiles `text` as if it were saved as `fileName` (default `input.ts` in the working folder),
 * which decides how its imports and settings are found. Writes nothing.
 */
export async function compileString(
  text: string,
  options: Options & { readonly fileName?: string } = {},
): Promise<CompileResult> {
  const job = jobFrom(options.fileName ?? "input.ts", options);
  const disk = new Disk();
  disk.overlay(job.source, text);
  return compileOn(disk, job);
}

/** Compiles a file. Writes nothing. */
export async function compileFile(file: string, options: Options = {}): Promise<CompileResult> {
  return compileOn(new Disk(), jobFrom(file, options));
}

/** Writes the generated module beside each file, unless it is fresh. */
export async function generateFiles(
  files: readonly string[],
  options: Options = {},
): Promise<GenerateResult[]> {
  const sources = new Set(files.map((file) => path.resolve(file)));
  const outcomes = await generate([...sources].map((source) => jobFrom(source, options)));
  return outcomes.map(({ job: { source, output }, status, problems }) => {
    return {
      source,
      output,
      status: status === "written" || status === "unchanged" ? status : "failed",
      problems,
    };
  });
}
