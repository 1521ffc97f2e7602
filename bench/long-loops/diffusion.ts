// One nonlinear diffusion problem, differentiated in each of the ways that suit it.

function relax(u: Float64Array, next: Float64Array, source: Float64Array): void {
  for (let i = 1; i < u.length - 1; i++)
    next[i] =
      u[i] +
      0.3 * (u[i - 1] - 2 * u[i] + u[i + 1]) +
      0.01 * (source[i] - u[i] - u[i] * u[i] * u[i]);
}

const energy = (u: Float64Array): number => u.reduce((sum, v) => sum + v * v, 0);

/** @differentiable grad
 *  @wrt source */
export function recorded(source: Float64Array, steps: number): number {
  let [u, next] = [new Float64Array(source.length), new Float64Array(source.length)];
  for (let step = 0; step < steps; step++) {
    relax(u, next, source);
    [u, next] = [next, u];
  }
  return energy(u);
}

/** @differentiable grad
 *  @wrt source */
export function checkpointed(source: Float64Array, steps: number): number {
  let [u, next] = [new Float64Array(source.length), new Float64Array(source.length)];
  /** @checkpoint */
  for (let step = 0; step < steps; step++) {
    relax(u, next, source);
    [u, next] = [next, u];
  }
  return energy(u);
}

/** @differentiable grad
 *  @wrt source */
export function fixedPoint(source: Float64Array, steps: number): number {
  let [u, next] = [new Float64Array(source.length), new Float64Array(source.length)];
  /** @fixedPoint u */
  for (let step = 0; step < steps; step++) {
    relax(u, next, source);
    [u, next] = [next, u];
  }
  return energy(u);
}

export function imbalance(u: Float64Array, source: Float64Array): Float64Array {
  const next = new Float64Array(u.length);
  relax(u, next, source);
  return next.map((v, i) => v - u[i]);
}

/** @implicit imbalance */
function steadyState(source: Float64Array, steps: number): Float64Array {
  let [u, next] = [new Float64Array(source.length), new Float64Array(source.length)];
  for (let step = 0; step < steps; step++) {
    relax(u, next, source);
    [u, next] = [next, u];
  }
  return u;
}

/** @differentiable grad
 *  @wrt source */
export function implicit(source: Float64Array, steps: number): number {
  return energy(steadyState(source, steps));
}
