// From the lines of a generated module to the text of its files.
import type { Diagnostic } from "../../src/diagnostics.js";
import type { Disk, Observations } from "../../src/files/disk.js";
import { sealed } from "../../src/files/header.js";
import type { Job } from "../../src/files/job.js";
import { filesOf } from "../../src/files/paths.js";
import type { SourceProgram } from "../../src/frontend/load/source.js";
import { format } from "../../src/output/format.js";
import { hasModuleSyntax, toDeclarations, toJavaScript } from "../../src/output/javascript.js";
import { type OutputLine, sourceMapComment } from "../../src/output/source-map.js";
import { inlineRuntime } from "../../src/output/standalone.js";

export interface Draft {
  /** With all its options. */
  readonly job: Job;
  readonly source: SourceProgram;
  readonly header: string;
  readonly lines: readonly OutputLine[];
}

export interface ModuleText {
  readonly code: string;
  /** For JavaScript. */
  readonly declarations?: string;
  readonly warning?: Diagnostic;
}

export async function moduleText(
  draft: Draft,
  disk: Disk,
  seen: Observations,
): Promise<ModuleText> {
  const { job, source } = draft;
  const credits = source.packages.credits(job.source).map((line) => `// ${line}\n`);
  const opening = { text: draft.header + credits.join("") };
  const typed = job.options.standalone
    ? inlineRuntime(draft.lines, source.noUncheckedIndexedAccess)
    : draft.lines;
  const [, declarationFile] = filesOf(job.output);
  const { useDefineForClassFields } = source.program.getCompilerOptions();
  const body = declarationFile
    ? toJavaScript(typed, hasModuleSyntax(source.entry), useDefineForClassFields)
    : typed;
  const lines = [opening, ...body];
  const { code, warning } = await format(lines, job.output, disk, seen);
  const map = job.options.sourceMap ? sourceMapComment(lines, code, job.output) : undefined;
  if (!declarationFile) return { code: sealed(code, map), warning };
  const types = await format([opening, ...toDeclarations(typed)], declarationFile, disk, seen);
  return { code: sealed(code, map), declarations: sealed(types.code), warning };
}
