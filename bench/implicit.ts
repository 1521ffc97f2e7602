// How the gradient through `@implicit` grows with the mesh, for unsymmetric equations in random order.
// Run `npm run build`, then `npx tsx bench/implicit.ts`.
import type { Cost } from "./linear/measure.js";
import { duration, figure, printTable } from "./markdown.js";
import { build, measure } from "./workspace.js";

const GRIDS = [
  [158, 2],
  [300, 2],
  [500, 2],
  [50, 3],
];

build(["linear/transport.ts"]);
printTable(
  [
    "Grid",
    "Unknowns",
    "First call",
    "Function",
    "Gradient",
    "÷ function",
    "Whole process",
    "Error",
  ],
  GRIDS.map(([side, dimensions]) => {
    const { first, plain, gradient, memory, error } = measure<Cost>(
      "linear/measure",
      [side, dimensions].map(String),
    );
    return [
      `${side}${"²³"[dimensions - 2]}`,
      figure(side ** dimensions),
      ...[first, plain, gradient].map(duration),
      figure(gradient / plain),
      `${figure(memory / 1e6)} MB`,
      error.toExponential(0),
    ];
  }),
);
