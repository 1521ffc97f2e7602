/** @differentiable tangent adjoint grad
 *  @wrt a, row, gain */
export function f(a: number[], row: number[], rows: number[][], gain: number | number[]): number {
  rows[0] = row;
  return a[0] * rows[0][1] * (typeof gain === "number" ? gain : 1);
}

export const points = [{ a: [1.2, 0.3], row: [0.5, 0.8], rows: [[1, 2]], gain: 1.5 }];
