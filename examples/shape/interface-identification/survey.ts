// The true source and its noisy measurements.
import { atNodes, gridMesh, type Mesh } from "../kit/mesh.js";
import { transportFactors, transportOn } from "../kit/transport.js";
import { dot, gather, type Triple } from "../kit/triangle.js";
import { evenly, largest, zeros } from "../kit/vectors.js";
import { concentration, type Patch, shiftedLoad, type Survey } from "./model.js";

const NOISE = 0.05;

/** The centroids of the n² similar parts of a triangle, in barycentric coordinates. */
function samplePoints(n: number): Triple[] {
  const samples: Triple[] = [];
  for (let i = 0; i < n; i++)
    for (let j = 0; i + j < n; j++)
      for (const offset of i + j < n - 1 ? [1 / 3, 2 / 3] : [1 / 3]) {
        const [a, b] = [(i + offset) / n, (j + offset) / n];
        samples.push([a, b, 1 - a - b]);
      }
  return samples;
}

const SAMPLES = samplePoints(8);

/** Where a level set is positive. */
export function patchesOf(levelSet: number[], { triangles }: Mesh): Patch[] {
  return triangles.flatMap((nodes) => {
    const values = gather(levelSet, nodes);
    const inside = Math.max(...values) > 0 ? SAMPLES.filter((at) => dot(at, values) > 0) : [];
    if (inside.length === 0) return [];
    const centre = nodes.map((_, k) => inside.reduce((sum, at) => sum + at[k], 0) / inside.length);
    return [{ nodes, share: inside.length / SAMPLES.length, centre: centre as Triple }];
  });
}

export const loadInside = (levelSet: number[], mesh: Mesh): number[] =>
  shiftedLoad(zeros(mesh.points.length), patchesOf(levelSet, mesh), mesh);

export const trueLevelSet = ({ points }: Mesh): number[] =>
  atNodes(
    points,
    (x, y) => 0.2 - Math.min(Math.hypot(x - 0.7, y - 0.35), Math.hypot(x - 1.3, y - 0.65)),
  );

/** Lehmer's generator and the Box–Muller transform, so that every run measures the same. */
function normalDraws(count: number): number[] {
  const modulus = 2 ** 31 - 1;
  let seed = 1;
  const uniform = (): number => (seed = (16807 * seed) % modulus) / modulus;
  return Array.from(
    { length: count },
    () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
  );
}

/** On [0, 3] × [0, 1], with this many grid squares across the river. */
export function makeSurvey(across: number): Survey {
  const mesh = gridMesh(evenly(0, 3, 3 * across), evenly(0, 1, across));
  const velocity = atNodes(mesh.points, () => [1, 0]).flat();
  const transport = transportOn(mesh, { diffusivity: 0.01, reaction: 0, velocity });
  const river = { transport, factors: transportFactors(transport) };
  const exact = concentration(loadInside(trueLevelSet(mesh), mesh), river);
  const deviation = NOISE * largest(exact);
  return { ...river, measured: normalDraws(exact.length).map((z, n) => exact[n] + deviation * z) };
}
