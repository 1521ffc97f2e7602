// Six noisy measurements of the whole field, each for other values on the edge.
import { direct } from "./splittings.js";

export const TRUE_C = 1;
const NOISE = 0.01;
const MISFIT_WEIGHT = 100;

export interface Data {
  side: number;
  /** For each experiment, a field with its values on the edge and zeros inside. */
  edges: number[][];
  measured: number[][];
  weight: number;
}

/** The share of the perimeter from the origin to node p, anticlockwise, if p is on it. */
function perimeter(p: number, side: number): number | undefined {
  const [x, y] = [p % side, Math.floor(p / side)].map((k) => k / (side - 1));
  if (y === 0 || x === 1) return (x + y) / 4;
  if (y === 1 || x === 0) return 1 - (x + y) / 4;
  return undefined;
}

/** The same in every run: Lehmer's generator, and the transform of Box and Muller. */
function normalDraws(): () => number {
  let seed = 1;
  const uniform = (): number => (seed = (48271 * seed) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

export function measure(side: number): Data {
  const zeros = new Array<number>(side * side).fill(0);
  const edges = [1, 2, 3].flatMap((waves) =>
    [Math.cos, Math.sin].map((wave) =>
      zeros.map((_, p) => {
        const t = perimeter(p, side);
        return t === undefined ? 0 : wave(2 * Math.PI * waves * t);
      }),
    ),
  );
  const norm = (field: number[]): number => Math.hypot(...field) / (side - 1);
  const normal = normalDraws();
  const solve = direct(TRUE_C, side);
  const measured = edges.map((edge) => {
    const u = [...edge];
    solve(u, zeros);
    const deviation = NOISE * norm(u);
    return u.map((value) => value + deviation * normal());
  });
  const mean = zeros.map((_, p) => measured.reduce((sum, z) => sum + z[p], 0) / measured.length);
  return { side, edges, measured, weight: MISFIT_WEIGHT / (2 * norm(mean) ** 2) };
}
