// `npm run example -- cut-cell-cooling`: Fins that grow and merge on cut cells, after Galanos and others.
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { anyDirection, check, checkThat, differences, printFigures } from "../checks.js";
import { dot } from "../vectors.js";
import { convectionAdjoint } from "./convection.ad.js";
import { publishedTranspose } from "./convection.js";
import { crossingGrad } from "./cut.ad.js";
import { performanceJacobian, performanceTangent } from "./model.ad.js";
import { performance, simulate } from "./model.js";
import { type Iterate, optimise, type Outputs, type Plan } from "./optimise.js";
import { fluidPanel } from "./picture.js";
import { ridges, roundPipe, sectionOf } from "./shapes.js";
import { exactSlabJacobian, slabJacobian } from "./slab.ad.js";
import { halfFilled, slab } from "./slab.js";

const FINS: Plan = { steps: 120, limit: 40, firstMove: 0.25 };

function checkFormulas(): void {
  check(
    "the cut against the paper's formula",
    [crossingGrad(0.2, 0.9).grad.from],
    [(0.5 - 0.9) / (0.9 - 0.2) ** 2],
    1e-14,
  );
  const widths = anyDirection(12);
  const multipliers = widths.map((_, k) => Math.cos(k));
  const d = { field: widths.map(() => 0), return: [...multipliers] };
  convectionAdjoint(d, widths.toReversed(), widths);
  check(
    "convection against its published transpose",
    d.field,
    publishedTranspose(multipliers, widths),
    1e-14,
  );
}

/** Along one direction, for both outputs. */
function checkDifferences(
  label: string,
  f: (design: number[]) => number[],
  at: number[],
  jacobian: number[][],
): void {
  const direction = anyDirection(at.length);
  const along = (output: number): number =>
    differences(([t]) => f(at.map((it, k) => it + t * direction[k]))[output], [0], 1e-6)[0];
  check(
    label,
    jacobian.map((row) => dot(row, direction)),
    [along(0), along(1)],
    1e-5,
  );
}

function run(title: string, outputs: Outputs, start: number[], plan: Plan): Iterate[] {
  console.log();
  const printRow = startTable(`${title}: step`, "temperature", "  power");
  const iterates = Array.from(optimise(outputs, start, plan), (it, step) => {
    if (step % (plan.steps / 10) === 0)
      printRow(step, it.temperature.toFixed(4), it.power.toFixed(3));
    return it;
  });
  const { temperature, power } = iterates[plan.steps];
  checkThat(
    `it is cooler, within 1% of the limit of ${plan.limit}\n`,
    temperature < 1 && power < 1.01 * plan.limit,
  );
  return iterates;
}

checkFormulas();

const half = halfFilled(100);
const [laminar, exact] = [slabJacobian(half, false), exactSlabJacobian(half)];
check(
  "the laminar slab against the exact profiles",
  laminar.value.map((it, k) => Math.exp(it - exact.value[k])),
  [1, 1],
  1e-3,
);
check("and its gradients", laminar.jacobian.flat(), exact.jacobian.flat(), 1e-3);
checkDifferences(
  "the turbulent slab against differences",
  (it) => slab(it, true),
  half,
  slabJacobian(half, true).jacobian,
);
run("Slab", (it) => slabJacobian(it, true), half, { steps: 20, limit: 2, firstMove: 0.2 });

const section = sectionOf(40);
const start = ridges(section);
const { jacobian } = performanceJacobian(start, section);
checkDifferences(
  "the cross-section against differences",
  (it) => performance(it, section),
  start,
  jacobian,
);
const along = { design: anyDirection(start.length), return: [0, 0] as [number, number] };
performanceTangent(along, start, section);
check(
  "and against the tangent",
  jacobian.map((row) => dot(row, along.design)),
  along.return,
  1e-8,
);
printFigures(
  "A round pipe",
  ["f Re", "Nusselt"],
  { "24 cells": roundPipe(24), "48 cells": roundPipe(48), exact: [64, 48 / 11] },
  4,
);

const iterates = run("Fins", (it) => performanceJacobian(it, section), start, FINS);
console.log(
  `A plain floor would reach ${(FINS.limit ** (-1 / 3)).toFixed(2)} of its temperature with that power.`,
);

const speeds = [0, 0.2, 0.4, 1].map((share) => {
  const cooling = simulate(iterates[share * FINS.steps].design, section);
  return fluidPanel(`Speed at step ${share * FINS.steps}`, cooling, section, cooling.speeds);
});
const last = simulate(iterates[FINS.steps].design, section);
const file = await savePlot("cut-cell-cooling", {
  title: "A duct's cross-section that cools its floor; the solid is white",
  panels: [
    ...speeds,
    fluidPanel("Temperature above the bulk", last, section, last.temperatures),
    historyPanel(
      "Against the start",
      { temperature: iterates.map((it) => it.temperature), power: iterates.map((it) => it.power) },
      true,
    ),
  ],
});
console.log(`Wrote ${file}`);
