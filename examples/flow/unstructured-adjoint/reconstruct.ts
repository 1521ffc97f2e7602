// Second order: least-squares gradients of a field at the nodes, with Venkatakrishnan's limiter.
// Each edge is visited from both ends: entry k of `edges` is the node, and entry k ^ 1 its neighbour.

const LIMITER_CONSTANT = 5;

/** x and y in turn, for each node. */
function gradientsOf(field: Float64Array, points: Float64Array, edges: Int32Array): Float64Array {
  const moments = new Float64Array(5 * field.length);
  for (let k = 0; k < edges.length; k++) {
    const [i, j] = [edges[k], edges[k ^ 1]];
    const [dx, dy] = [points[2 * j] - points[2 * i], points[2 * j + 1] - points[2 * i + 1]];
    moments[5 * i] += dx * dx;
    moments[5 * i + 1] += dx * dy;
    moments[5 * i + 2] += dy * dy;
    moments[5 * i + 3] += dx * (field[j] - field[i]);
    moments[5 * i + 4] += dy * (field[j] - field[i]);
  }
  const gradients = new Float64Array(2 * field.length);
  for (let i = 0; i < field.length; i++) {
    const [xx, xy, yy] = [moments[5 * i], moments[5 * i + 1], moments[5 * i + 2]];
    const [xf, yf] = [moments[5 * i + 3], moments[5 * i + 4]];
    gradients[2 * i] = (yy * xf - xy * yf) / (xx * yy - xy * xy);
    gradients[2 * i + 1] = (xx * yf - xy * xf) / (xx * yy - xy * xy);
  }
  return gradients;
}

function venkatakrishnan(room: number, increment: number, threshold: number): number {
  const common = room * room + threshold + room * increment;
  return (common + room * increment) / (common + 2 * increment * increment);
}

/** The field at the middle of each edge, as seen from each of its ends. */
export function reconstruct(
  field: Float64Array,
  points: Float64Array,
  areas: Float64Array,
  edges: Int32Array,
): Float64Array {
  const gradients = gradientsOf(field, points, edges);
  const [lowest, highest] = [field.slice(), field.slice()];
  const increments = new Float64Array(edges.length);
  for (let k = 0; k < edges.length; k++) {
    const [i, j] = [edges[k], edges[k ^ 1]];
    if (field[j] < lowest[i]) lowest[i] = field[j];
    if (field[j] > highest[i]) highest[i] = field[j];
    const [dx, dy] = [points[2 * j] - points[2 * i], points[2 * j + 1] - points[2 * i + 1]];
    increments[k] = (gradients[2 * i] * dx + gradients[2 * i + 1] * dy) / 2;
  }
  const thresholds = areas.map((area) => LIMITER_CONSTANT ** 3 * area * Math.sqrt(area));
  const limiters = new Float64Array(field.length).fill(Infinity);
  for (let k = 0; k < edges.length; k++) {
    const i = edges[k];
    const room = (increments[k] > 0 ? highest[i] : lowest[i]) - field[i];
    limiters[i] = Math.min(limiters[i], venkatakrishnan(room, increments[k], thresholds[i]));
  }
  return increments.map((increment, k) => field[edges[k]] + limiters[edges[k]] * increment);
}
