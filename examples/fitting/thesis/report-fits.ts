import { type Panel, savePlot, type Series } from "../../plot.js";
import { startTable } from "../../table.js";
import { sample } from "./collocation.js";
import { CAVEAT } from "./data.js";
import { deviation, type Fit, identify } from "./identification.js";
import { discretise, type Problem } from "./problems.js";
import { solve } from "./solve.js";
import { IMPLICIT, nameOf, VARIANTS } from "./variants.js";

const CURVE_SEGMENTS = 120;

/** A fit that is further than this from the exact ODE's minimum is repeated on a finer mesh. */
const NOTABLE_DEVIATION = 0.001;

const percent = (fraction: number): string => `${(100 * fraction).toFixed(3)}%`;

function printFits(problem: Problem): Fit[] {
  console.log(`\n${problem.name}`);
  const printRow = startTable(
    "variant            ",
    "iterations",
    "seconds",
    "status                  ",
    "       ‖R‖²",
    "off best",
    "p ",
  );
  return VARIANTS.map((variant) => {
    const fit = identify(problem, variant);
    printRow(
      nameOf(variant),
      fit.iterations,
      fit.seconds.toFixed(2),
      fit.status,
      (fit.residualNorm ** 2).toExponential(5),
      problem.system.isExtended ? "–" : percent(deviation(fit.x, problem.data)),
      fit.x.map((entry) => entry.toPrecision(5)).join(" "),
    );
    return fit;
  });
}

function printRefinement({ name, data, system }: Problem, p: number[]): void {
  const coarse = deviation(p, data);
  if (system.isExtended || coarse <= NOTABLE_DEVIATION) return;
  const intervals = 2 * system.intervals;
  const fine = deviation(identify(discretise(data, false, intervals), IMPLICIT).x, data);
  console.log(
    `\n${name} is ${percent(coarse)} off with ${system.intervals} intervals, and ${percent(fine)} with ${intervals}.`,
  );
}

/** `fits` has a row for each problem and a column for each variant. */
function printTotals(fits: Fit[][]): void {
  console.log("\nAll problems\n");
  const printRow = startTable("variant            ", "converged", "iterations", "seconds");
  VARIANTS.forEach((variant, k) => {
    const total = (of: (fit: Fit) => number): number =>
      fits.reduce((sum, row) => sum + of(row[k]), 0);
    printRow(
      nameOf(variant),
      `${total((fit) => Number(fit.converged))} of ${fits.length}`,
      total((fit) => fit.iterations),
      total((fit) => fit.seconds).toFixed(1),
    );
  });
}

function fitAgainstData({ name, data, system }: Problem, p: number[]): Panel {
  const step = (system.intervals * system.width) / CURVE_SEGMENTS;
  const times = Array.from({ length: CURVE_SEGMENTS + 1 }, (_, k) => system.start + k * step);
  const fitted = sample(solve(p, system, "lmder"), p, system, times);
  const series = data.y.flatMap((measured, s): Series[] => [
    { name: `y${s + 1}`, style: "line", points: times.map((t, k) => [t, fitted[s][k]]) },
    { name: `y${s + 1}`, style: "points", points: data.t.map((t, k) => [t, measured[k]]) },
  ]);
  return { title: name, x: { title: "t" }, y: { title: "y" }, series };
}

export async function reportFits(problems: Problem[]): Promise<void> {
  console.log("\n2. Parameter identification");
  console.log('"off best" is the largest deviation of a parameter from the exact ODE\'s minimum.');
  console.log(CAVEAT);
  const fits = problems.map((problem) => {
    const row = printFits(problem);
    printRefinement(problem, row[0].x);
    return row;
  });
  printTotals(fits);

  const panels = problems.map((problem, k) => fitAgainstData(problem, fits[k][0].x));
  const title = `Fits (${nameOf(VARIANTS[0])}) against the data`;
  const file = await savePlot("thesis-fits", { title, subtitle: CAVEAT, panels, columns: 4 });
  console.log(`\nWrote ${file}`);
}
