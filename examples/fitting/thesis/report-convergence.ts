import { type Panel, savePlot, type Series } from "../../plot.js";
import { startTable } from "../../table.js";
import { type Convergence, measureConvergence } from "./convergence.js";
import type { Problem } from "./problems.js";
import type { Solver } from "./solve.js";

const SOLVERS: Solver[] = ["lmder", "hybrj"];

interface Measured extends Convergence {
  problem: Problem;
  solver: Solver;
}

const brief = (value: number): string => value.toExponential(1);

function printIterations({ problem, solver, iterations }: Measured): void {
  console.log(`\n${problem.name}, ${solver}`);
  const printRow = startTable("  k", "     ‖f‖", "error of x", "error of ∂x/∂p");
  iterations.forEach(({ residualNorm, error, derivativeError }, k) => {
    printRow(k, brief(residualNorm), brief(error), brief(derivativeError));
  });
}

function printSummary(runs: Measured[]): void {
  console.log("\nAt the last iterate\n");
  const printRow = startTable(
    "problem          ",
    "  n",
    "parameters",
    "solver ",
    "iterations",
    "error of ∂x/∂p",
    "adjoint − tangent",
  );
  for (const { problem, solver, iterations, adjointDifference } of runs) {
    const last = iterations.length - 1;
    const errors = [iterations[last].derivativeError, adjointDifference].map(brief);
    printRow(problem.name, problem.system.x0.length, problem.pBar.length, solver, last, ...errors);
  }
}

function curves({ solver, iterations }: Measured): Series[] {
  return [
    { name: `${solver}: x`, style: "line", points: iterations.map((at, k) => [k, at.error]) },
    {
      name: `${solver}: ∂x/∂p`,
      style: "dashed",
      points: iterations.map((at, k) => [k, at.derivativeError]),
    },
  ];
}

export async function reportConvergence(problems: Problem[]): Promise<void> {
  console.log("\n1. The solvers, differentiated with respect to p");
  console.log("Errors are relative; that of ∂x/∂p is against the solution z of f_x z = −f_p.");
  const runs = problems.flatMap((problem) =>
    SOLVERS.map((solver) => {
      const run = { problem, solver, ...measureConvergence(problem, solver) };
      printIterations(run);
      return run;
    }),
  );
  printSummary(runs);

  const panels = problems.map((problem): Panel => ({
    title: problem.name,
    x: { title: "iteration", whole: true },
    y: { title: "relative error", log: true },
    series: runs.filter((run) => run.problem === problem).flatMap(curves),
  }));
  const title = "Convergence of the iterates and of their derivatives";
  console.log(`\nWrote ${await savePlot("thesis-convergence", { title, panels, columns: 4 })}`);
}
