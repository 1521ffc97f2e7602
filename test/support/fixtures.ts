// Finds the fixtures, and compiles and loads them in this process.
import fs from "node:fs";
import path from "node:path";
import { ts } from "ts-morph";
import { Disk } from "../../src/files/disk.js";
import { withoutChecksum } from "../../src/files/header.js";
import type { Job } from "../../src/files/job.js";
import { findRequests } from "../../src/frontend/tags/requests.js";
import { isError } from "../../src/report/problem.js";
import { formatProblem } from "../../src/report/render.js";
import { Compiler } from "../../transforms/driver/compile.js";
import type { Compilation } from "../../transforms/driver/compile.js";
import { check } from "./check.js";
import type { Callable, Expected } from "./check.js";
import { Modules, ROOT } from "./load.js";
import type { Values } from "./values.js";

export const FIXTURES = path.join(ROOT, "fixtures");
export const STRICT = path.join(FIXTURES, "tsconfig.json");
export const UNCHECKED_INDEX = path.join(FIXTURES, "tsconfig.unchecked.json");

export const outputOf = (source: string) => source.replace(/\.[jt]s$/, ".ad.ts");

export const groups = () =>
  fs
    .readdirSync(FIXTURES, { withFileTypes: true })
    .flatMap((entry) => (entry.isDirectory() ? [entry.name] : []));

/** The fixtures of a group, and the helpers that they import. */
export const sourcesIn = (group: string) =>
  fs
    .readdirSync(path.join(FIXTURES, group))
    .filter((name) => /(?<!\.ad|\.d)\.ts$/.test(name))
    .map((name) => path.join(FIXTURES, group, name));

export const fixturesIn = (group: string) =>
  sourcesIn(group).filter((source) => !path.basename(source).startsWith("_"));

/** The numbers of the lines that end in the comment `// mark`. */
export const markedLines = (source: string, mark: "refused" | "warned") =>
  fs
    .readFileSync(source, "utf8")
    .split("\n")
    .flatMap((line, k) => (line.trimEnd().endsWith(`// ${mark}`) ? [k + 1] : []));

export const isRefusal = (source: string) => markedLines(source, "refused").length > 0;

/** Sources that share one TypeScript program. `texts` stand in for the files of their names. */
export class Batch {
  private readonly compiler: Compiler;
  private readonly jobs: Map<string, Job>;
  private readonly compilations = new Map<string, Promise<Compilation>>();

  constructor(
    sources: readonly string[],
    private readonly texts: ReadonlyMap<string, string> = new Map(),
    project?: string,
  ) {
    const disk = new Disk();
    for (const [file, text] of texts) disk.overlay(file, text);
    this.jobs = new Map(
      sources.map((source) => [source, { source, output: outputOf(source), options: { project } }]),
    );
    this.compiler = new Compiler([...this.jobs.values()], disk);
  }

  compile(source: string): Promise<Compilation> {
    if (!this.compilations.has(source))
      this.compilations.set(source, this.compiler.compile(this.jobs.get(source)!));
    return this.compilations.get(source)!;
  }

  codeList(source: string, pass?: string): Promise<Compilation> {
    return this.compiler.codeList(this.jobs.get(source)!, pass);
  }

  /** The generated module's text, without the line that would differ in every change. A refusal is thrown. */
  async code(source: string): Promise<string> {
    const { code, problems } = await this.compile(source);
    if (code !== undefined) return withoutChecksum(code);
    throw new Error(
      problems
        .filter(isError)
        .map((it) => formatProblem(it))
        .join("\n"),
    );
  }

  /** The generated modules of `sources`, by their paths. */
  async outputs(sources: readonly string[]) {
    const outputs = new Map<string, string>();
    for (const source of sources) outputs.set(outputOf(source), await this.code(source));
    return outputs;
  }

  /** New instances of a source and of its generated module. */
  async load(source: string): Promise<{ original: Values; derived: Values }> {
    const modules = new Modules(new Map(this.texts).set(outputOf(source), await this.code(source)));
    return { original: modules.load(source), derived: modules.load(outputOf(source)) };
  }

  /** Runs the checker on a fixture. */
  async check(source: string) {
    const { original, derived } = await this.load(source);
    const text = this.texts.get(source) ?? fs.readFileSync(source, "utf8");
    const { requests } = findRequests(
      ts.createSourceFile(source, text, ts.ScriptTarget.Latest, true),
    );
    const subject = {
      f: original.f as Callable,
      derived,
      wrt: requests.find(({ name }) => name === "f")?.wrt,
      tolerance: original.tolerance as number | undefined,
    };
    return check(subject, original.points as Values[], original.expected as Expected | undefined);
  }
}

/** Loads `group/name` and its derivatives, for a test that makes calls of its own. */
export async function loadFixture(name: string) {
  const source = path.join(FIXTURES, `${name}.ts`);
  const { original, derived } = await new Batch([source]).load(source);
  return { ...original, ...derived } as Record<string, Callable>;
}
