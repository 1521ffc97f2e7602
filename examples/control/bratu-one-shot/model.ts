// Bratu's equation Δy + eʸ = 0 on the unit square, periodic in x₁, with y = sin 2πx₁ at the bottom.
// The design is y at the top, and should make the flux there 4 + cos 2πx₁. With n design variables,
// the state holds the n − 1 inner rows of n values, from the bottom up.

const REGULARISATION = 1e-3;

function objective(state: number[], design: number[]): number {
  const n = design.length;
  let sum = 0;
  for (let i = 0; i < n; i++) {
    const flux = (design[i] - state[(n - 2) * n + i]) * n;
    const slope = (design[(i + 1) % n] - design[i]) * n;
    sum += (flux - 4 - Math.cos((2 * Math.PI * i) / n)) ** 2;
    sum += REGULARISATION * (design[i] ** 2 + slope ** 2);
  }
  return sum / n;
}

/**
 * One Jacobi sweep. Returns the objective before it.
 * @differentiable adjoint
 */
export function step(state: number[], design: number[]): number {
  const n = design.length;
  const old = state.slice();
  for (let row = 0; row < n - 1; row++) {
    for (let i = 0; i < n; i++) {
      const at = row * n + i;
      const below = row === 0 ? Math.sin((2 * Math.PI * i) / n) : old[at - n];
      const above = row === n - 2 ? design[i] : old[at + n];
      const beside = old[row * n + ((i + 1) % n)] + old[row * n + ((i + n - 1) % n)];
      state[at] = (below + above + beside + Math.exp(old[at]) / n ** 2) / 4;
    }
  }
  return objective(old, design);
}
