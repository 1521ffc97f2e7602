// From a source file to the text of its generated module. Importing this loads the whole compiler,
// which takes most of a second, so everything else imports it on demand.
import { Refusal } from "../../src/diagnostics.js";
import type { Diagnostic } from "../../src/diagnostics.js";
import type { Disk, Observations } from "../../src/files/disk.js";
import { headerFor } from "../../src/files/header.js";
import type { Job } from "../../src/files/header.js";
import { sourceLoader } from "../../src/frontend/load/project.js";
import type { LoadedSource } from "../../src/frontend/load/project.js";
import type { SourceProgram } from "../../src/frontend/load/source.js";
import { tagsOf } from "../../src/frontend/tags/comments.js";
import { isTarget, TARGETS } from "../../src/frontend/tags/modes.js";
import type { Request } from "../../src/frontend/tags/request.js";
import { findRequests } from "../../src/frontend/tags/requests.js";
import { forgetSettings, format } from "../../src/output/format.js";
import { sourceMapComment } from "../../src/output/source-map.js";
import type { OutputLine } from "../../src/output/source-map.js";
import { inlineRuntime } from "../../src/output/standalone.js";
import { toProblem } from "../../src/report/locate.js";
import { isError, messageOf } from "../../src/report/problem.js";
import type { Problem } from "../../src/report/problem.js";
import { suggestion } from "../../src/report/suggest.js";
import { differentiate, printCodeList } from "../pipeline.js";

export { PASS_NAMES } from "../pipeline.js";

export interface Compilation {
  /** Absent after an error. */
  readonly code?: string;
  readonly problems: readonly Problem[];
  /** A line for each function that asks for WebAssembly, which says what went there. */
  readonly notes?: readonly string[];
  /** The file asks for no derivatives. That is an error unless the caller decides otherwise. */
  readonly untagged: boolean;
  readonly observations: Observations;
}

const NO_TAG: Diagnostic = {
  category: "invalid",
  message: "No function is tagged `@differentiable`.",
  hint: "Write `/** @differentiable */` above an exported function, or name one with --function.",
};

function fromException(error: unknown): Diagnostic {
  if (error instanceof Refusal) return error.diagnostic;
  const stack = process.env.ADGEN_DEBUG === "1" && error instanceof Error ? error.stack : undefined;
  return {
    category: "internal",
    message: stack ?? messageOf(error).split("\n")[0],
    hint: "This is a bug in adgen. Please report it with the source; ADGEN_DEBUG=1 shows the stack.",
  };
}

/** The options of the library and the plugin may come from plain JavaScript. */
function checkTarget(target: string | undefined): void {
  if (target === undefined || isTarget(target)) return;
  const hint = suggestion(String(target), TARGETS, "targets");
  throw new Refusal({ category: "invalid", message: `\`${target}\` is not a target.`, hint });
}

/** A called function can carry tags too. Its file may not be the user's to change, so only warn. */
function tagWarnings({ source, ownFiles }: LoadedSource): Diagnostic[] {
  return ownFiles
    .filter((file) => file !== source?.entry)
    .flatMap((file) => tagsOf(file).diagnostics)
    .map((diagnostic) => ({ ...diagnostic, category: "warning" }));
}

function inReadingOrder(problems: Problem[]): Problem[] {
  const files = [...new Set(problems.map(({ file }) => file))];
  const last = Number.MAX_SAFE_INTEGER;
  return problems.sort(
    (a, b) =>
      files.indexOf(a.file) - files.indexOf(b.file) ||
      (a.line ?? last) - (b.line ?? last) ||
      (a.column ?? 0) - (b.column ?? 0),
  );
}

/** Reports into `diagnostics`; returns nothing if there is an error among them. */
type Backend = (
  source: SourceProgram,
  requests: readonly Request[],
  diagnostics: Diagnostic[],
  observations: Observations,
) => Promise<string | undefined> | string | undefined;

/** Compiles any of `jobs`, one at a time, against one view of the files. */
export class Compiler {
  private load?: (job: Job) => LoadedSource;
  private readonly settingsForgotten = forgetSettings();

  constructor(
    private readonly jobs: readonly Job[],
    private readonly disk: Disk,
  ) {}

  async compile(job: Job): Promise<Compilation> {
    const notes: string[] = [];
    const compilation = await this.run(job, (source, requests, diagnostics, observations) => {
      const result = differentiate(source, requests, job.options.checked);
      diagnostics.push(...result.diagnostics);
      if (diagnostics.some(isError)) return undefined;
      notes.push(...result.notes);
      const body = job.options.standalone
        ? inlineRuntime(result.lines, source.noUncheckedIndexedAccess)
        : result.lines;
      const credits = source.packages.credits(job.source).map((line) => `// ${line}\n`);
      return this.finish(job, [{ text: headerFor(job) + credits.join("") }, ...body], observations);
    });
    return { ...compilation, notes };
  }

  /** The code list in place of the module. */
  codeList(job: Job, after?: string): Promise<Compilation> {
    return this.run(job, (source, requests, diagnostics) => {
      const result = printCodeList(source, requests, after);
      diagnostics.push(...result.diagnostics);
      return diagnostics.some(isError) ? undefined : result.text;
    });
  }

  /** Runs `backend` on the functions that `job` asks for. */
  async run(job: Job, backend: Backend): Promise<Compilation> {
    const diagnostics: Diagnostic[] = [];
    let observations: Observations = new Map();
    let code: string | undefined;
    try {
      checkTarget(job.options.target);
      const loaded = (this.load ??= sourceLoader(this.jobs, this.disk))(job);
      observations = loaded.observations;
      diagnostics.push(...loaded.diagnostics);
      if (loaded.source) {
        const { requests, diagnostics: found } = findRequests(loaded.source.entry, job.options);
        diagnostics.push(...found);
        if (requests.length > 0) {
          diagnostics.push(...tagWarnings(loaded));
          code = await backend(loaded.source, requests, diagnostics, observations);
        } else if (!found.some(isError)) diagnostics.push(NO_TAG);
      }
    } catch (error) {
      diagnostics.push(fromException(error));
    }
    const problems = inReadingOrder(
      diagnostics.map((diagnostic) => toProblem(diagnostic, job.source)),
    );
    return { code, problems, untagged: diagnostics.includes(NO_TAG), observations };
  }

  private async finish(
    job: Job,
    lines: readonly OutputLine[],
    seen: Observations,
  ): Promise<string> {
    await this.settingsForgotten;
    const code = await format(lines, job.output, this.disk, seen);
    if (!job.options.sourceMap) return code;
    return (
      code + sourceMapComment(lines, code, job.output) + (code.endsWith("\r\n") ? "\r\n" : "\n")
    );
  }
}
