// Steepest descent with steps of length 1, as in the paper.
import { atNodes, smallestAngle } from "../kit/mesh.js";
import { moved, zeros } from "../kit/vectors.js";
import { deformation } from "./deformation.js";
import { objectiveGrad } from "./model.ad.js";
import type { Composite } from "./model.js";

export interface Iterate {
  points: number[];
  objective: number;
  angle: number;
}

/** Yields the start and the result of each step, and ends early if a step ruins the mesh. */
export function* optimise(composite: Composite, bound: number, steps: number): Generator<Iterate> {
  const { triangles } = composite.body;
  const materials = triangles.map(() => ({ lambda: 0.1, mu: 1 }));
  // The nodes on the block's edge slide along it.
  const held = atNodes(composite.points, (x, y) => [x === 0 || x === 1, y === 0 || y === 1]).flat();
  const metric = { body: { triangles, materials, held }, bound };
  const onInterface = new Set(composite.interfaces.flat());

  let { points } = composite;
  let v = zeros(points.length);
  for (let step = 0; ; step++) {
    const angle = smallestAngle(points, triangles);
    if (angle < 1) return;
    const { value, grad } = objectiveGrad(points, composite);
    yield { points, objective: value, angle };
    if (step === steps) return;
    // Elsewhere the derivative only measures how the discretisation error depends on the mesh.
    const load = grad.points.map((slope, k) => (onInterface.has(k >> 1) ? slope : 0));
    v = deformation(points, load, metric, v);
    points = moved(points, v, -1);
  }
}
