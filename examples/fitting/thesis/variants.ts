// The ways to get the Jacobian of the misfit R(p).
import type { Problem } from "./problems.js";
import { transpose, unitSeeds } from "./seeds.js";
import { implicitMisfitTangents, misfitTangents } from "./solve.ad.js";
import { misfit, type Solver } from "./solve.js";

export type Method = "AD" | "differences" | "@implicit";

export interface Variant {
  solver: Solver;
  method: Method;
}

export const IMPLICIT: Variant = { solver: "lmder", method: "@implicit" };

export const VARIANTS: Variant[] = [
  { solver: "lmder", method: "AD" },
  { solver: "lmder", method: "differences" },
  { solver: "hybrj", method: "AD" },
  { solver: "hybrj", method: "differences" },
  IMPLICIT,
];

export const nameOf = ({ solver, method }: Variant): string => `${solver}, ${method}`;

function forwardDifferences(f: (p: number[]) => number[], p: number[], at: number[]): number[][] {
  return p.map((entry, j) => {
    const moved = p.with(j, entry + Math.sqrt(Number.EPSILON) * (Math.abs(entry) || 1));
    return f(moved).map((value, i) => (value - at[i]) / (moved[j] - entry));
  });
}

/** If `known` is R(p), forward differences save one of their (parameters + 1) solves. */
export function misfitJacobian(
  { system, data }: Problem,
  { solver, method }: Variant,
  p: number[],
  known?: number[],
): number[][] {
  if (method === "differences") {
    const f = (at: number[]): number[] => misfit(at, system, data, solver);
    return transpose(forwardDifferences(f, p, known ?? f(p)));
  }
  const seeds = unitSeeds(p, (): number[] => []);
  if (method === "AD") misfitTangents(seeds, p, system, data, solver);
  else implicitMisfitTangents(seeds, p, system, data);
  return transpose(seeds.map((d) => d.return));
}
