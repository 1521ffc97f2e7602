// The one function that `verify` and `graph` look at.
import { ts } from "ts-morph";
import { Refusal } from "../../src/diagnostics.js";
import { Disk } from "../../src/files/disk.js";
import type { Job } from "../../src/files/job.js";
import { ImportScanner } from "../../src/files/imports.js";
import { Linker } from "../../src/frontend/link/linker.js";
import type { SourceProgram } from "../../src/frontend/load/source.js";
import type { Mode } from "../../src/frontend/tags/modes.js";
import { Catalogue } from "../../src/frontend/specialise/state/catalogue.js";
import { isError, type Problem } from "../../src/report/problem.js";
import { Compiler } from "../../transforms/driver/compile.js";
import { prepare, type Prepared } from "../../transforms/passes/prepare.js";
import { type Exports, Loader } from "./loader.js";

/** Ends the command with these problems. */
export class Failure extends Error {
  constructor(readonly problems: readonly Problem[]) {
    super(problems[0].message);
  }
}

export interface Subject {
  readonly prepared: Prepared;
  readonly isMethod: boolean;
  readonly warnings: readonly Problem[];
  /** Runs the source, and a module with these modes that is never written. */
  load(modes: readonly Mode[]): Promise<{ original: Exports; derived: Exports }>;
}

export async function subjectOf(job: Job): Promise<Subject> {
  const upstream = new ImportScanner(job.options.project).jobsBelow([job.source]);
  const compiler = new Compiler([job, ...upstream], new Disk());
  let found: { source: SourceProgram; isMethod: boolean; prepared?: Prepared } | undefined;
  const { problems } = await compiler.run(job, ({ source, requests, diagnostics }) => {
    const names = requests.map(({ name }) => `\`${name}\``).join(", ");
    if (requests.length > 1)
      throw new Refusal({
        category: "invalid",
        message: `This command takes one function, and there are several: ${names}.`,
        hint: "Choose one with --function.",
      });
    const catalogue = new Catalogue(new Linker(source));
    const isMethod = ts.isMethodDeclaration(requests[0].declaration);
    found = { source, isMethod, prepared: prepare(catalogue, requests[0], diagnostics, () => {}) };
    return undefined;
  });
  if (!found?.prepared || problems.some(isError)) throw new Failure(problems);
  const { source, isMethod, prepared } = found;

  const codeOf = async (wanted: Job): Promise<string> => {
    const { code, problems } = await compiler.compile(wanted);
    if (code === undefined) throw new Failure(problems);
    return code;
  };
  const load: Subject["load"] = async (modes) => {
    const generated = new Map<string, string>();
    for (const other of upstream) generated.set(other.output, await codeOf(other));
    const code = await codeOf({ ...job, options: { ...job.options, modes } });
    const loader = new Loader(source.program.getCompilerOptions(), generated, job.options.project);
    return { original: loader.load(job.source), derived: loader.run(job.output, code) };
  };
  return { prepared, isMethod, warnings: problems, load };
}
