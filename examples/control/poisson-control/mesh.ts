// Finite volumes around the nodes of a square grid on the unit square, numbered row by row.

export interface Cell {
  x1: number;
  x2: number;
  area: number;
  /** The length of the square's edge that the cell has. */
  edge: number;
  /** Where the design holds u for that edge, or −1. It holds v for cell i at i. */
  control: number;
  neighbours: number[];
  /** For each neighbour, the length of the face between them over their distance. */
  conductances: number[];
}

export function makeMesh(intervals: number): Cell[] {
  const side = intervals + 1;
  const h = 1 / intervals;
  const isOuter = (k: number): boolean => k === 0 || k === intervals;
  const share = (k: number): number => (isOuter(k) ? 0.5 : 1);
  let controls = side * side;
  return Array.from({ length: side * side }, (_, node) => {
    const [i, j] = [node % side, Math.floor(node / side)];
    const isOnEdge = isOuter(i) || isOuter(j);
    const faces = [
      { exists: i > 0, neighbour: node - 1, conductance: share(j) },
      { exists: i < intervals, neighbour: node + 1, conductance: share(j) },
      { exists: j > 0, neighbour: node - side, conductance: share(i) },
      { exists: j < intervals, neighbour: node + side, conductance: share(i) },
    ].filter(({ exists }) => exists);
    return {
      x1: i * h,
      x2: j * h,
      area: share(i) * share(j) * h * h,
      edge: isOnEdge ? h : 0,
      control: isOnEdge ? controls++ : -1,
      neighbours: faces.map(({ neighbour }) => neighbour),
      conductances: faces.map(({ conductance }) => conductance),
    };
  });
}
