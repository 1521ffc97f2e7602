// Raises the lift in steps. At each, the notch follows the gradient until it stops lengthening.
import { smallestAngle, totalLength } from "../kit/mesh.js";
import { elementOf, gradientOf, squaredNorm } from "../kit/triangle.js";
import { inner, largest, moved, zeros } from "../kit/vectors.js";
import { NOTCH_RADIUS } from "./griffith.js";
import { crackCostGrad, storedEnergyGrad } from "./model.ad.js";
import { type Specimen, specimenOf } from "./model.js";
import { meshAround, notchCurve, tipOf } from "./remesh.js";
import { velocity } from "./velocity.js";

const LONGEST_STEP = 2;
/** The share of the last direction that is kept. The tip's advance is the slowest mode by far. */
const MOMENTUM = 0.85;
/** Of the energy. */
const ROUNDING = 1e-12;
/** No step may stretch or turn a triangle by more. */
const MOST_STRAIN = 0.4;
/** The notch is at rest once two velocities in a row lengthen it by less. */
const LEAST_GROWTH = 3e-4;
const REMESH_ANGLE = 15;
/** The tip may travel this far on one mesh. */
const REMESH_TRAVEL = 0.03;

export interface Stage {
  lift: number;
  specimen: Specimen;
  /** What is left between the tip and the far side. */
  ligament: number;
  force: number;
  /** Whether the descent at this lift ends here. */
  isAtRest: boolean;
}

const ligamentOf = (specimen: Specimen): number => tipOf(notchCurve(specimen))[0];

export const isSeparated = ({ ligament }: Stage): boolean => ligament < NOTCH_RADIUS;

function evaluate(specimen: Specimen, lift: number) {
  const stored = storedEnergyGrad(specimen.points, lift, specimen);
  const crack = crackCostGrad(specimen.points, specimen);
  const slope = moved(stored.grad.points, crack.grad.points);
  return { specimen, energy: stored.value + crack.value, slope, force: stored.grad.lift };
}

function strainRate({ points, triangles }: Specimen, v: number[]): number {
  const squares = triangles.map((nodes) =>
    squaredNorm(gradientOf(v, nodes, elementOf(points, nodes))),
  );
  return Math.sqrt(largest(squares));
}

type Evaluation = ReturnType<typeof evaluate>;

/** Backs off until the energy falls enough: a crack that has overshot does not heal. */
function stepAlong(from: Evaluation, direction: number[], longest: number, lift: number) {
  const { specimen, energy, slope } = from;
  let length = Math.min(longest, MOST_STRAIN / strainRate(specimen, direction));
  for (; ; length /= 2) {
    const reached = evaluate(
      { ...specimen, points: moved(specimen.points, direction, length) },
      lift,
    );
    if (reached.energy <= energy + (length * inner(slope, direction)) / 4 + ROUNDING)
      return { reached, length };
  }
}

/** Yields after each step, and ends early when the specimen has separated. */
export function* grow(notched: Specimen, lifts: number[], refine: number): Generator<Stage> {
  const remeshed = (old: Specimen): Specimen => specimenOf(meshAround(notchCurve(old), refine));
  let specimen = remeshed(notched);
  let meshedAt = ligamentOf(specimen);
  let v = zeros(specimen.points.length);
  let direction = v;
  let length = LONGEST_STEP;
  for (const lift of lifts) {
    let current = evaluate(specimen, lift);
    for (let slowSteps = 0; slowSteps < 2;) {
      const { points, triangles, notch } = specimen;
      v = velocity(specimen, current.slope, refine, v);
      const growth = totalLength(moved(points, v), notch) - totalLength(points, notch);
      slowSteps = growth < LEAST_GROWTH ? slowSteps + 1 : 0;
      direction = inner(current.slope, direction) < 0 ? moved(v, direction, MOMENTUM) : v;
      ({ reached: current, length } = stepAlong(
        current,
        direction,
        Math.min(1.2 * length, LONGEST_STEP),
        lift,
      ));
      ({ specimen } = current);

      const ligament = ligamentOf(specimen);
      const stage = { lift, specimen, ligament, force: current.force, isAtRest: slowSteps === 2 };
      yield stage;
      if (isSeparated(stage)) return;

      if (
        smallestAngle(specimen.points, triangles) < REMESH_ANGLE ||
        meshedAt - ligament > REMESH_TRAVEL
      ) {
        specimen = remeshed(specimen);
        current = evaluate(specimen, lift);
        meshedAt = ligament;
        direction = v = zeros(specimen.points.length);
      }
    }
  }
}
