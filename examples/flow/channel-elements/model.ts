// Half of the channel, from the wall at 0 to the centre at 1. The unknowns are u and ν̃ in turn, at
// each node but the wall's.
import type { SparseMatrix } from "adgen/runtime";
import { factorise, newton } from "adgen/solvers";
import { matrixOf, type Row } from "../../sparse.js";
import type { Fluid } from "../spalart-allmaras.js";
import { KARMAN, reichardt } from "../wall-law.js";
import { elementJacobian } from "./element.ad.js";
import { element, type Ends, type Form } from "./element.js";

function endsOf(unknowns: number[], e: number): Ends {
  const [u, nuTilde] = e > 0 ? [unknowns[2 * e - 2], unknowns[2 * e - 1]] : [0, 0];
  return [u, nuTilde, unknowns[2 * e], unknowns[2 * e + 1]];
}

export function residual(unknowns: number[], fluid: Fluid, elements: number, form: Form): number[] {
  const sums = new Array<number>(unknowns.length + 2).fill(0);
  for (let e = 0; e < elements; e++) {
    const parts = element(endsOf(unknowns, e), e / elements, 1 / elements, fluid, form);
    parts.forEach((part, i) => (sums[2 * e + i] += part));
  }
  return sums.slice(2);
}

/** The elements' Jacobians, scattered into a band. Entries in one place add up. */
export function assemble(
  unknowns: number[],
  fluid: Fluid,
  elements: number,
  form: Form,
): SparseMatrix {
  const rows = unknowns.map((): Row => ({ columns: [], values: [] }));
  for (let e = 0; e < elements; e++) {
    const { jacobian } = elementJacobian(
      endsOf(unknowns, e),
      e / elements,
      1 / elements,
      fluid,
      form,
    );
    const free = e > 0 ? [0, 1, 2, 3] : [2, 3];
    for (const i of free) {
      rows[2 * e - 2 + i].columns.push(...free.map((j) => 2 * e - 2 + j));
      rows[2 * e - 2 + i].values.push(...free.map((j) => jacobian[i][j]));
    }
  }
  return matrixOf(rows);
}

/** Below this friction Reynolds number the guess has no ν̃, so that the flow stays laminar. */
const TRANSITION = 60;

/** The law of the wall. */
const guess = ({ viscosity }: Fluid, elements: number): number[] =>
  Array.from({ length: elements }, (_, e) => (e + 1) / elements).flatMap((y) => [
    reichardt(y / viscosity),
    1 / viscosity < TRANSITION ? 0 : KARMAN * y * (1 - y / 2) ** 2,
  ]);

/** @implicit residual */
export function solve(fluid: Fluid, elements: number, form: Form): number[] {
  const { x, converged, status } = newton({
    residual: (unknowns) => residual(unknowns, fluid, elements, form),
    jacobian: (unknowns) => assemble(unknowns, fluid, elements, form),
    x0: guess(fluid, elements),
    xtol: 1e-10,
  });
  if (!converged) throw new Error(`The channel has no solution: ${status}.`);
  return x;
}

/**
 * How many steps Newton's method takes if its only damping is that ν̃ falls by at most half. Unlike
 * `newton`, that suits an inexact Jacobian too. NaN if it does not converge.
 */
export function countSteps(fluid: Fluid, elements: number, form: Form): number {
  let x = guess(fluid, elements);
  for (let steps = 1; steps <= 100; steps++) {
    const step = factorise(assemble(x, fluid, elements, form)).solve(
      residual(x, fluid, elements, form),
    );
    if (step.every((it, k) => Math.abs(it) <= 1e-8 * x[k])) return steps;
    const damping = Math.min(
      1,
      ...step.map((it, k) => (k % 2 === 1 && it > 0 ? x[k] / it / 2 : 1)),
    );
    x = x.map((it, k) => it - damping * step[k]);
  }
  return NaN;
}

/**
 * @differentiable grad tangent
 * @wrt fluid
 */
export function peakSpeed(fluid: Fluid, elements: number, form: Form): number {
  return solve(fluid, elements, form)[2 * elements - 2];
}
