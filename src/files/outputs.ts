// Which outputs a source has, and which source an output has.
import fs from "node:fs";
import path from "node:path";
import { fileProblem, type Problem } from "../report/problem.js";
import { shownPath } from "../report/render.js";
import { type Config, configFor, pathIn } from "./config.js";
import { recordedJob } from "./header.js";
import type { Job } from "./job.js";
import {
  folderAround,
  inLanguage,
  isFile,
  isInside,
  isInstalled,
  type Language,
  languageOf,
  LANGUAGES,
  OUTPUT,
  outputPathFor,
  sourcesFor,
  tsconfigsAbove,
} from "./paths.js";
import { baseOf } from "./search.js";

/** Where `file` lands if the folder `from` is moved to `to`. */
export function moved(file: string, from: string, to: string): string {
  return isInside(file, from) ? path.join(to, path.relative(from, file)) : file;
}

function outDirOf(config: Config): { root: string; outDir: string } | undefined {
  if (config.outDir === undefined) return undefined;
  const bases = (config.include ?? ["."]).map((pattern) => baseOf(pattern, config.folder!));
  return { root: folderAround(bases), outDir: pathIn(config, config.outDir) };
}

/** The place of the TypeScript output of `source`, under the configuration. */
export function placeFor(source: string, config: Config): string {
  const layout = outDirOf(config);
  return layout ? moved(outputPathFor(source), layout.root, layout.outDir) : outputPathFor(source);
}

function sourceFor(output: string): string | undefined {
  const layout = outDirOf(configFor(output));
  const places = layout ? [moved(output, layout.outDir, layout.root), output] : [output];
  return places.flatMap(sourcesFor).find(isFile);
}

/** JavaScript with no tsconfig above it is taken to run as it is, and so must its derivatives. */
export function naturalLanguage(source: string): Language {
  return languageOf(source) === "js" && !tsconfigsAbove(source).some(isFile) ? "js" : "ts";
}

/**
 * The outputs of `source` at `place`: the one in the language `asked` for, and any that exists, lest
 * it go stale. With neither, the one in the language `otherwise`.
 */
export function outputsAt(
  place: string,
  source: string,
  asked: Language | undefined,
  otherwise: Language = "ts",
): string[] {
  const existing = LANGUAGES.filter((it) => recordedJob(inLanguage(place, it))?.source === source);
  const languages = new Set([asked ?? existing.at(0) ?? otherwise, ...existing]);
  return [...languages].map((language) => inLanguage(place, language));
}

/** Not so once the source is gone, or the output has been copied under another name. */
export function isStillWanted({ source, output }: Job): boolean {
  const expected = inLanguage(outputPathFor(source), languageOf(output));
  return isFile(source) && path.basename(expected) === path.basename(output);
}

/** The record of `output` if its source is gone, and no other has taken its place. */
export function orphanAt(output: string): Job | undefined {
  const recorded = OUTPUT.test(output) && !isInstalled(output) ? recordedJob(output) : undefined;
  if (!recorded || fs.existsSync(recorded.source)) return undefined;
  return sourceFor(output) === undefined ? recorded : undefined;
}

export function orphanProblem(
  { source, output }: Job,
  category: Problem["category"],
  hint = "Nothing keeps it up to date now. Import the output of the new source, and delete it.",
): Problem {
  const message = `It was generated from ${shownPath(source)}, which is gone.`;
  return { ...fileProblem(output, message, hint), category };
}

/** A workspace package is reached through a link in `node_modules`, which some hosts leave as it is. */
function throughLinks(file: string): string {
  const folder = path.dirname(file);
  if (!isInstalled(file) || !fs.existsSync(folder)) return file;
  return path.join(fs.realpathSync(folder), path.basename(file));
}

/**
 * The job that keeps a generated module fresh: the one that wrote it, else that of its source.
 * `named` is the module's path as an import spells it, with any extension or none. There is no job
 * for an installed module, nor for one of the user's own that merely has such a name.
 */
export function jobFor(named: string): Job | undefined {
  const file = throughLinks(named.replace(/\.ad$/, ".ad.ts"));
  if (!OUTPUT.test(file) || isInstalled(file)) return undefined;
  const [ts, js] = [inLanguage(file, "ts"), inLanguage(file, "js")];
  const spelled = named.endsWith(".ad") ? undefined : languageOf(file);
  const recorded = (spelled === "js" ? [js, ts] : [ts, js]).map(recordedJob).find(Boolean);
  if (!recorded && [ts, `${ts}x`, js].some(isFile)) return undefined;
  const source = recorded && isStillWanted(recorded) ? recorded.source : sourceFor(ts);
  if (source === undefined) return undefined;
  // An import of `.js` may mean either language.
  const isSettled = recorded && (spelled === undefined || recorded.output === js);
  const language = isSettled ? languageOf(recorded.output) : configFor(source).emit;
  const isScript = spelled !== "ts" && (language ?? naturalLanguage(source)) === "js";
  return { source, output: isScript ? js : ts, options: recorded?.options ?? {} };
}
