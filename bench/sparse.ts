// What sparse Jacobians and Hessian-vector products cost.
// Run `npx tsx bench/sparse.ts [rounds]`.
import fs from "node:fs";
import { bestSeconds, secondsOf } from "../examples/timing.js";
import { compressJacobian } from "../src/runtime/compression.js";
import { compiled } from "../test/modes/support.js";

const ROUNDS = Number(process.argv[2] ?? 25);
const SIDE = 300;
const N = SIDE * SIDE;

const read = (file: string): string => fs.readFileSync(new URL(file, import.meta.url), "utf8");
const m = {
  ...(await compiled(read("sparse-kernels.ts"))),
  ...(await compiled(read("kernels/rosenbrock.ts"), {
    functions: ["rosenbrock"],
    modes: ["grad", "hvp"],
  })),
};

/** The best times of both, measured in turn. */
function race(base: () => unknown, other: () => unknown): string {
  const best = bestSeconds([base, other], ROUNDS).map((seconds) => 1000 * seconds);
  return `${best[0].toFixed(2)} ms | ${best[1].toFixed(2)} ms | ${(best[1] / best[0]).toFixed(1)}`;
}

const numbers = (length: number): Float64Array =>
  Float64Array.from({ length }, (_, k) => 0.5 + 0.4 * Math.sin(k));
const [u, v, out] = [numbers(N), numbers(N).reverse(), new Float64Array(N)];

console.log(`Node ${process.version}, best of ${ROUNDS} rounds, ${N} unknowns\n`);
console.log("| Jacobian | Tangents + sweeps | First call | `f` | Later calls | Ratio |");
console.log("|---|---|---|---|---|---|");
const JACOBIANS = [
  ["Five-point stencil, Bratu's equation", "bratu", [u, SIDE]],
  ["Five-point stencil, cubic, into an argument", "cubic", [u, SIDE, out]],
  ["Five-point stencil, quadratic, without a boundary", "interior", [u, SIDE]],
  ["Diagonal with a dense row and column", "arrow", [u]],
] as const;
for (const [title, name, args] of JACOBIANS) {
  const [f, sparse] = [m[name], m[`${name}SparseJacobian`]];
  const first = 1000 * secondsOf(() => sparse(...args));
  const { tangents, sweeps } = compressJacobian(sparse(...args).jacobian, true);
  const times = race(
    () => f(...args),
    () => sparse(...args),
  );
  console.log(`| ${title} | ${tangents} + ${sweeps} | ${first.toFixed(0)} ms | ${times} |`);
}

console.log("\n| Function | `fGrad` | `fHvp` | Ratio |\n|---|---|---|---|");
const [weights, direction] = [numbers(30), numbers(30).reverse()];
const PRODUCTS = [
  ["Rosenbrock", "rosenbrock", { x: v }, [u]],
  ["Minimal surface", "surface", { u: v }, [u, SIDE]],
  ["Logistic loss, 3,000 × 30", "logistic", { w: direction }, [weights, u]],
] as const;
for (const [title, name, along, args] of PRODUCTS) {
  const [grad, hvp] = [m[`${name}Grad`], m[`${name}Hvp`]];
  const times = race(
    () => grad(...args),
    () => hvp(along, ...args),
  );
  console.log(`| ${title} | ${times} |`);
}
