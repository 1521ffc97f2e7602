/** @differentiable tangent grad hvp */
export function f(mean: number, eccentricity: number): number {
  let anomaly = mean;
  /** @fixedPoint anomaly */
  for (let k = 0; k < 500; k++) {
    const next = mean + eccentricity * Math.sin(anomaly);
    if (Math.abs(next - anomaly) < 1e-15) break;
    anomaly = next;
  }
  return Math.cos(anomaly);
}

export const points = [{ mean: 0.8, eccentricity: 0.3 }];
export const tolerance = 1e-9;
