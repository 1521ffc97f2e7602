// The first stage: a source between 0 and 1 at each node, by the primal-dual active-set method. The
// Hessian is dense, and only its products are used.
import { lumpedAreas } from "../kit/mesh.js";
import { inner, moved, zeros } from "../kit/vectors.js";
import { relaxedObjectiveGrad, relaxedObjectiveHvp } from "./model.ad.js";
import { SOURCE_COST, type Survey } from "./model.js";

const MAX_ITERATIONS = 50;
const TOLERANCE = 1e-8;

function conjugateGradients(multiply: (v: number[]) => number[], rhs: number[]): number[] {
  let [x, residual, direction] = [zeros(rhs.length), rhs, rhs];
  const enough = TOLERANCE ** 2 * inner(rhs, rhs);
  for (let square = inner(rhs, rhs); square > enough;) {
    const product = multiply(direction);
    const length = square / inner(direction, product);
    x = moved(x, direction, length);
    residual = moved(residual, product, -length);
    const previous = square;
    square = inner(residual, residual);
    direction = moved(residual, direction, square / previous);
  }
  return x;
}

/** `onIteration` gets the number of nodes that are held at a bound. */
export function relax(survey: Survey, onIteration?: (held: number) => void): number[] {
  const areas = lumpedAreas(survey.transport);
  const gradientAt = (source: number[]): number[] =>
    relaxedObjectiveGrad(source, survey).grad.source;
  let source = areas.map(() => 0.5);
  let multipliers = zeros(source.length);
  let bounds: (number | undefined)[] | undefined;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const next = source.map((value, n) => {
      const wanted = value + multipliers[n] / (SOURCE_COST * areas[n]);
      return wanted > 1 ? 1 : wanted < 0 ? 0 : undefined;
    });
    if (bounds?.every((bound, n) => bound === next[n])) return source;
    bounds = next;

    const onFree = (v: number[]): number[] => v.map((it, n) => (next[n] === undefined ? it : 0));
    const start = source.map((value, n) => next[n] ?? value);
    const step = conjugateGradients(
      (v) => onFree(relaxedObjectiveHvp({ source: v }, start, survey).hvp.source),
      onFree(gradientAt(start)),
    );
    source = moved(start, step, -1);
    multipliers = gradientAt(source).map((slope, n) => (next[n] === undefined ? 0 : -slope));
    onIteration?.(next.filter((bound) => bound !== undefined).length);
  }
  throw new Error(`The active set still changes after ${MAX_ITERATIONS} iterations.`);
}
