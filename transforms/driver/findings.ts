// What files, folders, globs and a tsconfig stand for: sources, and the outputs that lie among them.
import path from "node:path";
import { recordedJob } from "../../src/files/header.js";
import { naturalLanguage } from "../../src/files/outputs.js";
import {
  inLanguage,
  isFile,
  isScript,
  isSource,
  type Language,
  languageOf,
  OUTPUT,
  outputPathFor,
  relativePath,
  sourcesFor,
  statOf,
} from "../../src/files/paths.js";
import { baseOf, isGlob, scriptsMatching } from "../../src/files/search.js";
import { Tsconfigs } from "../../src/files/tsconfigs.js";
import { fileProblem, type Problem } from "../../src/report/problem.js";

/** JavaScript in these is a copy that a build has made, tags and all. */
const BUILD_FOLDER = /(?:^|\/)(?:dist|build|out|coverage)\//;

function notASource(file: string): Problem {
  if (OUTPUT.test(file))
    return fileProblem(file, "This is the name of a generated module.", "Name its source instead.");
  return fileProblem(
    file,
    isFile(file)
      ? "This is not a TypeScript or JavaScript source file."
      : "The file does not exist.",
    "Name a .ts, .tsx, .mts, .cts or JavaScript file, a folder or a glob.",
  );
}

export class Findings {
  /** The sources that were asked for by name. They get TypeScript, as in every release. */
  readonly named = new Set<string>();
  /** The scripts that searches gave, each with the language of a first output. */
  readonly found = new Map<string, Language>();
  /** The paths at or under which a new input may appear. */
  readonly roots: string[] = [];
  readonly problems: Problem[] = [];
  private readonly tsconfigs = new Tsconfigs();

  constructor(private readonly project?: string) {}

  /** Arguments of the command. */
  addArguments(patterns: readonly string[]): void {
    for (const pattern of patterns) {
      const file = path.resolve(pattern);
      if (isGlob(pattern, ".") || statOf(file)?.isDirectory()) this.search(pattern, ".", "ts");
      else if (isSource(file)) this.named.add(file);
      // A shell's `*.ts` brings along declaration files and the outputs of the last run.
      else if (patterns.length > 1 && isScript(file) && isFile(file)) this.found.set(file, "ts");
      else this.missing(notASource(file));
    }
  }

  /** A folder, a glob or a file. What is not found in a folder starts with output in `language`. */
  search(pattern: string, cwd: string, language?: Language): void {
    const root = baseOf(pattern, cwd);
    const scripts = scriptsMatching(pattern, cwd);
    const isFolder = !isGlob(pattern, cwd) && statOf(root)?.isDirectory();
    if (!isGlob(pattern, cwd) && !isFolder && scripts.length === 0)
      return this.missing(notASource(root));
    this.roots.push(root);
    if (!isFolder && !scripts.some(isSource))
      this.problems.push(
        fileProblem(path.resolve(cwd, pattern), "No source file matches this glob."),
      );
    for (const file of scripts) {
      if (!isFolder) this.found.set(file, language ?? naturalLanguage(file));
      else if (!this.isBuilt(file, root)) this.found.set(file, naturalLanguage(file));
    }
  }

  /** What the tsconfig `project` and its references list. */
  searchProject(project: string): void {
    for (const tsconfig of this.tsconfigs.tree(project)) {
      const { file, folder, failure } = tsconfig;
      if (failure !== undefined) {
        this.missing(fileProblem(file, `The project cannot be read: ${failure}`));
        continue;
      }
      this.roots.push(folder, ...tsconfig.roots().filter((root) => !isScript(root)));
      for (const listed of tsconfig.listed()) this.found.set(listed, "ts");
    }
  }

  /** The folder that holds it is watched, for the time when it is mended. */
  private missing(problem: Problem): void {
    this.problems.push(problem);
    this.roots.push(problem.file);
  }

  /** What a compiler emits keeps the tags of its source, and must not pass for one. */
  private isBuilt(script: string, root: string): boolean {
    if (languageOf(script) === "ts") return false;
    if (BUILD_FOLDER.test(relativePath(root, script))) return true;
    if (!isSource(script)) return false;
    const place = outputPathFor(script);
    const output = inLanguage(place, "js");
    return (
      sourcesFor(place).some((other) => languageOf(other) === "ts" && isFile(other)) ||
      (isFile(output) && !recordedJob(output)) ||
      this.tsconfigs.governing(script, this.project)?.lists(script) === false
    );
  }
}
