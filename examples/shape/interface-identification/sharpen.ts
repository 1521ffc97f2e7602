// The second stage: a level set is carried along the smoothed shape derivative, with a little
// diffusion, which lets its parts merge and split.
import { outline } from "../kit/mesh.js";
import { loadOf, transportFactors, transportOn } from "../kit/transport.js";
import { largest, zeros } from "../kit/vectors.js";
import { shapeMisfitGrad } from "./model.ad.js";
import type { Survey } from "./model.js";
import { patchesOf } from "./survey.js";

const TIME_STEP = 0.03;
const DIFFUSION = 0.002;

export function rounded(source: number[]): number[] {
  const peak = largest(source);
  return source.map((value) => value / peak - 0.5);
}

export interface Iterate {
  levelSet: number[];
  misfit: number;
}

/** Yields the start and the result of each step. */
export function* sharpen(first: number[], survey: Survey, steps: number): Generator<Iterate> {
  const mesh = survey.transport;
  const onBoundary = new Set(outline(mesh.triangles).flat());
  const smoother = transportFactors(transportOn(mesh, { diffusivity: 0.99, reaction: 0.01 }));
  for (let step = 0, levelSet = first; ; step++) {
    const { value, grad } = shapeMisfitGrad(
      zeros(mesh.points.length),
      patchesOf(levelSet, mesh),
      survey,
    );
    yield { levelSet, misfit: value };
    if (step === steps) return;
    const [x, y] = [0, 1].map((axis) =>
      smoother.solve(levelSet.map((_, n) => (onBoundary.has(n) ? 0 : -grad.shift[2 * n + axis]))),
    );
    const advection = transportOn(mesh, {
      velocity: x.flatMap((it, n) => [it, y[n]]),
      diffusivity: DIFFUSION * largest(x.map((it, n) => Math.hypot(it, y[n]))),
      reaction: 1 / TIME_STEP,
    });
    levelSet = transportFactors(advection).solve(
      loadOf(levelSet, mesh).map((it) => it / TIME_STEP),
    );
  }
}
