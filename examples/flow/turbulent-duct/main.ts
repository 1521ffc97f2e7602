// `npm run example -- turbulent-duct`: The complete adjoint of Spalart–Allmaras, after Bueno-Orovio and others.
import { savePlot } from "../../plot.js";
import { check, checkThat, printFigures, relativeError } from "../checks.js";
import { checkGradient, ductPanel, gradientPanel } from "../duct-report.js";
import { fieldOf, pressureGradientOf, stretchedGrid } from "../duct.js";
import { residualJacobian } from "../turbulent-station.ad.js";
import { lossGrad, lossTangent } from "./model.ad.js";
import { flow, loss } from "./model.js";
import { closuresJacobian } from "./oracles.ad.js";
import { publishedSlopes } from "./oracles.js";

const VISCOSITY = 1e-5;
const REFERENCE = [-0.0464512, -0.0341622, -0.0149184, 0.0033057];
const FROZEN_REFERENCE = [-0.0476896, -0.035145, -0.0153128, 0.0074591];

const at = [9, 5, 0.8, 1.3, 300] as const;
const { jacobian } = closuresJacobian(...at);
const ratios = publishedSlopes(...at).map((slope, k) => jacobian[k][k] / slope);
check(
  "five derivatives against the paper's formulas",
  ratios,
  ratios.map(() => 1),
  1e-13,
);

const duct = { grid: stretchedGrid(40, 7), steps: 40, isFrozen: false };
const design = [0, 0, 0, Math.log(VISCOSITY)];
const stations = flow(design, duct);
const [inlet] = stations;
const developed = { y: inlet.y, upstream: inlet, spacing: Infinity };
const entries = residualJacobian(inlet.unknowns, developed, VISCOSITY, false).jacobian.flat();
checkThat(
  "the derivatives are finite on the centreline, without vorticity",
  entries.every(Number.isFinite),
);

const { value, grad } = lossGrad(design, duct);
const frozen = lossGrad(design, { ...duct, isFrozen: true }).grad.design;
const expected = checkGradient(
  grad.design,
  design,
  (it) => loss(it, duct),
  (d) => lossTangent(d, design, duct),
);
check("the gradient against the reference", grad.design, REFERENCE, 1e-5);
check("the frozen one", frozen, FROZEN_REFERENCE, 1e-5);

const nodes = duct.grid.length;
const friction = Math.sqrt(-pressureGradientOf(inlet.unknowns) * inlet.y[nodes - 1]);
const yPlus = (inlet.y[1] * friction) / VISCOSITY;
printFigures("", ["loss", "first y+"], { adgen: [value, yPlus], reference: [0.0164862, 0.4] });
printFigures("Gradient", ["b1", "b2", "b3", "ln ν"], {
  complete: grad.design,
  "  reference": REFERENCE,
  "  differences": expected,
  frozen,
  "  reference ": FROZEN_REFERENCE,
});
const error = relativeError(frozen.slice(0, -1), grad.design.slice(0, -1));
console.log(
  `Freezing costs ${(100 * error).toFixed(1)}% on the shape. On the paper's airfoil it reverses a sign.`,
);

const file = await savePlot("turbulent-duct", {
  title: "Half of a diffuser with the Spalart–Allmaras model",
  panels: [
    ductPanel("Speed (x shortened 10 times)", stations, (it) => fieldOf(it.unknowns, 0, nodes)),
    ductPanel("Working variable", stations, (it) => fieldOf(it.unknowns, 1, nodes)),
    gradientPanel({ complete: grad.design, frozen, differences: expected }),
  ],
});
console.log(`Wrote ${file}`);
