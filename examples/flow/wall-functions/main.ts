// `npm run example -- wall-functions`: The adjoint of k–ε with wall functions, after Zymaris and others.
import { savePlot } from "../../plot.js";
import { bestSeconds } from "../../timing.js";
import { check, checkThat, printFigures } from "../checks.js";
import { checkGradient, ductPanel, gradientPanel } from "../duct-report.js";
import { fieldOf, stretchedGrid } from "../duct.js";
import { KARMAN } from "../wall-law.js";
import { lossGrad, lossTangent } from "./model.ad.js";
import { flow, loss } from "./model.js";
import { frictionVelocityGrad } from "./wall.ad.js";
import { frictionVelocity, GAP } from "./wall.js";

const VISCOSITY = 1e-6;
const REFERENCE = [-0.0121489, -0.006121, -0.002412, 0.0014971];
const FROZEN_REFERENCE = [-0.004724, -0.0008725, 0.0012167, -0.0000046];

const duct = { grid: stretchedGrid(20, 3), steps: 40, isFrozen: false };
const design = [0.5, 0.6, 0.7, Math.log(VISCOSITY)];
const inWallUnits = (friction: number): number => (GAP * friction) / VISCOSITY;

const [outer, inner] = [0.6, 0.01].map((slip) => frictionVelocityGrad(slip, VISCOSITY));
const logSlope = (Math.log(inWallUnits(outer.value)) + 1) / KARMAN + 5.5;
check("the log law's root against its formula", [outer.grad.slip], [1 / logSlope], 1e-12);
check("the sublayer's", [inner.grad.slip], [1 / (2 * inWallUnits(inner.value))], 1e-12);

const stations = flow(design, duct);
const { value, grad } = lossGrad(design, duct);
const frozen = lossGrad(design, { ...duct, isFrozen: true }).grad.design;
const expected = checkGradient(
  grad.design,
  design,
  (at) => loss(at, duct),
  (d) => lossTangent(d, design, duct),
);
check("the gradient against the reference", grad.design, REFERENCE, 1e-4);
check("the frozen one", frozen, FROZEN_REFERENCE, 1e-4);
checkThat(
  "freezing gives a wrong sign, as published",
  frozen.some((it, k) => it * grad.design[k] < 0),
);

const yPlus = inWallUnits(frictionVelocity(stations[0].unknowns[0], VISCOSITY));
printFigures("", ["loss", "inlet y+"], { adgen: [value, yPlus], reference: [0.00947436, 108.4] });
printFigures("Gradient", ["b1", "b2", "b3", "ln ν"], {
  complete: grad.design,
  "  reference": REFERENCE,
  "  differences": expected,
  frozen,
  "  reference ": FROZEN_REFERENCE,
});
printFigures(
  "Published, × 1000",
  ["b1", "b2", "b3", "b4", "b5", "b6"],
  {
    differences: [1.079, -0.26, -0.709, 8.684, 1.067, -1.888],
    "adjoint by hand": [0.809, -0.193, -0.495, 8.716, 0.92, -1.805],
    frozen: [0.369, -0.48, -0.482, 1.565, -1.72, -1.68],
  },
  4,
);
const [once, withGradient] = bestSeconds(
  [() => loss(design, duct), () => lossGrad(design, duct)],
  3,
);
console.log(
  `Flow and adjoint take ${(withGradient / once).toFixed(1)} times the flow (published: 2.1).`,
);

const nodes = duct.grid.length;
const file = await savePlot("wall-functions", {
  title: "Half of a diffuser with k–ε and wall functions",
  panels: [
    ductPanel("Speed (x shortened 10 times)", stations, (it) => fieldOf(it.unknowns, 0, nodes)),
    ductPanel("k", stations, (it) => fieldOf(it.unknowns, 1, nodes).map(Math.exp)),
    gradientPanel({ complete: grad.design, frozen, differences: expected }),
  ],
});
console.log(`Wrote ${file}`);
