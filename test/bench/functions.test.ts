// GradBench's own validation is loose, so its functions go through our checker too.
import path from "node:path";
import { expect, test } from "vitest";
import { baSample, gmmSample, htSample, lstmSample } from "../../bench/gradbench/samples.js";
import { noiseRows, noiseVector } from "../../bench/noise.js";
import { type Callable, check } from "../support/check.js";
import { Batch } from "../support/fixtures.js";
import { ROOT } from "../support/load.js";
import type { Values } from "../support/values.js";

const { scene, observations } = baSample(1, 1, 1, 1);
const [camera] = scene.cameras;
const sighting = { camera, point: scene.points[0], weight: 0.7, feature: observations[0].feature };
const pose = htSample(1);
const game = [{ x: [0.7, -1.2], start: [1, 1] }];

const CASES: [file: string, name: string, wrt: string[], points: Values[]][] = [
  ["hello", "square", ["x"], [{ x: 1.5 }]],
  ["llsq", "llsq", ["x"], [{ x: noiseVector(5, 1), n: 9 }]],
  ["lse", "lse", ["x"], [{ x: noiseVector(6, 1) }, { x: Float64Array.of(-3) }]],
  ["gmm", "gmm", ["mixture"], [gmmSample(4, 2, 3, 1), gmmSample(1, 1, 2, 2)]],
  ["lstm", "lstm", ["network"], [lstmSample(2, 2, 5, 1)]],
  ["ode", "ode", ["x"], [{ x: noiseVector(4, 1), steps: 3, component: 3 }]],
  ["det", "det", ["a"], [{ a: noiseVector(16, 1), n: 4 }]],
  [
    "ba",
    "reprojection",
    ["camera", "point", "weight"],
    [sighting, { ...sighting, camera: { ...camera, rotation: [0, 0, 0] } }],
  ],
  ["ba", "weightPenalty", ["weight"], [{ weight: 0.7 }]],
  [
    "ht",
    "ht",
    ["theta", "us"],
    [pose, { ...pose, us: [], hand: { ...pose.hand, isMirrored: false } }],
  ],
  [
    "kmeans",
    "kmeans",
    ["centroids"],
    [{ centroids: noiseRows(3, 2, 1), points: noiseRows(8, 2, 2) }],
  ],
  ["particle", "potential", ["x"], [{ x: [3, 4], w: 0.5 }]],
  ["particle", "missByForward", ["w"], [{ w: 0.1 }]],
  ["particle", "missByReverse", ["w"], [{ w: 0.1 }]],
  ["saddle", "payoff", ["y"], [{ x: [0.7, -1.2], y: [0.3, 2] }]],
  ["saddle", "peakByForward", ["x"], game],
  ["saddle", "peakByReverse", ["x"], game],
];

const sourceOf = (file: string) => path.join(ROOT, "bench/gradbench/functions", `${file}.ts`);
const batch = new Batch([...new Set(CASES.map(([file]) => sourceOf(file)))]);

test.each(CASES)("%s: the derivatives of %s are right", async (file, name, wrt, points) => {
  const { original, derived } = await batch.load(sourceOf(file));
  const renamed = Object.entries(derived)
    .filter(([key]) => key.startsWith(name))
    .map(([key, value]) => [key.replace(name, "f"), value]);
  const subject = { f: original[name] as Callable, derived: Object.fromEntries(renamed), wrt };
  expect(check(subject, points).compared).toBeGreaterThan(0);
});
