// `npm run example -- variable-fidelity`: Baldwin–Lomax, and a cheap model corrected by an adjoint, after Le Moigne and Qin.
import { minimize } from "adgen/solvers";
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { check, checkThat, differences, printFigures } from "../checks.js";
import { ductPanel } from "../duct-report.js";
import { fieldOf, sharesAlong, stretchedGrid } from "../duct.js";
import { bezier } from "../curves.js";
import { turbulentFlow } from "../turbulent-station.js";
import { centreSpeedGrad } from "./baldwin-lomax.ad.js";
import { centreSpeed, mixingOf } from "./baldwin-lomax.js";
import { correctedLossGrad, fineLossGrad } from "./model.ad.js";
import { heightsOf, VISCOSITY } from "./model.js";
import { correctionAt, LIMITS, trustRegion } from "./optimise.js";

const STEPS = 40;
const CYCLES = 5;

function checkBaldwinLomax(): void {
  const [viscosity, grid] = [1 / 550, stretchedGrid(64, 5)];
  const peakAt = (nu: number): number => mixingOf(1, nu, grid).peak;
  const [{ value, grad }, frozen] = [false, true].map((it) =>
    centreSpeedGrad(1, viscosity, grid, it),
  );
  printFigures(
    "Baldwin–Lomax",
    ["speed", "index of peak", "by height", "frozen"],
    {
      adgen: [value, peakAt(viscosity), grad.height, frozen.grad.height],
      reference: [22.09121, 46, 15.1457, 44.18242],
    },
    7,
  );
  const byHeight = differences(
    ([height]) => centreSpeed(height, viscosity, grid, false),
    [1],
    1e-6,
  );
  check("against differences (published: up to 3.3e-3)", [grad.height], byHeight, 1e-5);

  // The peak's index changes between these two. Close to the change the model has no steady state.
  for (const nu of [1 / 200, 1 / 150]) {
    const { value, grad } = centreSpeedGrad(1, nu, grid, false);
    const oneSided = [-1e-7 * nu, 1e-7 * nu].map(
      (step) => (centreSpeed(1, nu + step, grid, false) - value) / step,
    );
    const label = `at ν = 1/${Math.round(1 / nu)} and index ${peakAt(nu)}, against both one-sided differences`;
    check(label, [grad.viscosity, grad.viscosity], oneSided, 1e-5);
  }
}
checkBaldwinLomax();

const grid = stretchedGrid(40, 7);
const start = [0, 0, 0, 0];
const fineGrad = (design: number[]) => fineLossGrad(design, grid, STEPS);
const fine = fineGrad(start);
const corrected = correctedLossGrad(start, correctionAt(start, fine));
check("the corrected value against the fine one", [corrected.value], [fine.value], 1e-10);
check("and its gradient", corrected.grad.design, fine.grad.design, 1e-10);

console.log();
const printRow = startTable("method           ", "fine calls", "      loss", "radius");
const cycles = Array.from(trustRegion(fineGrad, start, CYCLES), (cycle, k) => {
  printRow("variable fidelity", k + 1, cycle.loss.toFixed(8), cycle.radius.toFixed(4));
  return cycle;
});
const losses = cycles.map((it) => it.loss);
let calls = 0;
const directLosses: number[] = [];
const direct = minimize({
  ...LIMITS,
  gradient: (design: number[]) => (calls++, fineGrad(design)),
  x0: start,
  maxStep: 0.02,
  gtol: 1e-4,
  onIteration: ({ value }) => {
    while (directLosses.length < calls - 1)
      directLosses.push(directLosses[directLosses.length - 1]);
    directLosses.push(value);
    printRow("direct", calls, value.toFixed(8));
  },
});
console.log(
  "Published: 2 gradients against 20 for a like gain, and direct optimisation ends lower.\n",
);
checkThat(
  "the fine loss never rises",
  losses.every((it, k) => k === 0 || it <= losses[k - 1]),
);

const { design } = cycles[CYCLES];
const stations = turbulentFlow(heightsOf(design, STEPS), grid, VISCOSITY, false);
const file = await savePlot("variable-fidelity", {
  title: "A diffuser of fixed area, optimised through a cheap model",
  panels: [
    ductPanel("Speed (x shortened 10 times)", stations, (it) =>
      fieldOf(it.unknowns, 0, grid.length),
    ),
    {
      title: "Change of the wall",
      x: { title: "x / length" },
      y: { title: "" },
      series: Object.entries({ "variable fidelity": design, direct: direct.x }).map(
        ([name, found]) => ({
          name,
          style: "line",
          points: sharesAlong(STEPS).map((t) => [t, bezier([0, ...found, 0], t)]),
        }),
      ),
    },
    historyPanel("Loss, by calls of the fine model", {
      "variable fidelity": losses,
      direct: directLosses,
    }),
  ],
});
console.log(`Wrote ${file}`);
