// Ways to describe a wall by a few numbers, for 0 ≤ t ≤ 1.

/** The sum of Hicks and Henne's bumps, with these heights and evenly spaced peaks. */
export function hicksHenne(heights: number[], t: number): number {
  if (t <= 0 || t >= 1) return 0;
  return heights.reduce((sum, height, k) => {
    const exponent = Math.log(0.5) / Math.log((k + 1) / (heights.length + 1));
    return sum + height * Math.sin(Math.PI * t ** exponent) ** 3;
  }, 0);
}

/** By de Casteljau's algorithm. */
export function bezier(ordinates: number[], t: number): number {
  const points = [...ordinates];
  for (let last = points.length - 1; last > 0; last--) {
    for (let k = 0; k < last; k++) points[k] += t * (points[k + 1] - points[k]);
  }
  return points[0];
}

/** Half the height of a gentle diffuser. */
export const diffuser = (t: number): number => 0.5 + 0.1 * t * t * (3 - 2 * t);
