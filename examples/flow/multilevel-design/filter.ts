// The multilevel filter L P Pᵀ Lᵀ. Only L P is written; its transpose is its adjoint.
import { zerosLike } from "adgen/runtime";
import { prolongAdjoint } from "./filter.ad.js";

const THETA = 0.5;

/**
 * Copies each coarse value to a group of the floor's inner nodes, and smooths the result. On the flat
 * floor all neighbours have the same weight.
 * @differentiable adjoint
 * @wrt coarse
 */
export function prolong(coarse: number[], groupSize: number, size: number): number[] {
  const fine = Array.from({ length: size }, (_, k) => coarse[Math.floor(k / groupSize)]);
  return fine.map((value, k) => {
    const around = fine.slice(Math.max(k - 1, 0), k + 2);
    return (1 - THETA) * value + (THETA * around.reduce((sum, it) => sum + it)) / around.length;
  });
}

export function filter(gradient: number[], groupSize: number): number[] {
  const coarse = new Array<number>(Math.ceil(gradient.length / groupSize)).fill(0);
  const d = { coarse: zerosLike(coarse), return: [...gradient] };
  prolongAdjoint(d, coarse, groupSize, gradient.length);
  return prolong(d.coarse, groupSize, gradient.length);
}
