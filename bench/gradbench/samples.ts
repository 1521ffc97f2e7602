// Seeded arguments for the functions, by name and in the order of their signatures.
import { noise, noiseRows, noiseVector } from "../noise.js";
import type { Camera, Observation, Scene } from "./functions/ba.js";
import type { Mixture, WishartPrior } from "./functions/gmm.js";
import type { Hand, Match } from "./functions/ht.js";
import type { LayerState, Network } from "./functions/lstm.js";
import type { Vec2, Vec3 } from "./functions/vectors.js";

export type GmmArguments = { mixture: Mixture; x: Float64Array[]; prior: WishartPrior };
export type LstmArguments = { network: Network; start: LayerState[]; sequence: Float64Array[] };
export type BaArguments = { scene: Scene; observations: Observation[] };
export type HtArguments = { theta: Float64Array; us: Vec2[]; hand: Hand; matches: Match[] };

const vec2 = (seed: number): Vec2 => noise(2, seed) as Vec2;
const vec3 = (seed: number): Vec3 => noise(3, seed) as Vec3;

export function gmmSample(d: number, k: number, n: number, seed: number): GmmArguments {
  return {
    mixture: {
      alpha: noiseVector(k, seed),
      mu: noiseRows(k, d, seed + 1),
      q: noiseRows(k, d, seed + 2),
      l: noiseRows(k, (d * (d - 1)) / 2, seed + 3),
    },
    x: noiseRows(n, d, seed + 4),
    prior: { gamma: 1.2, m: 1 },
  };
}

export function lstmSample(
  depth: number,
  width: number,
  length: number,
  seed: number,
): LstmArguments {
  const [weights, biases] = [seed, seed + 1].map((it) => noiseRows(depth, 4 * width, it));
  const [hidden, cells] = [seed + 2, seed + 3].map((it) => noiseRows(depth, width, it));
  const [inputWeight, outputWeight, outputBias] = noiseRows(3, width, seed + 4);
  const layers = weights.map((weight, k) => ({ weight, bias: biases[k] }));
  return {
    network: { layers, inputWeight, outputWeight, outputBias },
    start: cells.map((cell, k) => ({ hidden: hidden[k], cell })),
    sequence: noiseRows(length, width, seed + 5).map((row) => row.map((it) => Number(it > 0))),
  };
}

/** It stands well back from the points, so that no projection divides by a small depth. */
function cameraSample(seed: number): Camera {
  const [x, y, z] = vec3(seed + 1);
  return {
    rotation: vec3(seed).map((angle) => angle / 4) as Vec3,
    centre: [x, y, z - 8],
    focalLength: 2.5 + z,
    principalPoint: vec2(seed + 2),
    distortion: vec2(seed + 3),
  };
}

export function baSample(n: number, m: number, p: number, seed: number): BaArguments {
  return {
    scene: {
      cameras: Array.from({ length: n }, (_, i) => cameraSample(seed + 4 * i)),
      points: Array.from({ length: m }, (_, i) => vec3(seed - i)),
      weights: noiseVector(p, seed),
    },
    observations: Array.from({ length: p }, (_, i) => ({
      camera: i % n,
      point: i % m,
      feature: vec2(seed + i),
    })),
  };
}

/** A hand with one triangle of skin. Each of its corners follows two thirds of the bones. */
export function htSample(seed: number): HtArguments {
  const bones = Array.from({ length: 22 }, (_, b) => ({
    parent: b % 4 === 1 ? 0 : b - 1,
    relative: noise(12, seed + b),
    inverseAbsolute: noise(12, seed - b),
  }));
  const vertices = [0, 1, 2].map((v) => ({
    position: vec3(seed + v),
    weights: noise(bones.length, seed - v).map((weight, b) => (b % 3 === v ? 0 : weight)),
  }));
  return {
    theta: noiseVector(26, seed),
    us: [vec2(seed), vec2(seed + 1)],
    hand: {
      bones,
      vertices,
      triangles: [
        [0, 1, 2],
        [2, 0, 1],
      ],
      isMirrored: true,
    },
    matches: [0, 1].map((index) => ({ point: vec3(seed - index), index })),
  };
}
