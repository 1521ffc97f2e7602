// Generates the jobs on standard input. Errors go to standard output, for the hook to throw.
import { json } from "node:stream/consumers";
import type { Job } from "../../src/files/header.js";
import { isError } from "../../src/report/problem.js";
import { formatProblem } from "../../src/report/render.js";
import { generate, problemsOf } from "../../transforms/driver/generate.js";

const problems = problemsOf(await generate((await json(process.stdin)) as Job[]));
for (const problem of problems) {
  (isError(problem) ? process.stdout : process.stderr).write(`${formatProblem(problem)}\n\n`);
}
process.exitCode = problems.some(isError) ? 1 : 0;
