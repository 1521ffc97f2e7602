// A hexagonal lattice on a square. The flow enters through the whole left side, and leaves through
// the middle third of the right one. Lengths and times are in lattice units.

const REYNOLDS = 10;
export const RELAXATION_TIME = 1;
export const SOUND_SPEED_SQUARED = 1 / 4;
export const VISCOSITY = SOUND_SPEED_SQUARED * (RELAXATION_TIME - 1 / 2);
export const ROW_HEIGHT = Math.sqrt(3) / 2;

/** Rest, and six directions anticlockwise from the east. */
export const Q = 7;
export const CX: number[] = [0, 1, 0.5, -0.5, -1, -0.5, 0.5];
export const CY: number[] = [0, 0, 1, 1, 0, -1, -1].map((rows) => rows * ROW_HEIGHT);
export const WEIGHTS: number[] = CX.map((_, i) => (i === 0 ? 1 / 2 : 1 / 12));

export interface BoundaryNode {
  node: number;
  /** Along x. */
  speed: number;
  /** The inner nodes next to it. */
  inner: number[];
}

export interface Lattice {
  /** Of every node. The inner ones come first, and each of those has a porosity in the design. */
  positions: [x: number, y: number][];
  /** The node from which direction i leads to inner node n, at Q n + i. */
  sources: Int32Array;
  boundary: BoundaryNode[];
}

/** `rows` must be odd, for a lattice that is its own mirror image. */
export function makeLattice(columns: number, rows: number): Lattice {
  const sites = Array.from({ length: columns * rows }, (_, k) => {
    const [column, row] = [k % columns, Math.floor(k / columns)];
    const isInner = column > 0 && column < columns - 1 && row > 0 && row < rows - 1;
    return { column, row, isInner, x: column + (row % 2) / 2, y: row * ROW_HEIGHT };
  }).sort((a, b) => Number(b.isInner) - Number(a.isInner));
  const key = (x: number, y: number): string => `${x} ${Math.round(y / ROW_HEIGHT)}`;
  const nodeAt = new Map(sites.map(({ x, y }, node) => [key(x, y), node]));
  const links = sites.map(({ x, y }) =>
    CX.map((_, i) => nodeAt.get(key(x - CX[i], y - CY[i])) ?? -1),
  );
  const innerCount = (columns - 2) * (rows - 2);

  const parabola = (t: number): number => Math.max(4 * t * (1 - t), 0);
  const peak = (REYNOLDS * VISCOSITY) / columns;
  const boundary = sites.slice(innerCount).map(({ column, row }, k): BoundaryNode => {
    const height = row / (rows - 1);
    const inflow = column === 0 ? parabola(height) : 0;
    const outflow = column === columns - 1 ? 3 * parabola(3 * height - 1) : 0;
    const inner = links[innerCount + k].filter((node) => node >= 0 && node < innerCount);
    return { node: innerCount + k, speed: peak * (inflow + outflow), inner };
  });

  return {
    positions: sites.map(({ x, y }) => [x, y]),
    sources: Int32Array.from(links.slice(0, innerCount).flat()),
    boundary,
  };
}
