// `npm run example -- poisson-control`: Albring's four adjoints of Newton's method.
// See docs/examples/design-examples.md.
import { type Field, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { cpuSeconds } from "../../timing.js";
import { makeMesh } from "./mesh.js";
import { solve, target } from "./model.js";
import { initialDesign, optimise, STRATEGIES } from "./strategies.js";

const mesh = makeMesh(16);
const strategies = Object.entries(STRATEGIES);

console.log("The gradient at the first design\n");
const printGradient = startTable(
  "strategy             ",
  "tolerance",
  "plain steps",
  "adjoint steps",
  "  error",
);
const exact = STRATEGIES["exact dual"](initialDesign(mesh), mesh, 1e-14).gradient;
for (const tolerance of [1e-3, 1e-12]) {
  for (const [name, strategy] of strategies) {
    const { gradient, iterations, adjointEvaluations } = strategy(
      initialDesign(mesh),
      mesh,
      tolerance,
    );
    const error = Math.hypot(...gradient.map((it, k) => it - exact[k])) / Math.hypot(...exact);
    const counts =
      iterations && adjointEvaluations
        ? [iterations - adjointEvaluations, adjointEvaluations]
        : ["", ""];
    printGradient(name, tolerance.toExponential(), ...counts, error.toExponential(0));
  }
}

console.log("\nOptimisation\n");
const printOptimum = startTable("strategy             ", "design steps", "  objective", "seconds");
const runs = strategies.map(([name, strategy]) => {
  const start = cpuSeconds();
  const run = optimise(strategy, mesh, 1e-9);
  printOptimum(
    name,
    run.history.length - 1,
    run.objective.toExponential(5),
    (cpuSeconds() - start).toFixed(1),
  );
  return { name, ...run };
});

const { design } = runs[0];
const field = (title: string, values: number[]): Field => ({
  title,
  points: mesh.map(({ x1, x2 }, i) => [x1, x2, values[i]]),
});
const file = await savePlot("poisson-control", {
  title: "Control of a nonlinear Poisson equation",
  panels: [
    field("Target", mesh.map(target)),
    field("Optimal state y", solve(design, mesh, 1e-9)),
    field("Optimal source v", design),
    {
      title: "Optimal boundary control",
      x: { title: "x₁, on the edge x₂ = 0" },
      y: { title: "u" },
      series: runs.map(({ name, design }) => ({
        name,
        style: "line",
        points: mesh.filter(({ x2 }) => x2 === 0).map(({ x1, control }) => [x1, design[control]]),
      })),
    },
    {
      title: "Convergence",
      x: { title: "design step" },
      y: { title: "objective", log: true },
      series: runs.map(({ name, history }) => ({
        name,
        style: "line",
        points: [...history.entries()],
      })),
    },
  ],
});
console.log(`\nWrote ${file}`);
