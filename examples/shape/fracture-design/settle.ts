// The solver for one load step. It is never differentiated: the derivative comes from the coupled
// equations at whichever local minimum it finds.
import { newton } from "adgen/solvers";
import { type Body, displacement } from "../kit/elasticity.js";
import { findKinkedRoot } from "../kit/root.js";
import { gather } from "../kit/triangle.js";
import { largest, moved } from "../kit/vectors.js";
import { damageImbalanceSparseJacobian, imbalanceSparseJacobian } from "./model.ad.js";
import {
  type Beam,
  CONCRETE,
  damageImbalance,
  imbalance,
  loadAt,
  type Shape,
  type State,
  stiffnessOf,
} from "./model.js";

const MAX_ALTERNATIONS = 2000;
/** Newton's method is tried once an alternation changes the damage by less than this. */
const NEARLY_SETTLED = 1e-3;
const SETTLED = 1e-10;

export function weakened(damage: number[], density: number[], { triangles, held }: Beam): Body {
  const materials = triangles.map((nodes, t) => {
    const share = stiffnessOf(gather(damage, nodes), density[t]);
    return { lambda: share * CONCRETE.lambda, mu: share * CONCRETE.mu };
  });
  return { triangles, materials, held };
}

/** Nothing, if `near` is too far from a solution. */
function polish(
  near: State,
  before: number[],
  shape: Shape,
  lift: number,
  beam: Beam,
): State | undefined {
  const split = (x: number[]): State => ({
    u: x.slice(0, near.u.length),
    damage: x.slice(near.u.length),
  });
  const joined = ({ u, damage }: State): number[] => [...u, ...damage];
  const { x, converged } = newton({
    residual: (x) => joined(imbalance(split(x), before, shape, lift, beam)),
    jacobian: (x) => imbalanceSparseJacobian(split(x), before, shape, lift, beam).jacobian,
    x0: joined(near),
    maxEvaluations: 8,
  });
  return converged ? split(x) : undefined;
}

/** Cracks take many alternations to run, which a search for a whole design can do without. */
export class Cracked extends Error {}

/** Slivers at the edge of a hole do not count. */
export function peakDamage(damage: number[], { density }: Shape, { triangles }: Beam): number {
  return largest(
    triangles.map((nodes, t) => (density[t] < 0.1 ? 0 : largest(gather(damage, nodes)))),
  );
}

/**
 * Minimises the energy in the displacement and in the damage by turns, beginning at `start`. Throws
 * `Cracked` once the damage passes `limit`.
 * @implicit imbalance
 */
export function settle(
  before: number[],
  shape: Shape,
  lift: number,
  beam: Beam,
  start: number[],
  limit = Infinity,
): State {
  // Just below its last value, every node starts out held by the penalty on healing.
  let damage = start.map((it) => it - 1e-7);
  for (let turn = 0, tryBelow = NEARLY_SETTLED; turn < MAX_ALTERNATIONS; turn++) {
    const u = displacement(shape.points, loadAt(lift, beam), weakened(damage, shape.density, beam));
    const next = findKinkedRoot(
      (it) => damageImbalance(it, u, before, shape, beam),
      (it) => damageImbalanceSparseJacobian(it, u, before, shape, beam).jacobian,
      damage,
    );
    const change = largest(moved(next, damage, -1));
    damage = next;
    if (peakDamage(damage, shape, beam) > limit) throw new Cracked();
    if (change < SETTLED) return { u, damage };
    if (change < tryBelow) {
      const polished = polish({ u, damage }, before, shape, lift, beam);
      if (polished) return polished;
      tryBelow = change / 10;
    }
  }
  throw new Error(`The damage still changes after ${MAX_ALTERNATIONS} alternations.`);
}
