import path from "node:path";
import type { Target } from "../frontend/tags/modes.js";
import type { Mode } from "../frontend/tags/modes.js";
import { readText } from "./decode.js";
import { isFile, outputPathFor, relativePath, sourcesFor } from "./paths.js";

/** What to differentiate, for code that carries no tags. */
export interface Selection {
  /** Differentiate these top-level functions instead of the tagged ones. */
  readonly functions?: readonly string[];
  /** The independent parameters of `functions`. */
  readonly wrt?: readonly string[];
  /** What to generate for `functions`. */
  readonly modes?: readonly Mode[];
}

export interface BuildOptions {
  /** The tsconfig file to honour. Default: the nearest one above the source. */
  readonly project?: string;
  /** Inline the runtime, so that the output does not import adgen. */
  readonly standalone?: boolean;
  /** Append a source map that leads back to the source. */
  readonly sourceMap?: boolean;
  /** Report non-differentiable points and non-finite derivatives at run time. */
  readonly checked?: boolean;
  /** Where the loops of functions without a `@target` tag run. Default: `script`. */
  readonly target?: Target;
}

export interface Options extends Selection, BuildOptions {}

/** One module to generate. Its paths are absolute. */
export interface Job {
  readonly source: string;
  readonly output: string;
  readonly options: Options;
}

/** JSON leaves these two alone, but they end a `//` comment. */
function commentSafeJson(value: unknown): string {
  return JSON.stringify(value).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
}

/** The opening lines of an output. They say all that is needed to generate it again. */
export function headerFor({ source, output, options }: Job): string {
  const folder = path.dirname(output);
  const recorded = commentSafeJson({
    functions: options.functions,
    wrt: options.wrt,
    modes: options.modes,
    project: options.project && relativePath(folder, options.project),
    standalone: options.standalone || undefined,
    sourceMap: options.sourceMap || undefined,
    checked: options.checked || undefined,
    target: options.target === "script" ? undefined : options.target,
  });
  const origin = commentSafeJson(relativePath(folder, source));
  const first = `// Code generated from ${origin} by adgen. Do not edit.\n`;
  return recorded === "{}" ? first : `${first}// Options: ${recorded}\n`;
}

// Other comments may come first: some projects stamp a licence on every file.
const HEADER =
  /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*?\/\/ Code generated from (".*") by adgen\. Do not edit\.\n(?:\/\/ Options: (\{.*\})\n)?/;

/** The job that wrote `output`, or nothing if adgen did not write it. */
export function recordedJob(output: string): Job | undefined {
  try {
    const match = HEADER.exec(readText(output)?.slice(0, 1 << 16) ?? "");
    if (!match) return undefined;
    const folder = path.dirname(output);
    const options = JSON.parse(match[2] ?? "{}") as Options;
    const project = options.project && path.resolve(folder, options.project);
    const source = path.resolve(folder, JSON.parse(match[1]) as string);
    return { source, output, options: { ...options, project } };
  } catch {
    return undefined;
  }
}

/** Not so once the source is gone, or the output has been copied under another name. */
export function isStillWanted({ source, output }: Job): boolean {
  return isFile(source) && path.basename(outputPathFor(source)) === path.basename(output);
}

/**
 * The job that keeps `output` fresh: the one that wrote it, else that of the source beside it.
 * There is none for a module of the user's own that merely has such a name.
 */
export function jobFor(output: string): Job | undefined {
  const recorded = recordedJob(output);
  if (recorded && isStillWanted(recorded)) return recorded;
  if (!recorded && [output, `${output}x`, output.replace(/ts$/, "js")].some(isFile))
    return undefined;
  const source = sourcesFor(output).find(isFile);
  return source === undefined ? undefined : { source, output, options: recorded?.options ?? {} };
}
