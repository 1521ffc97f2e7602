// Triangles in a channel of 3 × 1 with a bump on its floor, and the dual cells around their nodes.
// The connections are fixed. The nodes' `points`, x and y in turn, carry derivatives.

export interface Mesh {
  /** The floor's nodes come first, from the left, and then row upon row. */
  columns: number;
  rows: number;
  /** Three nodes each, anticlockwise. */
  triangles: Int32Array;
  /** For each corner of a triangle, the edge to the next corner. */
  sides: Int32Array;
  /** Two nodes each, the lower number first. Sorted by that. */
  edges: Int32Array;
  /** The nodes of the outlet, the top and the inlet, anticlockwise. */
  rim: Int32Array;
}

/** Normals have x and y in turn, and the length of their face. */
export interface Metrics {
  areas: Float64Array;
  /** For each edge, towards its second node. */
  normals: Float64Array;
  /** For each node of the floor, outwards. */
  floorNormals: Float64Array;
  /** For each half of a segment of the rim, outwards. */
  rimNormals: Float64Array;
}

export function makeMesh(cellsAlong: number, cellsAcross: number): Mesh {
  const [columns, rows] = [cellsAlong + 1, cellsAcross + 1];
  const triangles: number[] = [];
  const edges: number[] = [];
  const edgeOf = new Map<string, number>();
  const connect = (a: number, b: number): void => {
    edgeOf.set(`${a} ${b}`, edges.length / 2).set(`${b} ${a}`, edges.length / 2);
    edges.push(a, b);
  };
  for (let node = 0; node < columns * rows; node++) {
    const [right, up] = [node + 1, node + columns];
    const [hasRight, hasUp] = [right % columns > 0, up < columns * rows];
    if (hasRight) connect(node, right);
    if (hasUp) connect(node, up);
    if (hasRight && hasUp) {
      connect(node, up + 1);
      triangles.push(node, right, up + 1, node, up + 1, up);
    }
  }
  const sides = triangles.map((node, k) => edgeOf.get(`${node} ${triangles[nextCorner(k)]}`)!);
  const rim = [
    ...Array.from({ length: cellsAcross }, (_, row) => row * columns + cellsAlong),
    ...Array.from({ length: cellsAlong }, (_, k) => columns * rows - 1 - k),
    ...Array.from({ length: rows }, (_, k) => (cellsAcross - k) * columns),
  ];
  return {
    columns,
    rows,
    triangles: Int32Array.from(triangles),
    sides: Int32Array.from(sides),
    edges: Int32Array.from(edges),
    rim: Int32Array.from(rim),
  };
}

const nextCorner = (k: number): number => (k % 3 === 2 ? k - 2 : k + 1);

export const floorPositions = ({ columns }: Mesh): number[] =>
  Array.from({ length: columns }, (_, column) => (3 * column) / (columns - 1));

/** The floor's heights under a bump from x = 1 to 2. */
export const bump = (height: number, mesh: Mesh): number[] =>
  floorPositions(mesh).map((x) => (x > 1 && x < 2 ? height * Math.sin(Math.PI * x) ** 2 : 0));

/** Nodes that are evenly spaced between the floor and the top. */
export function pointsAbove(floor: number[], mesh: Mesh): Float64Array {
  const { columns, rows } = mesh;
  const xs = floorPositions(mesh);
  const points = new Float64Array(2 * columns * rows);
  for (let node = 0; node < columns * rows; node++) {
    const [column, row] = [node % columns, Math.floor(node / columns)];
    points[2 * node] = xs[column];
    points[2 * node + 1] = floor[column] + ((1 - floor[column]) * row) / (rows - 1);
  }
  return points;
}

/** The node that owns a half of a segment of the rim. */
export const rimNode = ({ rim }: Mesh, half: number): number => rim[(half + 1) >> 1];

export function metricsOf(points: Float64Array, mesh: Mesh): Metrics {
  const { columns, triangles, sides, edges, rim } = mesh;
  const areas = new Float64Array(points.length / 2);
  const normals = new Float64Array(edges.length);
  for (let k = 0; k < triangles.length; k++) {
    const a = 2 * triangles[k];
    const b = 2 * triangles[nextCorner(k)];
    const c = 2 * triangles[nextCorner(nextCorner(k))];
    // From the middle of the side to the triangle's centroid.
    const dx = (points[c] - (points[a] + points[b]) / 2) / 3;
    const dy = (points[c + 1] - (points[a + 1] + points[b + 1]) / 2) / 3;
    const sign = a < b ? 1 : -1;
    normals[2 * sides[k]] += sign * dy;
    normals[2 * sides[k] + 1] -= sign * dx;
    areas[a / 2] += ((points[b] - points[a]) * dy - (points[b + 1] - points[a + 1]) * dx) / 2;
  }

  const addHalfSegment = (sums: Float64Array, at: number, from: number, to: number): void => {
    sums[2 * at] += (points[2 * to + 1] - points[2 * from + 1]) / 2;
    sums[2 * at + 1] -= (points[2 * to] - points[2 * from]) / 2;
  };
  const floorNormals = new Float64Array(2 * columns);
  for (let node = 0; node + 1 < columns; node++) {
    addHalfSegment(floorNormals, node, node, node + 1);
    addHalfSegment(floorNormals, node + 1, node, node + 1);
  }
  const rimNormals = new Float64Array(4 * (rim.length - 1));
  for (let half = 0; half < rimNormals.length / 2; half++) {
    addHalfSegment(rimNormals, half, rim[half >> 1], rim[(half >> 1) + 1]);
  }
  return { areas, normals, floorNormals, rimNormals };
}
