// `npm run example -- flow-topology`: Yonekura's lattice-Boltzmann diffuser, shaped by one-step gradients.
// See docs/examples/design-examples.md.
import { peakTapeSize } from "adgen/runtime";
import { type Field, savePlot, type Series } from "../../plot.js";
import { startTable } from "../../table.js";
import { cpuSeconds, median } from "../../timing.js";
import { type Lattice, makeLattice } from "./lattice.js";
import { settleGrad, stepGrad } from "./model.ad.js";
import { flowOf, settle } from "./model.js";
import { type Method, optimise, type Topology } from "./optimise.js";

const METHODS: Method[] = ["gradient", "Newton"];
const SETTLING_STEPS = 2000;

const lattice = makeLattice(52, 61);

const printRow = startTable("nodes", "method   ", "converged", "steps", "dissipation", "seconds");
const compareOn = (on: Lattice): Topology[] =>
  METHODS.map((method) => {
    const start = cpuSeconds();
    const run = optimise(on, method);
    const { objective } = run.history[run.history.length - 1];
    const figures = [
      run.history.length,
      objective.toExponential(4),
      (cpuSeconds() - start).toFixed(1),
    ];
    printRow(on.positions.length, method, `${run.converged}`, ...figures);
    return run;
  });
const coarse = makeLattice(20, 25);
const [small] = compareOn(coarse);
const runs = compareOn(lattice);

const cut = median([...small.design]);
const [asFound, sharpened] = [small.design, small.design.map((it) => Number(it > cut))].map((it) =>
  settle(small.state, it, coarse, SETTLING_STEPS),
);
console.log(
  `\nMade black and white, the coarse design dissipates ${(sharpened / asFound).toFixed(1)} times as much.`,
);

const { state, design } = runs[0];
const grey = (values: Float64Array): number[] => [
  ...values.filter((_, n) => design[n] > 0 && design[n] < 1),
];
const oneStep = grey(stepGrad(state.slice(), design, lattice).grad.design);
const steady = grey(settleGrad(state, design, lattice, SETTLING_STEPS).grad.design);
const [oneStepLength, steadyLength] = [Math.hypot(...oneStep), Math.hypot(...steady)];
console.log(
  `\nThe one-step gradient beside that of ${SETTLING_STEPS} steps, where 0 < porosity < 1:`,
);
const overlap = oneStep.reduce((sum, slope, k) => sum + slope * steady[k], 0);
console.log(`cosine ${(overlap / oneStepLength / steadyLength).toFixed(2)}`);
console.log(`ratio of lengths ${(oneStepLength / steadyLength).toFixed(2)}`);
console.log(`tape ${(peakTapeSize() / 1e6).toFixed(1)} MB`);

const field = (title: string, values: ArrayLike<number>): Field => ({
  title,
  points: Array.from(design, (_, n) => [...lattice.positions[n], values[n]]),
});
const curves = (quantity: "objective" | "move"): Series[] =>
  runs.map(({ history }, k) => ({
    name: METHODS[k],
    style: k === 0 ? "line" : "dashed",
    points: history.map((at, step) => [step, at[quantity]]),
  }));
const { ux, uy } = flowOf(state, design, lattice);
const file = await savePlot("flow-topology", {
  title: "The diffuser of least dissipation with half of the square solid",
  panels: [
    field("Porosity", design),
    field(
      "Speed",
      ux.map((u, n) => Math.hypot(u, uy[n])),
    ),
    {
      title: "Gradients at that design",
      x: { title: "porosity" },
      y: { title: "− gradient", log: true },
      series: Object.entries({ [`${SETTLING_STEPS} steps`]: steady, "one step": oneStep }).map(
        ([name, gradient]) => ({
          name,
          style: "points",
          points: grey(design).map((porosity, k) => [porosity, -gradient[k]]),
        }),
      ),
    },
    { title: "Dissipation", x: { title: "step" }, y: { title: "" }, series: curves("objective") },
    {
      title: "Largest change of porosity",
      x: { title: "step" },
      y: { title: "", log: true },
      series: curves("move"),
    },
  ],
});
console.log(`\nWrote ${file}`);
