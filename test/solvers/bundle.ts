// Bundle adjustment in the plane: cameras (x, y, angle) measure the bearings of points (x, y).
import { buildMatrix } from "../../src/runtime/linear/pattern.js";
import { randomNumbers } from "./matrices.js";

const SIGHTINGS = 4;

export function bundle(cameras: number, points: number) {
  const random = randomNumbers(11);
  const truth = [
    ...Array.from({ length: cameras }, (_, c) => [c, random() - 4, 0.1 * random()]),
    ...Array.from({ length: points }, (_, p) => [(cameras * p) / points, 3 * random()]),
  ].flat();
  const sightings = Array.from({ length: SIGHTINGS * points }, (_, k) => {
    const point = Math.floor(k / SIGHTINGS);
    const camera = Math.floor(((cameras - SIGHTINGS + 1) * point) / points) + (k % SIGHTINGS);
    return [3 * camera, 3 * cameras + 2 * point];
  });
  const bearings = (v: number[]): number[] =>
    sightings.map(([c, p]) => Math.atan2(v[p + 1] - v[c + 1], v[p] - v[c]) - v[c + 2]);
  const measured = bearings(truth);
  return {
    x0: truth.map((entry) => entry + 0.1 * (random() - 0.5)),
    residual: (v: number[]) => bearings(v).map((bearing, k) => bearing - measured[k]),
    jacobian: (v: number[]) =>
      buildMatrix(sightings.length, v.length, (k, add) => {
        const [c, p] = sightings[k];
        const [dx, dy] = [v[p] - v[c], v[p + 1] - v[c + 1]];
        [-dy, dx].forEach((side, axis) => {
          add(p + axis, side / (dx * dx + dy * dy));
          add(c + axis, -side / (dx * dx + dy * dy));
        });
        add(c + 2, -1);
      }),
  };
}
