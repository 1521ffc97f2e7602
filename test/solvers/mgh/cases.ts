// The standard starting points of Moré, Garbow and Hillstrom, and the minima that they report.
import * as functions from "./functions.js";

interface Problem {
  name: keyof typeof functions;
  start: number[];
  /** Multiples of `start` to begin from. */
  factors: number[];
  /** The sum of squares at the minimum that `start` leads to. */
  minimum: number;
}

const NEAR = [1];
const FAR = [1, 10];
const VERY_FAR = [1, 10, 100];

const vector = (n: number, entry: (j: number) => number): number[] =>
  Array.from({ length: n }, (_, j) => entry(j + 1));
const constant = (n: number, value: number): number[] => vector(n, () => value);
const parabola = vector(10, (j) => (j / 11) * (j / 11 - 1));

function problem(name: Problem["name"], start: number[], factors: number[], minimum = 0): Problem {
  return { name, start, factors, minimum };
}

const PROBLEMS = [
  problem("rosenbrock", [-1.2, 1], VERY_FAR),
  problem("freudensteinRoth", [0.5, -2], VERY_FAR, 48.9842),
  problem("powellBadlyScaled", [0, 1], FAR),
  problem("brownBadlyScaled", [1, 1], NEAR),
  problem("beale", [1, 1], NEAR),
  problem("jennrichSampson", [0.3, 0.4], NEAR, 124.362),
  problem("helicalValley", [-1, 0, 0], VERY_FAR),
  problem("bard", [1, 1, 1], VERY_FAR, 8.21487e-3),
  problem("meyer", [0.02, 4000, 250], NEAR, 87.9458),
  problem("box", [0, 10, 20], NEAR),
  problem("powellSingular", [3, -1, 0, 1], VERY_FAR),
  problem("wood", [-3, -1, -3, -1], VERY_FAR),
  problem("kowalikOsborne", [0.25, 0.39, 0.415, 0.39], FAR, 3.07505e-4),
  problem("brownDennis", [25, 5, -5, -1], VERY_FAR, 85822.2),
  problem("osborne1", [0.5, 1.5, -1, 0.01, 0.02], NEAR, 5.46489e-5),
  problem("osborne2", [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5], NEAR, 4.01377e-2),
  problem("watson", constant(6, 0), NEAR, 2.28767e-3),
  problem("watson", constant(9, 0), NEAR, 1.39976e-6),
  problem("watson", constant(12, 0), NEAR, 4.72238e-10),
  problem("trigonometric", constant(10, 0.1), VERY_FAR, 2.79506e-5),
  problem(
    "variablyDimensioned",
    vector(10, (j) => 1 - j / 10),
    VERY_FAR,
  ),
  problem("brownAlmostLinear", constant(10, 0.5), VERY_FAR),
  problem("brownAlmostLinear", constant(30, 0.5), NEAR),
  problem("boundaryValue", parabola, VERY_FAR),
  problem("integralEquation", parabola, VERY_FAR),
  problem("broydenTridiagonal", constant(10, -1), VERY_FAR),
  problem("broydenBanded", constant(10, -1), VERY_FAR),
  problem("linearFullRank", constant(5, 1), NEAR, 5),
  problem("linearRankOne", constant(5, 1), NEAR, 15 / 7),
  problem("linearZeroColumns", constant(5, 1), NEAR, 62 / 17),
  problem(
    "chebyquad",
    vector(5, (j) => j / 6),
    VERY_FAR,
  ),
  problem(
    "chebyquad",
    vector(7, (j) => j / 8),
    NEAR,
  ),
  problem(
    "chebyquad",
    vector(8, (j) => j / 9),
    NEAR,
    3.51687e-3,
  ),
  problem(
    "chebyquad",
    vector(9, (j) => j / 10),
    NEAR,
  ),
];

export interface Case {
  id: string;
  solver: "lmder" | "hybrj";
  name: Problem["name"];
  x0: number[];
  /** Only for `lmder` from the standard start. */
  minimum?: number;
}

/** `lmder` gets every problem, and `hybrj` the square ones. */
export const CASES: Case[] = PROBLEMS.flatMap(({ name, start, factors, minimum }) => {
  const isSquare = functions[name](start).length === start.length;
  const solvers: Case["solver"][] = isSquare ? ["lmder", "hybrj"] : ["lmder"];
  return solvers.flatMap((solver) =>
    factors.map((factor) => ({
      id: `${solver} ${name}, n = ${start.length}, from ${factor} x0`,
      solver,
      name,
      x0: start.map((entry) => factor * entry),
      minimum: solver === "lmder" && factor === 1 ? minimum : undefined,
    })),
  );
});
