// From a source file to the text of its generated module. Importing this loads the whole compiler,
// which takes most of a second, so everything else imports it on demand.
import { Refusal } from "../../src/diagnostics.js";
import type { Diagnostic } from "../../src/diagnostics.js";
import { configFor, configured } from "../../src/files/config.js";
import type { Disk, Observations } from "../../src/files/disk.js";
import { headerFor } from "../../src/files/header.js";
import type { Job } from "../../src/files/job.js";
import { sourceLoader } from "../../src/frontend/load/project.js";
import type { LoadedSource } from "../../src/frontend/load/project.js";
import { findRequests } from "../../src/frontend/tags/requests.js";
import { isTarget, TARGETS } from "../../src/frontend/tags/modes.js";
import type { Request } from "../../src/frontend/tags/request.js";
import type { SourceProgram } from "../../src/frontend/load/source.js";
import { tagsOf } from "../../src/frontend/tags/comments.js";
import { forgetSettings } from "../../src/output/prettier-settings.js";
import { toProblem } from "../../src/report/locate.js";
import { isError, messageOf } from "../../src/report/problem.js";
import type { Problem } from "../../src/report/problem.js";
import { suggestion } from "../../src/report/suggest.js";
import { printCodeList } from "../pipeline.js";
import { differentiateOrTrace } from "../trace/fallback.js";
import { moduleText } from "./module-text.js";

export { PASS_NAMES } from "../pipeline.js";

export interface Compilation {
  /** Absent after an error. */
  readonly code?: string;
  /** The text of the `.d.ts` file, where the output is JavaScript. */
  readonly declarations?: string;
  readonly problems: readonly Problem[];
  /** A line for each function that is traced or asks for WebAssembly, which says why or what went there. */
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

/** One run of the compiler on one job. */
interface Unit extends LoadedSource {
  /** With all its options. */
  readonly job: Job;
  readonly source: SourceProgram;
  readonly requests: readonly Request[];
  readonly diagnostics: Diagnostic[];
}

/** Reports into the unit's `diagnostics`; returns nothing if there is an error among them. */
type Backend = (unit: Unit) => Promise<Product | undefined> | Product | undefined;
type Product = Pick<Compilation, "code" | "declarations" | "notes">;

/** Compiles any of `jobs`, one at a time, against one view of the files. */
export class Compiler {
  private load?: ReturnType<typeof sourceLoader>;
  private readonly settingsForgotten = forgetSettings();

  constructor(
    private readonly jobs: readonly Job[],
    private readonly disk: Disk,
  ) {}

  compile(asked: Job): Promise<Compilation> {
    return this.run(asked, async (unit) => {
      const { job, source, requests, diagnostics, observations } = unit;
      const {
        lines,
        notes,
        diagnostics: found,
      } = await differentiateOrTrace(source, requests, job.options.checked);
      diagnostics.push(...found, ...lines.flatMap(({ text }) => unit.faultOfImport?.(text) ?? []));
      if (diagnostics.some(isError)) return undefined;
      await this.settingsForgotten;
      const draft = { job, source, header: headerFor(asked), lines };
      const { warning, ...text } = await moduleText(draft, this.disk, observations);
      if (warning) diagnostics.push(warning);
      return { ...text, notes };
    });
  }

  /** The code list in place of the module. */
  codeList(job: Job, after?: string): Promise<Compilation> {
    return this.run(job, ({ source, requests, diagnostics }) => {
      const result = printCodeList(source, requests, after);
      diagnostics.push(...result.diagnostics);
      return diagnostics.some(isError) ? undefined : { code: result.text };
    });
  }

  /** Runs `backend` on the functions that `asked` selects, under the project's configuration. */
  async run(asked: Job, backend: Backend): Promise<Compilation> {
    const observations: Observations = new Map();
    const config = configFor(asked.source, this.disk, observations);
    if (config.problems.length > 0)
      return { problems: config.problems, untagged: false, observations };
    const job = configured(asked, config);
    const diagnostics: Diagnostic[] = [];
    let product: Product | undefined;
    try {
      checkTarget(job.options.target);
      this.load ??= sourceLoader(
        this.jobs.map((it) => configured(it, configFor(it.source, this.disk))),
        this.disk,
      );
      const loaded = this.load(job, observations);
      const { source } = loaded;
      diagnostics.push(...loaded.diagnostics);
      if (source) {
        const { requests, diagnostics: found } = findRequests(source.entry, job.options);
        diagnostics.push(...found);
        if (requests.length > 0) {
          diagnostics.push(...tagWarnings(loaded));
          product = await backend({ ...loaded, job, source, requests, diagnostics });
        } else if (!found.some(isError)) diagnostics.push(NO_TAG);
      }
    } catch (error) {
      diagnostics.push(fromException(error));
    }
    const problems = inReadingOrder(
      diagnostics.map((diagnostic) => toProblem(diagnostic, job.source)),
    );
    return { ...product, problems, untagged: diagnostics.includes(NO_TAG), observations };
  }
}
