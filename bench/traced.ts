// The cost of a gradient of a function that is traced.
// Run `npm run build`, then `npx tsx bench/traced.ts`.
import { duration, figure, printTable } from "./markdown.js";
import type { Times } from "./traced/measure.js";
import { build, measure } from "./workspace.js";

const PROBLEMS = [
  ["chain", 20, "three: a chain of 20 joints"],
  ["balls", 10, "cannon-es: 10 bouncing balls, 60 steps"],
  ["singular", 400, "ml-matrix: an SVD of 20 × 20"],
  ["rosenbrock", 10_000, "Rosenbrock by a generator, 10,000 terms"],
] as const;

build(["traced/problems.ts"]);
console.log(`Node ${process.version}\n`);
printTable(
  ["Problem", "Function", "Gradient", "Ratio", "First call"],
  PROBLEMS.map(([name, size, title]) => {
    const { first, plain, gradient } = measure<Times>("traced/measure", [name, String(size)]);
    return [title, duration(plain), duration(gradient), figure(gradient / plain), duration(first)];
  }),
);
