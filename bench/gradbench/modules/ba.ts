import { baJacobian, emptyJacobian } from "../functions/ba-jacobian.js";
import { ba, type Camera } from "../functions/ba.js";
import type { Vec2, Vec3 } from "../functions/vectors.js";
import type { BaArguments } from "../samples.js";
import { job, type Module } from "./module.js";

/** One camera, point, weight and feature, to be repeated for `n` cameras, `m` points and `p` observations. */
interface Input {
  n: number;
  m: number;
  p: number;
  cam: number[];
  x: Vec3;
  w: number;
  feat: Vec2;
}

function read({ n, m, p, cam, x, w, feat }: Input): BaArguments {
  const camera = (): Camera => ({
    rotation: [cam[0], cam[1], cam[2]],
    centre: [cam[3], cam[4], cam[5]],
    focalLength: cam[6],
    principalPoint: [cam[7], cam[8]],
    distortion: [cam[9], cam[10]],
  });
  return {
    scene: {
      cameras: Array.from({ length: n }, camera),
      points: Array.from({ length: m }, () => [x[0], x[1], x[2]]),
      weights: new Float64Array(p).fill(w),
    },
    observations: Array.from({ length: p }, (_, i) => ({
      camera: i % n,
      point: i % m,
      feature: [feat[0], feat[1]],
    })),
  };
}

const abridged = (list: Float64Array | Int32Array): number[] => [
  ...list.subarray(0, 30),
  list[list.length - 1],
];

export const BA: Module = {
  objective(input: Input) {
    const { scene, observations } = read(input);
    const residuals = new Float64Array(3 * input.p);
    return job(
      () => ba(scene, observations, residuals),
      () => ({
        reproj_error: { elements: residuals.subarray(0, 2), repeated: input.p },
        w_err: { element: residuals[2 * input.p], repeated: input.p },
      }),
    );
  },
  jacobian(input: Input) {
    const { scene, observations } = read(input);
    const matrix = emptyJacobian(scene);
    return job(
      () => baJacobian(scene, observations, matrix),
      () => ({
        rows: abridged(matrix.rowStart),
        cols: abridged(matrix.columnIndex),
        vals: abridged(matrix.values),
      }),
    );
  },
};
