// Compiles random programs for WebAssembly and compares each with its own TypeScript code.
import path from "node:path";
import { Disk } from "../../src/files/disk.js";
import type { Job } from "../../src/files/header.js";
import { sourceLoader } from "../../src/frontend/load/project.js";
import { findRequests } from "../../src/frontend/tags/requests.js";
import { isError, messageOf } from "../../src/report/problem.js";
import { differentiate } from "../../transforms/pipeline.js";
import { print } from "../random/code.js";
import { EXTRAS, programFor } from "../random/program.js";
import type { Callable } from "../support/check.js";
import { Modules } from "../support/load.js";
import type { Values } from "../support/values.js";
import { assertAgreement } from "./agreement.js";
import { loopNestFor } from "./loop-nests.js";

const PROJECT = path.join(import.meta.dirname, "../random/tsconfig.programs.json");

/** Every fourth is one of the general programs, whose lists are too short for lanes. */
export const programText = (seed: number) =>
  seed % 4 === 0 ? print(programFor(seed, EXTRAS)) : loopNestFor(seed);

export class Campaign {
  readonly totals = { programs: 0, failed: 0, refused: 0, inKernels: 0, inLanes: 0 };

  /** Returns a report for each failure. */
  run(first: number, count: number): string[] {
    const jobs = Array.from({ length: count }, (_, k): Job => {
      const stem = path.join(import.meta.dirname, `program-${k}`);
      return { source: `${stem}.ts`, output: `${stem}.ad.ts`, options: { project: PROJECT } };
    });
    const texts = new Map(jobs.map(({ source }, k) => [source, programText(first + k)]));
    const disk = new Disk();
    for (const [file, text] of texts) disk.overlay(file, text);
    const load = sourceLoader(jobs, disk);
    return jobs.flatMap((job, k) => {
      this.totals.programs++;
      try {
        const source = load(job).source!;
        const { lines, diagnostics } = differentiate(
          source,
          findRequests(source.entry, { target: "wasm" }).requests,
        );
        if (diagnostics.some(isError)) this.totals.refused++;
        else this.compare(job, texts.set(job.output, lines.map(({ text }) => text).join("\n")));
        return [];
      } catch (error) {
        this.totals.failed++;
        return `RANDOM_SEED=${first + k}: ${process.env.ADGEN_DEBUG ? (error as Error).stack : messageOf(error)}`;
      }
    });
  }

  private compare({ source, output }: Job, texts: Map<string, string>) {
    if (!texts.get(output)!.includes("Kernel(")) return;
    const modules = new Modules(texts);
    const { f, points } = modules.load(source);
    const use = assertAgreement(f as Callable, modules.load(output), points as Values[]);
    this.totals.inKernels += Number(use.isInKernel);
    this.totals.inLanes += Number(use.isInLanes);
  }
}
