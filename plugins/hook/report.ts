import { editablePaths } from "../../src/files/disk.js";
import { isError, type Problem } from "../../src/report/problem.js";
import { formatProblem } from "../../src/report/render.js";
import { type Outcome, problemsOf } from "../../transforms/driver/generate.js";
import type { Report } from "./freshen.js";

export function reportOn(outcomes: readonly Pick<Outcome, "problems" | "observations">[]): Report {
  const problems = problemsOf(outcomes);
  const textOf = (some: Problem[]): string => some.map((it) => `${formatProblem(it)}\n\n`).join("");
  return {
    sources: outcomes.flatMap(({ observations }) => editablePaths(observations)),
    errors: textOf(problems.filter(isError)),
    warnings: textOf(problems.filter((it) => !isError(it))),
  };
}
