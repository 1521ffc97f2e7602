// Compiles, type-checks and checks a batch of programs, without touching the disk or formatting.
import path from "node:path";
import vm from "node:vm";
import { Disk } from "../../src/files/disk.js";
import type { Job } from "../../src/files/job.js";
import { sourceLoader } from "../../src/frontend/load/project.js";
import { findRequests } from "../../src/frontend/tags/requests.js";
import { isError, messageOf } from "../../src/report/problem.js";
import { withoutTuning } from "../../transforms/optimise/tuning.js";
import { differentiate } from "../../transforms/pipeline.js";
import { check } from "../support/check.js";
import type { Callable, Tally } from "../support/check.js";
import { Modules } from "../support/load.js";
import { typeProblems } from "../support/types.js";
import { clone, numberAt, pathsIn } from "../support/values.js";
import type { Values } from "../support/values.js";

const PROJECT = path.join(import.meta.dirname, "tsconfig.programs.json");
/** Beyond this, rounding in the program itself drowns the comparison. */
const LARGEST_VALUE = 1e4;
const HANG_MILLISECONDS = 60_000;
const UNUSED = /never (read|used)|are unused/;

export interface Failure {
  /** `generator`: the program itself is at fault. */
  readonly stage: "generator" | "compiler" | "derivatives" | "types";
  readonly message: string;
}

export interface Verdict extends Partial<Tally> {
  readonly failure?: Failure;
  readonly points?: number;
}

type Loader = ReturnType<typeof sourceLoader>;

function compile(job: Job, load: Loader, isTuned: boolean) {
  const { source, diagnostics } = load(job);
  if (!source) throw new Error(diagnostics[0].message);
  const { requests, diagnostics: mistakes } = findRequests(source.entry);
  const run = () => differentiate(source, requests);
  const { lines, diagnostics: refusals } = isTuned ? run() : withoutTuning(run);
  const error = [...mistakes, ...refusals].find(isError);
  if (error)
    throw new Error(`${error.message}\n${error.at?.file.text.slice(error.at.start, error.at.end)}`);
  return { output: lines.map(({ text }) => text).join("\n"), wrt: requests[0].wrt };
}

function isModerate(f: Callable, point: Values) {
  const after = clone(point);
  try {
    after.return = f(...Object.values(after));
  } catch (error) {
    // An overflow can make an index NaN.
    if (error instanceof TypeError) return false;
    if (messageOf(error) !== "out of range") throw error;
  }
  // JSON shows a hole as null. Whether one counts among a Jacobian's rows is not specified.
  if (JSON.stringify(after).includes("null")) return false;
  return pathsIn(after).every((it) => Math.abs(numberAt(after, it)) < LARGEST_VALUE);
}

function judgeOne(job: Job, load: Loader, texts: Map<string, string>): Verdict {
  let stage: Failure["stage"] = "generator";
  let isTuned = true;
  try {
    const original = new Modules(texts).load(job.source);
    const points = (original.points as Values[]).filter((point) =>
      isModerate(original.f as Callable, point),
    );
    let verdict: Verdict = {};
    // The tuned output comes last, and stays in `texts` for the type check.
    for (isTuned of [false, true]) {
      stage = "compiler";
      const { output, wrt } = compile(job, load, isTuned);
      texts.set(job.output, output);
      stage = "derivatives";
      const modules = new Modules(texts);
      const f = modules.load(job.source).f as Callable;
      const subject = { f, derived: modules.load(job.output), wrt, mayHaveKinks: true };
      if (points.length === 0) continue;
      const run = () => check(subject, points);
      const tally = vm.runInNewContext("run()", { run }, { timeout: HANG_MILLISECONDS });
      verdict = { points: points.length, ...tally };
    }
    return verdict;
  } catch (error) {
    const message = process.env.ADGEN_DEBUG ? String((error as Error).stack) : messageOf(error);
    return { failure: { stage, message: isTuned ? message : `Without tuning: ${message}` } };
  }
}

function jobsFor(programs: readonly string[]) {
  const jobs = programs.map((_, k): Job => {
    const stem = path.join(import.meta.dirname, `program-${k}`);
    return { source: `${stem}.ts`, output: `${stem}.ad.ts`, options: { project: PROJECT } };
  });
  return { jobs, texts: new Map(jobs.map(({ source }, k) => [source, programs[k]])) };
}

/** For each program, its first type error. Unused names are none: random programs are full of them. */
export function illTyped(programs: readonly string[]): (string | undefined)[] {
  const { jobs, texts } = jobsFor(programs);
  const problems = typeProblems(PROJECT, [...texts.keys()], texts).filter(
    ({ message }) => !UNUSED.test(message),
  );
  return jobs.map(({ source }) => {
    const problem = problems.find(({ file }) => path.resolve(file) === source);
    return problem && `${problem.message}\n${problem.line}`;
  });
}

/** Stops after the first verdict that `isWanted`. */
export function judge(
  programs: readonly string[],
  checksTypes = true,
  isWanted?: (it: Verdict) => boolean,
): Verdict[] {
  const { jobs, texts } = jobsFor(programs);
  const disk = new Disk();
  for (const [file, text] of texts) disk.overlay(file, text);
  const load = sourceLoader(jobs, disk);
  const verdicts: Verdict[] = [];
  for (const job of jobs) {
    verdicts.push(judgeOne(job, load, texts));
    if (isWanted?.(verdicts.at(-1)!)) break;
  }
  if (!checksTypes) return verdicts;
  const outputs = jobs.flatMap(({ output }) => (texts.has(output) ? [output] : []));
  const problems = typeProblems(PROJECT, outputs, texts);
  return verdicts.map((verdict, k) => {
    // A private helper may be copied as it stands, with its unused names.
    const isCopied = (line: string) => programs[k].includes(line.replace(/^export /, ""));
    const problem = problems.find(
      ({ file, line, message }) =>
        path.resolve(file) === jobs[k].output && !(UNUSED.test(message) && isCopied(line)),
    );
    if (verdict.failure || !problem) return verdict;
    return {
      ...verdict,
      failure: { stage: "types", message: `${problem.message}\n${problem.line}` },
    };
  });
}
