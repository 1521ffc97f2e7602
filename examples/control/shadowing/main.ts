// `npm run example -- shadowing`: One-shot optimisation under chaos, after Günther, Gauger and Wang.
// See docs/examples/design-examples.md.
import { type Panel, savePlot, type Series } from "../../plot.js";
import { startTable } from "../../table.js";
import { CASES, optimise, setUp } from "./experiment.js";
import { STRIDE, TIME_STEP } from "./model.js";

const HORIZONS = [10, 20, 40];

/** x against z. */
function orbit(name: string, trajectory: number[]): Series {
  const xs = trajectory.filter((_, k) => k % STRIDE === 0);
  return { name, style: "line", points: xs.map((x, level) => [x, trajectory[STRIDE * level + 2]]) };
}

const printRow = startTable(
  "oscillator  ",
  "horizon",
  "simulation",
  "one-shot",
  "retardation",
  "status    ",
  "   design",
  "objective",
);
const panels = CASES.flatMap((which): Panel[] => {
  const runs = HORIZONS.map((horizon) => {
    const { problem, simulation } = setUp(which, Math.round(horizon / TIME_STEP));
    const designs: [number, number][] = [];
    const gradients: [number, number][] = [];
    const { iterations, status, design, objective, state } = optimise(which, problem, (at) => {
      designs.push([at.iteration, at.design[0]]);
      gradients.push([at.iteration, at.gradientNorm]);
    });
    const retardation = (iterations / simulation.iterations).toFixed(1);
    const outcome = [status, design[0].toFixed(6), objective.toExponential(0)];
    printRow(which.oscillator, horizon, simulation.iterations, iterations, retardation, ...outcome);
    return { name: `horizon ${horizon}`, designs, gradients, problem, state };
  });

  const [title, x] = [which.oscillator, { title: "iteration" }];
  const curves = (quantity: "designs" | "gradients"): Series[] =>
    runs.map((run) => ({ name: run.name, style: "line", points: run[quantity] }));
  const orbits = [
    orbit("reference", runs[0].problem.reference),
    orbit("its shadow at the optimum", runs[0].state),
  ];
  return [
    { title, x: { title: "x" }, y: { title: "z" }, series: orbits },
    { title, x, y: { title: "design" }, series: curves("designs") },
    { title, x, y: { title: "gradient", log: true }, series: curves("gradients") },
  ];
});

const title = "One-shot optimisation with least squares shadowing";
console.log(`\nWrote ${await savePlot("shadowing", { title, panels })}`);
