// How the gradient through `@implicit` grows with the mesh, for unsymmetric equations in random order.
// Run `npm run build`, then `npx tsx bench/implicit.ts`.
import type { Cost } from "./linear/measure.js";
import { duration, figure, printTable } from "./markdown.js";
import { build, measure } from "./workspace.js";

const SIDES = [158, 300, 500];

build(["linear/transport.ts"]);
printTable(
  [
    "Unknowns",
    "Function, first call",
    "Function, again",
    "Gradient, first call",
    "Whole process",
    "Error",
  ],
  SIDES.map((side) => {
    const { first, plain, gradient, memory, error } = measure<Cost>("linear/measure", [
      `${side}`,
      "2",
    ]);
    return [
      figure(side * side),
      ...[first, plain, gradient].map(duration),
      `${figure(memory / 1e6)} MB`,
      error.toExponential(0),
    ];
  }),
);
