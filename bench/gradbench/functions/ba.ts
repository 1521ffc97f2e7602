import { rotate, subtract, type Vec2, type Vec3 } from "./vectors.js";

export interface Camera {
  rotation: Vec3;
  centre: Vec3;
  focalLength: number;
  principalPoint: Vec2;
  distortion: Vec2;
}

export interface Scene {
  cameras: Camera[];
  points: Vec3[];
  /** One for each observation. */
  weights: Float64Array;
}

/** Where a camera saw a point. */
export interface Observation {
  camera: number;
  point: number;
  feature: Vec2;
}

/** @differentiable tangent jacobian
 *  @wrt camera, point, weight */
export function reprojection(camera: Camera, point: Vec3, weight: number, feature: Vec2): Vec2 {
  const { rotation, centre, focalLength, principalPoint, distortion } = camera;
  const seen = rotate(rotation, subtract(point, centre));
  const u = seen[0] / seen[2];
  const v = seen[1] / seen[2];
  const radius2 = u * u + v * v;
  const zoom = focalLength * (1 + distortion[0] * radius2 + distortion[1] * radius2 * radius2);
  return [
    weight * (zoom * u + principalPoint[0] - feature[0]),
    weight * (zoom * v + principalPoint[1] - feature[1]),
  ];
}

/** @differentiable */
export const weightPenalty = (weight: number): number => 1 - weight * weight;

/** Bundle adjustment's residuals: two reprojection errors for each observation, then the penalties. */
export function ba(scene: Scene, observations: Observation[], residuals: Float64Array): void {
  const { cameras, points, weights } = scene;
  for (let i = 0; i < observations.length; i++) {
    const { camera, point, feature } = observations[i];
    const error = reprojection(cameras[camera], points[point], weights[i], feature);
    residuals[2 * i] = error[0];
    residuals[2 * i + 1] = error[1];
    residuals[2 * observations.length + i] = weightPenalty(weights[i]);
  }
}
