// Finds the generated modules that a file imports, directly or not, without loading the compiler.
// A type checker looks for them before any of them is run, so they must be written up front.
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import type JsTokens from "js-tokens";
import { configFor, standingOptions } from "./config.js";
import { readText } from "./decode.js";
import { Disk } from "./disk.js";
import type { Job } from "./job.js";
import { jobFor, orphanAt } from "./outputs.js";
import { isFile, isInstalled, isScript, isSource, OUTPUT_SPECIFIER, sourcesFor } from "./paths.js";
import { Tsconfigs } from "./tsconfigs.js";

const IMPORT_OPENERS = new Set(["from", "import", "import(", "require("]);

/** A match in a comment only costs a look at one more file, unless it is a generated module. */
function specifiersIn(text: string): string[] {
  const pattern = /(?:from|import|require)\s*(?:\(\s*)?["']([^"'\n]+)["']/g;
  const likely = Array.from(text.matchAll(pattern), (match) => match[1]);
  return /\.ad(?:\.[cm]?[jt]s)?["']/.test(text) ? exactSpecifiersIn(text) : likely;
}

function exactSpecifiersIn(text: string): string[] {
  // Required, not imported: importing CommonJS starts a lexer, and every hooked run would wait.
  const jsTokens = createRequire(import.meta.url)("js-tokens") as typeof JsTokens;
  const specifiers: string[] = [];
  let opener = "";
  for (const { type, value } of jsTokens(text)) {
    if (type === "StringLiteral" && IMPORT_OPENERS.has(opener)) specifiers.push(value.slice(1, -1));
    if (!/Comment|WhiteSpace|LineTerminator/.test(type))
      opener = value === "(" ? `${opener}(` : value;
  }
  return specifiers;
}

/** The script that an import of the path `target` means. */
export function scriptAt(target: string): string | undefined {
  const stem = target.replace(/\.jsx?$/, "");
  const extensions = [".ts", ".tsx", ".js", ".jsx"];
  return [
    target.replace(/\.([cm])js$/, ".$1ts"),
    ...extensions.map((extension) => stem + extension),
    target,
    ...extensions.map((extension) => path.join(target, `index${extension}`)),
  ].find((file) => isScript(file) && isFile(file));
}

export function isPath(specifier: string): boolean {
  return /^\.\.?(?:$|\/)/.test(specifier) || path.isAbsolute(specifier);
}

/**
 * What to ask a resolver about, to learn where `specifier` leads: itself, then the ways to import its
 * source, because a module that has not been generated yet resolves to nothing.
 */
export function probesFor(specifier: string): string[] {
  const sources = sourcesFor(specifier.replace(/\.ad$/, ".ad.ts"));
  return [specifier, ...sources, specifier.replace(OUTPUT_SPECIFIER, "")];
}

/** The job behind `specifier`, given the file that one of its probes resolved to. */
export function jobFromProbe(specifier: string, resolved: string): Job | undefined {
  if (!isSource(resolved)) return jobFor(resolved);
  const ending = specifier.slice(specifier.search(OUTPUT_SPECIFIER));
  return jobFor(resolved.replace(/\.\w+$/, ending));
}

/** Node's own answer, for the `imports` and `exports` of packages. */
function jobByNode(specifier: string, importer: string): Job | undefined {
  const { resolve } = createRequire(importer);
  for (const probe of probesFor(specifier)) {
    try {
      return jobFromProbe(specifier, resolve(probe));
    } catch {
      // The next spelling may be the one that the package knows.
    }
  }
  return undefined;
}

/** Looks at each file once. Make a new one when files may have changed. */
export class ImportScanner {
  private readonly disk = new Disk();
  private readonly tsconfigs = new Tsconfigs(this.disk);
  private readonly direct = new Map<string, { files: string[]; jobs: Job[] }>();

  constructor(private readonly project?: string) {}

  /** The job behind an import, if it is that of a generated module. */
  jobBehind(specifier: string, importer: string): Job | undefined {
    if (!OUTPUT_SPECIFIER.test(specifier)) return undefined;
    const job = this.targetsOf(specifier, importer).map(jobFor).find(Boolean);
    return job ?? (isPath(specifier) ? undefined : jobByNode(specifier, importer));
  }

  /** Passes over the files in `visited`, and adds to it. */
  jobsBelow(entries: readonly string[], visited: Set<string> = new Set()): Job[] {
    const jobs = new Map<string, Job>();
    const pending = [...entries];
    for (const file of pending) {
      if (visited.has(file)) continue;
      visited.add(file);
      const imports = this.importsOf(file);
      pending.push(...imports.files);
      for (const job of imports.jobs) jobs.set(job.output, job);
    }
    return [...jobs.values()];
  }

  importsOf(file: string): { files: string[]; jobs: Job[] } {
    let imports = this.direct.get(file);
    if (imports) return imports;
    this.direct.set(file, (imports = { files: [], jobs: [] }));
    for (const specifier of specifiersIn(readText(file) ?? "")) {
      const job = this.jobBehind(specifier, file);
      const script = job ? undefined : this.targetsOf(specifier, file).map(scriptAt).find(Boolean);
      if (job) imports.jobs.push(job);
      if (script !== undefined && !isInstalled(script) && !orphanAt(script))
        imports.files.push(script);
    }
    return imports;
  }

  private targetsOf(specifier: string, importer: string): string[] {
    if (isPath(specifier)) return [path.resolve(path.dirname(importer), specifier)];
    if (isBuiltin(specifier) || /^adgen(?:$|\/)/.test(specifier)) return [];
    const project = this.project ?? standingOptions(configFor(importer, this.disk)).project;
    return this.tsconfigs.governing(importer, project)?.placesFor(specifier) ?? [];
  }
}
