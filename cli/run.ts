import { Disk } from "../src/files/disk.js";
import { fileProblem, isError, type Problem } from "../src/report/problem.js";
import { printProblems } from "../src/report/render.js";
import { generate, problemsOf } from "../transforms/driver/generate.js";
import type { Inputs } from "../transforms/driver/inputs.js";
import { removeOrphan, reportOrphan } from "../transforms/driver/orphans.js";
import { Progress, type Run } from "./report.js";

function nothingTagged({ roots }: Inputs): Problem {
  return fileProblem(
    roots.length === 1 ? roots[0] : process.cwd(),
    "No function in the files searched is tagged `@differentiable`.",
    "Write `/** @differentiable */` above an exported function. Under a tsconfig, JavaScript is searched only if that lists it.",
  );
}

export function exitCodeFor(problems: readonly Problem[]): number {
  return problems.some(isError) ? 1 : 0;
}

/** Writes the outputs or, under `check`, compares them. */
export async function runOnce(inputs: Inputs, check: boolean): Promise<Run> {
  const progress = new Progress();
  const all = await generate(inputs.jobs, {
    check,
    mayBeUntagged: ({ source }) => inputs.searched.has(source),
    onProgress: (job, done, total) => progress.show(job, done, total),
  });
  progress.clear();
  all.push(...inputs.orphans.map(check ? reportOrphan : removeOrphan));
  const outcomes = all.filter(({ status }) => status !== "untagged");
  const problems = problemsOf([inputs, ...all]);
  if (outcomes.length === 0 && inputs.problems.length === 0) problems.push(nothingTagged(inputs));
  return { outcomes, problems };
}

/** Prints the module, or the code list, of the one input. Returns the exit code. */
export async function printOne(
  inputs: Inputs,
  what: "module" | "code list",
  after?: string,
): Promise<number> {
  const [job] = inputs.jobs;
  let problems = inputs.problems;
  if (job) {
    const { Compiler } = await import("../transforms/driver/compile.js");
    const compiler = new Compiler([job], new Disk());
    const result = await (what === "module"
      ? compiler.compile(job)
      : compiler.codeList(job, after));
    if (result.code !== undefined) process.stdout.write(`${result.code.replace(/\n$/, "")}\n`);
    problems = problemsOf([inputs, result]);
  } else if (problems.length === 0) problems = [nothingTagged(inputs)];
  printProblems(problems);
  return exitCodeFor(problems);
}
