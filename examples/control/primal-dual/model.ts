// −Δu + cu = 0 in the unit square, with u given on the edge. A field holds the nodes of a square grid
// row by row, the edge included. The equations are those of the five-point stencil times h².

/**
 * The left-hand sides, and 0 on the edge.
 * @differentiable adjoint
 * @wrt c
 */
export function residual(u: number[], c: number, side: number): number[] {
  const diagonal = diagonalOf(c, side);
  const result = new Array<number>(u.length).fill(0);
  for (let row = 1; row < side - 1; row++) {
    for (let p = row * side + 1; p < (row + 1) * side - 1; p++) {
      result[p] = diagonal * u[p] - neighbourSum(u, p, side);
    }
  }
  return result;
}

/**
 * `weight` times the squared L² distance from the measured field.
 * @differentiable adjoint
 * @wrt u
 */
export function misfit(u: number[], measured: number[], weight: number, side: number): number {
  let sum = 0;
  for (let p = 0; p < u.length; p++) sum += (u[p] - measured[p]) ** 2;
  return (weight * sum) / (side - 1) ** 2;
}

export const diagonalOf = (c: number, side: number): number => 4 + c / (side - 1) ** 2;

export const neighbourSum = (u: number[], p: number, side: number): number =>
  u[p - 1] + u[p + 1] + u[p - side] + u[p + side];
