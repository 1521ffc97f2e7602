/**
 * The sum of the squared distances from each point to its nearest centroid.
 * @differentiable tangent grad hvp
 * @wrt centroids
 */
export function kmeans(centroids: Float64Array[], points: Float64Array[]): number {
  let total = 0;
  for (const point of points) {
    let nearest = Infinity;
    for (const centroid of centroids) {
      let distance = 0;
      for (let j = 0; j < point.length; j++) {
        const gap = centroid[j] - point[j];
        distance += gap * gap;
      }
      if (distance < nearest) nearest = distance;
    }
    total += nearest;
  }
  return total;
}
