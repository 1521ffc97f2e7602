/** @differentiable tangent grad jacobian
 *  @wrt x, floors */
export function f(x: number[], from: number, floors: (number | number[])[]): number {
  let product = 1;
  for (const item of x.slice(from)) product *= item;
  for (const floor of floors) if (!Array.isArray(floor)) product += floor * floor;
  return product;
}

export const points = [{ x: [0.5, 1.5, -0.7], from: -2, floors: [0.3, [2]] }];
