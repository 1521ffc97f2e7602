// Solver steps whose solutions are known in closed form.

/**
 * Heron's iteration for y = √u, with the objective (y − 2)².
 * @differentiable adjoint
 */
export function heron(state: Float64Array, design: Float64Array): number {
  const objective = (state[0] - 2) ** 2;
  state[0] = (state[0] + design[0] / state[0]) / 2;
  return objective;
}

/**
 * Tends to yᵢ = scaleᵢ uᵢ at the given rate, with the objective Σ (yᵢ − i − 1)².
 * @differentiable adjoint
 * @wrt state, design
 */
export function relax(state: number[], design: number[], rate: number, scale: number[]): number {
  const objective = state.reduce((sum, y, i) => sum + (y - i - 1) ** 2, 0);
  for (let i = 0; i < state.length; i++) {
    state[i] = rate * state[i] + (1 - rate) * scale[i] * design[i];
  }
  return objective;
}

/** @differentiable adjoint */
export function misnamed(state: number[], u: number[]): number {
  state[0] = (state[0] + u[0]) / 2;
  return state[0];
}

/**
 * @differentiable adjoint
 * @wrt state
 */
export function withoutDesign(state: number[], design: number[]): number {
  return misnamed(state, design);
}
