// Turns the command's files, folders, globs and --project into jobs.
import path from "node:path";
import { globSync, isDynamicPattern } from "tinyglobby";
import { readText } from "../src/files/decode.js";
import { type Job, type Options, recordedJob } from "../src/files/header.js";
import {
  commonFolder,
  isFile,
  isScript,
  isSource,
  OUTPUT,
  outputPathFor,
  relativePath,
  statOf,
} from "../src/files/paths.js";
import { tsconfigTree } from "../src/files/tsconfig-tree.js";
import { mayRequestDerivatives } from "../src/frontend/tags/names.js";
import { fileProblem, messageOf, type Problem } from "../src/report/problem.js";

export interface Inputs {
  readonly jobs: readonly Job[];
  /** The sources that a search took for tagged. It is no error if they turn out not to be. */
  readonly searched: ReadonlySet<string>;
  /** The folders in which a new input may appear. */
  readonly folders: readonly string[];
  readonly problems: readonly Problem[];
}

/** The folder that holds all that `pattern` can match. */
function baseOf(pattern: string): string {
  const parts = pattern.split("/");
  const firstDynamic = parts.findIndex((part) => part !== "" && isDynamicPattern(part));
  return path.resolve(
    firstDynamic < 0 ? pattern : `${parts.slice(0, firstDynamic).join("/") || "."}/`,
  );
}

function search(
  patterns: readonly string[],
  cwd: string,
  ignore: readonly string[] = [],
): string[] {
  const found = globSync([...patterns], {
    cwd,
    absolute: true,
    ignore: ["**/node_modules/**", ...ignore],
  });
  return found
    .map((file) => path.resolve(file))
    .filter(isSource)
    .sort();
}

/** What a tsconfig and its references list, and the folders that they draw on. */
function searchProject(project: string): { files: string[]; folders: string[] } {
  const files: string[] = [];
  const folders = [path.dirname(project)];
  for (const { path: file, config } of tsconfigTree(project)) {
    const folder = path.dirname(file);
    const include = config.include ?? (config.files ? [] : ["**/*"]);
    const isListed = (name: string): boolean =>
      config.compilerOptions?.allowJs || /tsx?$/.test(name);
    files.push(...(config.files ?? []).map((name) => path.resolve(folder, name)).filter(isSource));
    files.push(...search(include, folder, config.exclude).filter(isListed));
    folders.push(
      ...include.map((pattern) => baseOf(`${relativePath(".", folder) || "."}/${pattern}`)),
    );
  }
  return { files, folders };
}

function notASource(file: string): Problem {
  return OUTPUT.test(file)
    ? fileProblem(file, "This is the name of a generated module.", "Name its source instead.")
    : fileProblem(
        file,
        isFile(file)
          ? "This is not a TypeScript or JavaScript source file."
          : "The file does not exist.",
        "Name a .ts, .tsx, .mts, .cts or JavaScript file, a folder or a glob.",
      );
}

export function findInputs(patterns: readonly string[], options: Options, outDir?: string): Inputs {
  const named: string[] = [];
  const found: string[] = [];
  const folders: string[] = [];
  const problems: Problem[] = [];
  for (const pattern of patterns) {
    const target = path.resolve(pattern);
    const stats = statOf(target);
    if (stats?.isDirectory()) {
      folders.push(target);
      // Not JavaScript: what `tsc` emits keeps the tags of its source.
      found.push(...search(["**/*.{ts,tsx,mts,cts}"], target));
    } else if (!stats && isDynamicPattern(pattern)) {
      const matches = search([pattern], process.cwd());
      if (matches.length === 0)
        problems.push(fileProblem(target, "No source file matches this glob."));
      folders.push(path.isAbsolute(pattern) ? baseOf(pattern) : baseOf(`./${pattern}`));
      found.push(...matches);
    } else if (isSource(target)) named.push(target);
    // A shell's `*.ts` brings along declaration files and the outputs of the last run.
    else if (patterns.length === 1 || !isScript(target) || !stats)
      problems.push(notASource(target));
  }
  if (patterns.length === 0 && options.project !== undefined) {
    try {
      const project = searchProject(options.project);
      folders.push(...project.folders);
      found.push(...project.files);
    } catch (error) {
      problems.push(
        fileProblem(options.project, `The project cannot be read: ${messageOf(error)}`),
      );
    }
  }

  const root = commonFolder([...folders, ...named.map((file) => path.dirname(file))]);
  const isNamed = new Set(named);
  const searched = new Set<string>();
  const jobs = [...new Set([...named, ...found])].flatMap((source): Job[] => {
    const beside = outputPathFor(source);
    const output =
      outDir === undefined ? beside : path.resolve(outDir, path.relative(root, beside));
    if (isNamed.has(source) || options.functions) return [{ source, output, options }];
    const earlier = recordedJob(output);
    const isTagged = mayRequestDerivatives(readText(source) ?? "");
    if (earlier?.source !== source) {
      if (isTagged) searched.add(source);
      return isTagged ? [{ source, output, options }] : [];
    }
    // Its output must not go stale unnoticed, whether it came from --function or a tag now gone.
    const { functions, wrt, modes } = isTagged ? options : earlier.options;
    return [{ source, output, options: { ...options, functions, wrt, modes } }];
  });
  return { jobs, searched, folders, problems };
}
