// GradBench's modules: how each reads its JSON input, and which generated function it calls.
import { detGrad } from "../functions/det.ad.js";
import { det } from "../functions/det.js";
import { gmmGrad } from "../functions/gmm.ad.js";
import { gmm } from "../functions/gmm.js";
import { squareGrad } from "../functions/hello.ad.js";
import { square } from "../functions/hello.js";
import { kmeansHvp } from "../functions/kmeans.ad.js";
import { kmeans } from "../functions/kmeans.js";
import { llsqGrad } from "../functions/llsq.ad.js";
import { llsq } from "../functions/llsq.js";
import { lseGrad } from "../functions/lse.ad.js";
import { lse } from "../functions/lse.js";
import { odeGrad } from "../functions/ode.ad.js";
import { integrate } from "../functions/ode.js";
import { BA } from "./ba.js";
import { HT } from "./ht.js";
import { LSTM } from "./lstm.js";
import { type Module, pair, vector } from "./module.js";
import { PARTICLE, SADDLE } from "./nested.js";

type GmmInput = Record<"x" | "mu" | "q" | "l", number[][]> & {
  alpha: number[];
  gamma: number;
  m: number;
};
type KmeansInput = Record<"centroids" | "points", number[][]>;

const PRIMAL_AND_GRADIENT = ["primal", "gradient"] as const;

/** The Hessian is diagonal, so its product with ones is its diagonal. */
function newtonStep(centroids: Float64Array[], points: Float64Array[]): Float64Array[] {
  const ones = centroids.map((centroid) => centroid.map(() => 1));
  const { grad, hvp } = kmeansHvp({ centroids: ones }, centroids, points);
  return grad.centroids.map((row, c) => row.map((slope, j) => slope / hvp.centroids[c][j]));
}

export const MODULES: Record<string, Module> = {
  hello: pair(
    ["square", "double"],
    (x: number): [number] => [x],
    square,
    (x) => squareGrad(x).grad.x,
  ),
  llsq: pair(
    PRIMAL_AND_GRADIENT,
    ({ x, n }: { x: number[]; n: number }): Parameters<typeof llsq> => [vector(x), n],
    llsq,
    (x, n) => llsqGrad(x, n).grad.x,
  ),
  lse: pair(
    PRIMAL_AND_GRADIENT,
    ({ x }: { x: number[] }): Parameters<typeof lse> => [vector(x)],
    lse,
    (x) => lseGrad(x).grad.x,
  ),
  ode: pair(
    PRIMAL_AND_GRADIENT,
    ({ x, s }: { x: number[]; s: number }): Parameters<typeof integrate> => [vector(x), s],
    integrate,
    (x, steps) => odeGrad(x, steps, x.length - 1).grad.x,
  ),
  det: pair(
    PRIMAL_AND_GRADIENT,
    ({ A, ell }: { A: number[]; ell: number }): Parameters<typeof det> => [vector(A), ell],
    det,
    (a, n) => detGrad(a, n).grad.a,
  ),
  gmm: pair(
    ["objective", "jacobian"],
    ({ alpha, mu, q, l, x, gamma, m }: GmmInput): Parameters<typeof gmm> => [
      { alpha: vector(alpha), mu: mu.map(vector), q: q.map(vector), l: l.map(vector) },
      x.map(vector),
      { gamma, m },
    ],
    gmm,
    (...args) => gmmGrad(...args).grad.mixture,
  ),
  kmeans: pair(
    ["cost", "dir"],
    ({ centroids, points }: KmeansInput): Parameters<typeof kmeans> => [
      centroids.map(vector),
      points.map(vector),
    ],
    kmeans,
    newtonStep,
  ),
  lstm: LSTM,
  ba: BA,
  ht: HT,
  particle: PARTICLE,
  saddle: SADDLE,
};
