// `npm run example -- channel-elements`: Kessels's finite elements for Spalart–Allmaras, Galerkin and multiscale.
import { savePlot, type Series } from "../../plot.js";
import { anyDirection, check, differences, printFigures } from "../checks.js";
import { type Fluid, STANDARD } from "../spalart-allmaras.js";
import { dot } from "../vectors.js";
import type { Form } from "./element.js";
import { peakSpeedGrad, peakSpeedTangent } from "./model.ad.js";
import { countSteps, peakSpeed, solve } from "./model.js";

/** Across the whole channel. */
const SIZES = [8, 16, 32, 64, 128, 256, 512, 2048];
const PUBLISHED = {
  Galerkin: [8.57, 10.1, 12.61, 17.0, 19.88, 20.59, 20.67, 20.68],
  multiscale: [8.66, 10.12, 12.17, 16.18, 19.88, 20.6, 20.68],
};
const REFERENCE = [8.523, 10.089, 12.6, 16.995, 19.88, 20.607, 20.739, 20.731];
const FORMS = ["Galerkin", "multiscale"] as const;

const fluid = { viscosity: 1 / 550, ...STANDARD };
const names = Object.keys(fluid) as (keyof Fluid)[];

const [galerkin, multiscale] = FORMS.map((form) =>
  SIZES.map((size) => peakSpeed(fluid, size / 2, form)),
);
const peaks = { Galerkin: galerkin, multiscale };
const iterations = (form: Form): number[] => SIZES.map((size) => countSteps(fluid, size / 2, form));
printFigures(
  "Peak speed, by elements",
  SIZES.map(String),
  {
    Galerkin: galerkin,
    "  reference": REFERENCE,
    "  published": PUBLISHED.Galerkin,
    multiscale,
    "  published ": PUBLISHED.multiscale,
    "Newton steps, Galerkin": iterations("Galerkin"),
    "  with the lagged Jacobian": iterations("lagged"),
    "Newton steps, multiscale": iterations("multiscale"),
  },
  5,
);
console.log(
  "A gap means no convergence in 100 steps. The thesis steadies its Jacobian by time steps.\n",
);
for (const form of FORMS) {
  const ratios = PUBLISHED[form].map((published, k) => peaks[form][k] / published);
  check(
    `${form} against the thesis`,
    ratios,
    ratios.map(() => 1),
    1e-2,
  );
}
check(
  "laminar flow against 12.5",
  [peakSpeed({ ...fluid, viscosity: 1 / 25 }, 32, "Galerkin")],
  [12.5],
  1e-10,
);

/** The derivatives of the peak speed by the logarithm of each constant. */
function sensitivities(form: Form): number[] {
  const scaled = (factors: number[]): Fluid =>
    Object.fromEntries(
      names.map((name, k) => [name, factors[k] * fluid[name]]),
    ) as unknown as Fluid;
  const { grad } = peakSpeedGrad(fluid, 64, form);
  const found = names.map((name) => fluid[name] * grad.fluid[name]);
  const direction = anyDirection(names.length);
  const along = { fluid: scaled(direction), return: 0 };
  peakSpeedTangent(along, fluid, 64, form);
  check(`${form}: the adjoint against the tangent`, [dot(found, direction)], [along.return], 1e-8);
  const expected = differences(
    (at) => peakSpeed(scaled(at), 64, form),
    names.map(() => 1),
    1e-6,
  );
  check("and against differences", found, expected, 1e-5);
  return found;
}
printFigures(
  "∂ peak / ∂ ln",
  names,
  Object.fromEntries(FORMS.map((it) => [it, sensitivities(it)])),
  3,
);

const profiles = (field: number): Series[] =>
  (
    [
      ["Galerkin", 512],
      ["Galerkin", 32],
      ["multiscale", 32],
    ] as const
  ).map(([form, elements]) => ({
    name: `${form}, ${2 * elements} elements`,
    style: "line",
    points: [0, ...solve(fluid, elements, form).filter((_, k) => k % 2 === field)].map(
      (it, node) => [node / elements, it],
    ),
  }));
const file = await savePlot("channel-elements", {
  title: "A turbulent channel at a friction Reynolds number of 550",
  panels: [
    { title: "Speed", x: { title: "y" }, y: { title: "" }, series: profiles(0) },
    { title: "Working variable", x: { title: "y" }, y: { title: "" }, series: profiles(1) },
    {
      title: "Peak speed",
      x: { title: "elements", log: true },
      y: { title: "" },
      series: FORMS.flatMap((form): Series[] => [
        { name: form, style: "line", points: peaks[form].map((it, k) => [SIZES[k], it]) },
        {
          name: "published",
          style: "points",
          points: PUBLISHED[form].map((it, k) => [SIZES[k], it]),
        },
      ]),
    },
  ],
});
console.log(`Wrote ${file}`);
