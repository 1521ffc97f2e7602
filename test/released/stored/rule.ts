export function scale(v: number[], by: number[]): void {
  for (let i = 0; i < v.length; i++) v[i] = Number(String(v[i] * by[i]));
}

/** @adjointOf scale */
export function scaleAdjoint(d: { v: number[]; by: number[] }, v: number[], by: number[]): void {
  for (let i = 0; i < v.length; i++) {
    d.by[i] += d.v[i] * v[i];
    d.v[i] *= by[i];
  }
  scale(v, by);
}

/** @differentiable tangent grad */
export function f(x: number[]): number {
  const v = x.map(Math.sin);
  scale(v, x);
  return v[0] * v[1];
}

export const points = [{ x: [0.7, 1.3] }];
