// `npm run example -- bratu-one-shot`: Hamdi and Griewank's one-shot method against nested optimisation.
// See docs/examples/design-examples.md.
import { savePlot, type Series } from "../../plot.js";
import { startTable } from "../../table.js";
import { optimise, optimiseNested, simulate } from "./experiment.js";

const MESHES = [8, 12, 18];
const METHODS = ["plain", "Hamdi–Griewank"] as const;

const printRow = startTable(
  "   h",
  "method          ",
  "status    ",
  "  objective",
  " steps",
  "retardation",
  "in adjoint calls",
);
const runs = MESHES.map((n) => {
  const simulation = simulate(n);
  const report = (
    method: string,
    status: string,
    objective: number,
    steps: number,
    calls = steps,
  ): void => {
    const ratios = [steps, calls].map((count) => (count / simulation.iterations).toFixed(1));
    printRow(`1/${n}`, method, status, objective.toFixed(6), steps, ...ratios);
  };
  report("no optimisation", simulation.status, simulation.objective, simulation.iterations);
  const nested = optimiseNested(n);
  report("nested", "converged", nested.objective, nested.iterations);

  const oneShots = METHODS.map((name) => {
    const points: [number, number][] = [];
    const result = optimise(n, name, (at) => {
      if (at.iteration % 20 === 0) points.push([at.iteration, at.gradientNorm]);
    });
    report(name, result.status, result.objective, result.iterations, result.adjointEvaluations);
    return { name, points, ...result };
  });
  return { n, nested, oneShots };
});

const { n, nested, oneShots } = runs[runs.length - 1];
const profile = (name: string, style: Series["style"], design: number[]): Series => ({
  name,
  style,
  points: design.map((u, i) => [i / n, u]),
});
const file = await savePlot("bratu-one-shot", {
  title: `Boundary control of Bratu's equation, with h = 1/${n}`,
  panels: [
    {
      title: "Convergence",
      x: { title: "Jacobi step" },
      y: { title: "reduced gradient", log: true },
      series: oneShots.map(({ name, points }) => ({ name, style: "line", points })),
    },
    {
      title: "Optimal control",
      x: { title: "x₁" },
      y: { title: "u" },
      series: [
        ...oneShots.map(({ name, design }, k) =>
          profile(name, k === 0 ? "line" : "dashed", design),
        ),
        profile("nested", "points", nested.design),
      ],
    },
    {
      title: "Optimal state",
      points: oneShots[1].state.map((y, k) => [k % n, Math.floor(k / n), y]),
    },
  ],
});
console.log(`\nWrote ${file}`);
