// The comments by which an output says how it was made, and that nobody has changed it since.
import path from "node:path";
import { configFor, standingOptions } from "./config.js";
import { readText } from "./decode.js";
import { hashOf } from "./disk.js";
import type { Job, Options } from "./job.js";
import { languageOf, relativePath } from "./paths.js";
import { Tsconfigs } from "./tsconfigs.js";

/** JSON leaves these two alone, but they end a `//` comment. */
function commentSafeJson(value: unknown): string {
  return JSON.stringify(value).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");
}

/** The options that make a difference. So every way to ask for one module gives the same bytes. */
function departures({ source, output, options }: Job): object {
  const standing = standingOptions(configFor(source));
  const [standalone, sourceMap, checked, target] = (
    ["standalone", "sourceMap", "checked", "target"] as const
  ).map((key) => (options[key] === standing[key] ? undefined : options[key]));
  const tsconfigs = new Tsconfigs();
  const project =
    options.project &&
    tsconfigs.governing(source, options.project) !== tsconfigs.governing(source, standing.project)
      ? relativePath(path.dirname(output), options.project)
      : undefined;
  // This tells the output from what `tsc` makes of a TypeScript output, header and all.
  const emit = languageOf(output) === "js" ? "js" : undefined;
  const { functions, wrt, modes } = options;
  return { functions, wrt, modes, project, standalone, sourceMap, checked, target, emit };
}

/** The opening lines of an output. With the configuration, they are all it takes to make it again. */
export function headerFor(job: Job): string {
  const recorded = commentSafeJson(departures(job));
  const origin = commentSafeJson(relativePath(path.dirname(job.output), job.source));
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
    const { emit = "ts", ...options } = JSON.parse(match[2] ?? "{}") as Options & { emit?: string };
    if (emit !== languageOf(output)) return undefined;
    const project = options.project && path.resolve(folder, options.project);
    const source = path.resolve(folder, JSON.parse(match[1]) as string);
    return { source, output, options: { ...options, project } };
  } catch {
    return undefined;
  }
}

const CHECKSUM = /^\/\/ Checksum: (\S+)\n(?=(?:\/\/# .*\n)?(?![^]))/m;

function checksumOf(code: string): string {
  return hashOf(code.replace(/\r\n?/g, "\n")).slice(0, 12);
}

/** `code`, then its checksum, then `last`: a source map has to end the file. */
export function sealed(code: string, last?: string): string {
  const lineEnd = /\r\n$|\r$/.exec(code)?.[0] ?? "\n";
  const tail = last === undefined ? "" : last + lineEnd;
  return `${code}// Checksum: ${checksumOf(code + tail)}${lineEnd}${tail}`;
}

export function withoutChecksum(text: string): string {
  return text.replace(CHECKSUM, "");
}

/** Whether `file` is still as adgen wrote it, but for its line ends. */
export function isIntact(file: string): boolean {
  const text = readText(file) ?? "";
  return CHECKSUM.exec(text)?.[1] === checksumOf(withoutChecksum(text));
}
