import type { SparseMatrix } from "adgen/runtime";
import { reprojectionJacobian, weightPenaltyGrad } from "./ba.ad.js";
import type { Observation, Scene } from "./ba.js";

const CAMERA_SIZE = 11;
const POINT_SIZE = 3;
const BLOCK_WIDTH = CAMERA_SIZE + POINT_SIZE + 1;

export function emptyJacobian({ cameras, points, weights }: Scene): SparseMatrix {
  const rows = 3 * weights.length;
  const entries = (2 * BLOCK_WIDTH + 1) * weights.length;
  return {
    rows,
    columns: CAMERA_SIZE * cameras.length + POINT_SIZE * points.length + weights.length,
    rowStart: new Int32Array(rows + 1),
    columnIndex: new Int32Array(entries),
    values: new Float64Array(entries),
  };
}

function fillReprojections(scene: Scene, observations: Observation[], matrix: SparseMatrix): void {
  const { cameras, points, weights } = scene;
  const { rowStart, columnIndex, values } = matrix;
  const firstPoint = CAMERA_SIZE * cameras.length;
  const firstWeight = matrix.columns - weights.length;
  let at = 0;
  for (let i = 0; i < observations.length; i++) {
    const { camera, point, feature } = observations[i];
    const { jacobian } = reprojectionJacobian(cameras[camera], points[point], weights[i], feature);
    for (let k = 0; k < 2; k++) {
      const row = jacobian[k];
      for (let j = 0; j < BLOCK_WIDTH; j++) values[at + j] = row[j];
      for (let j = 0; j < CAMERA_SIZE; j++) columnIndex[at++] = CAMERA_SIZE * camera + j;
      for (let j = 0; j < POINT_SIZE; j++) columnIndex[at++] = firstPoint + POINT_SIZE * point + j;
      columnIndex[at++] = firstWeight + i;
      rowStart[2 * i + k + 1] = at;
    }
  }
}

function fillPenalties(weights: Float64Array, matrix: SparseMatrix): void {
  const { rowStart, columnIndex, values } = matrix;
  const firstRow = matrix.rows - weights.length;
  const firstWeight = matrix.columns - weights.length;
  let at = rowStart[firstRow];
  for (let i = 0; i < weights.length; i++) {
    values[at] = weightPenaltyGrad(weights[i]).grad.weight;
    columnIndex[at++] = firstWeight + i;
    rowStart[firstRow + i + 1] = at;
  }
}

/** Fills in the pattern and the values of the Jacobian of `ba`, a block for each observation. */
export function baJacobian(scene: Scene, observations: Observation[], matrix: SparseMatrix): void {
  fillReprojections(scene, observations, matrix);
  fillPenalties(scene.weights, matrix);
}
