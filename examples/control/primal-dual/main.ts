// `npm run example -- primal-dual`: Jensen and Valkonen's recovery of a coefficient, one solver sweep a step.
// See docs/examples/design-examples.md.
import { type Panel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { cpuSeconds } from "../../timing.js";
import { measure, TRUE_C } from "./data.js";
import { recover } from "./recover.js";
import { SPLITTINGS } from "./splittings.js";

const STEPS: Record<string, number> = { direct: 700, Jacobi: 16_000, "Gauss–Seidel": 4000 };
const ACCURACY = 0.02;

const data = measure(51);

console.log(`A run has settled once c stays within ${ACCURACY} of ${TRUE_C}.\n`);
const printRow = startTable(
  "splitting    ",
  "steps",
  "       c",
  "ms a step",
  "steps to settle",
  "seconds to settle",
);
const runs = Object.entries(SPLITTINGS).map(([name, splitting]) => {
  const [start, steps] = [cpuSeconds(), STEPS[name]];
  const history = recover(data, splitting, steps);
  const secondsPerStep = (cpuSeconds() - start) / steps;
  const errors = history.map((c) => Math.abs(c - TRUE_C));
  const settled = errors.findLastIndex((error) => error > ACCURACY) + 1;
  const cost = settled > steps ? ["never", ""] : [settled, (settled * secondsPerStep).toFixed(1)];
  printRow(name, steps, history[steps].toFixed(6), (1000 * secondsPerStep).toFixed(2), ...cost);
  return { name, history, errors, secondsPerStep };
});

const panels: Panel[] = [
  {
    title: "The coefficient",
    x: { title: "step" },
    y: { title: "c" },
    series: runs.map(({ name, history }) => ({
      name,
      style: "line",
      points: [...history.entries()],
    })),
  },
  {
    title: "Its error against the cost",
    x: { title: "processor seconds" },
    y: { title: "|c − 1|", log: true },
    series: runs.map(({ name, errors, secondsPerStep }) => ({
      name,
      style: "line",
      points: errors.map((error, step) => [step * secondsPerStep, error]),
    })),
  },
];
const title = "Recovering c in −Δu + cu = 0 with one sweep a step";
console.log(`\nWrote ${await savePlot("primal-dual", { title, panels })}`);
