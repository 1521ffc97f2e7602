/** @differentiable tangent jacobian */
export function f(point: { x: number; y: number }, turn: number): [number, number] {
  return [point.x * Math.cos(turn), point.y * point.x * Math.sin(turn)];
}

export const points = [{ point: { x: 0.6, y: -1.4 }, turn: 0.3 }];
