// Judges programs whose results depend on state, so each call gets freshly loaded modules.
import path from "node:path";
import { Disk } from "../../../src/files/disk.js";
import type { Job } from "../../../src/files/job.js";
import { sourceLoader } from "../../../src/frontend/load/project.js";
import { findRequests } from "../../../src/frontend/tags/requests.js";
import { isError, messageOf } from "../../../src/report/problem.js";
import { differentiateOrTrace } from "../../../transforms/trace/fallback.js";
import { Modules } from "../../support/load.js";
import { boundaryProgram, OTHER } from "./program.js";
import type { BoundaryProgram } from "./program.js";

export interface BoundaryTotals {
  right: number;
  refusedWhenCompiling: number;
  refusedWhenRun: number;
  /** A report on each wrong result and each crash. */
  readonly failures: string[];
}

const PROJECT = path.join(import.meta.dirname, "../tsconfig.programs.json");
const DELIBERATE = /adgen|share memory|the traced copy of/;

type Call = (x: number, y: number, tell: (i: number) => void) => unknown;
type Result = { value: number; grad?: object; jacobian?: number[][]; hessian?: number[][] };

/** Calls `name` of the output, or else `f`, after the program's history. */
function run(
  program: BoundaryProgram,
  job: Job,
  texts: Map<string, string>,
  at: number[],
  name?: string,
) {
  const { random } = Math;
  let draws = 0;
  Math.random = () => 1 / (2 + draws++);
  try {
    const modules = new Modules(texts);
    const f = modules.load(job.source).f as Call;
    const call = name ? (modules.load(job.output)[name] as Call | undefined) : f;
    const home = Object.keys(program.files)[1] ?? ".ts";
    const module = modules.load(job.source.replace(/\.ts$/, home));
    const between = new Function("module", program.between);
    const tell = (i: number) => void (i === 2 && between(module));
    if (program.earlier !== "nothing") (program.earlier === "f" ? f : call)?.(0.3, 0.9, () => {});
    between(module);
    return call?.(at[0], at[1], program.point[0] === 0 ? () => {} : tell);
  } finally {
    Math.random = random;
  }
}

function compare(program: BoundaryProgram, job: Job, texts: Map<string, string>): void {
  const [x, y] = program.point;
  const f = (dx: number, dy: number) => run(program, job, texts, [x + dx, y + dy]) as number;
  const slope = (dx: number, dy: number) =>
    (8 * (f(dx, dy) - f(-dx, -dy)) - f(2 * dx, 2 * dy) + f(-2 * dx, -2 * dy)) / (12 * (dx + dy));
  const slopesBy = (h: number) => [slope(h, 0), slope(0, h)];
  const rough = slopesBy(2e-6);
  // A few programs are chaotic, and change by a large part within such a step.
  const slopes = Math.hypot(...rough) > 1e3 ? slopesBy(2e-3 / Math.hypot(...rough)) : rough;
  const value = f(0, 0);
  for (const name of ["fGrad", "fJacobian", "fHessian"]) {
    const result = run(program, job, texts, [x, y], name) as Result | undefined;
    if (!result) continue;
    const found: number[] = result.jacobian?.[0] ?? Object.values(result.grad!);
    const isClose = (it: number, k: number) =>
      Math.abs(it - slopes[k]) < 1e-6 * (1 + Math.abs(it)) || Number.isNaN(value);
    if (!Object.is(result.value, value) || !found.every(isClose))
      throw new Error(`${name} gives ${result.value} and ${found}, for ${value} and ${slopes}`);
  }
}

export async function judgeBoundary(seeds: readonly number[], totals: BoundaryTotals) {
  const disk = new Disk();
  const texts = new Map<string, string>();
  const programs = seeds.map(boundaryProgram);
  const jobs = programs.map(({ files }, k): Job => {
    const stem = path.join(import.meta.dirname, `program-${k}`);
    for (const [suffix, text] of Object.entries(files))
      texts.set(stem + suffix, text.replaceAll(OTHER, `program-${k}-other`));
    return { source: `${stem}.ts`, output: `${stem}.ad.ts`, options: { project: PROJECT } };
  });
  for (const [file, text] of texts) disk.overlay(file, text);
  const load = sourceLoader(jobs, disk);
  const judge = async (job: Job, k: number) => {
    try {
      const source = load(job).source!;
      const { lines, diagnostics } = await differentiateOrTrace(
        source,
        findRequests(source.entry).requests,
      );
      const errors = diagnostics.filter(isError);
      const mistake = errors.find(({ category }) => category !== "unsupported");
      if (mistake) throw new Error(mistake.message);
      if (errors.length > 0) return totals.refusedWhenCompiling++;
      texts.set(job.output, lines.map(({ text }) => text).join("\n"));
      compare(programs[k], job, texts);
      totals.right++;
    } catch (error) {
      const { files, ...history } = programs[k];
      const report = [`RANDOM_SEED=${seeds[k]} ${messageOf(error)}`, JSON.stringify(history)];
      if (DELIBERATE.test(messageOf(error))) totals.refusedWhenRun++;
      else totals.failures.push([...report, ...Object.values(files).slice(0, 2)].join("\n"));
    }
  };
  for (const [k, job] of jobs.entries()) await judge(job, k);
}

export const noTotals = (): BoundaryTotals => ({
  right: 0,
  refusedWhenCompiling: 0,
  refusedWhenRun: 0,
  failures: [],
});
