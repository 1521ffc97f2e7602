// The linear triangle. A field is a flat list with the same number of components at each node, and
// the node coordinates are such a field too: a shape derivative is the gradient by them.

/** One number for each corner, anticlockwise. */
export type Triple = [number, number, number];

export interface Element {
  /** Negative if the triangle has been turned over. */
  area: number;
  /** The derivatives of the three basis functions. */
  dx: Triple;
  dy: Triple;
}

/** The gradient of a vector field; `xy` is the derivative of its x component by y. */
export interface Tensor {
  xx: number;
  xy: number;
  yx: number;
  yy: number;
}

export const sum = (f: Triple): number => f[0] + f[1] + f[2];

export const dot = (f: Triple, g: Triple): number => f[0] * g[0] + f[1] * g[1] + f[2] * g[2];

/** The mean of the product of two linear functions over a triangle. */
export const meanProduct = (f: Triple, g: Triple): number => (dot(f, g) + sum(f) * sum(g)) / 12;

/** The mean of a linear function times the basis function of one corner. */
export const meanAtCorner = (f: Triple, corner: number): number => (f[corner] + sum(f)) / 12;

export const squaredNorm = ({ xx, xy, yx, yy }: Tensor): number =>
  xx * xx + xy * xy + yx * yx + yy * yy;

/** One component of a field that has `width` of them, at the corners of a triangle. */
export function gather(field: number[], nodes: Triple, width = 1, component = 0): Triple {
  return [
    field[width * nodes[0] + component],
    field[width * nodes[1] + component],
    field[width * nodes[2] + component],
  ];
}

export function elementOf(points: number[], nodes: Triple): Element {
  const [x0, x1, x2] = gather(points, nodes, 2, 0);
  const [y0, y1, y2] = gather(points, nodes, 2, 1);
  const twice = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0);
  const scale = 1 / twice;
  return {
    area: twice / 2,
    dx: [(y1 - y2) * scale, (y2 - y0) * scale, (y0 - y1) * scale],
    dy: [(x2 - x1) * scale, (x0 - x2) * scale, (x1 - x0) * scale],
  };
}

/** The gradient of the first two components of a field. */
export function gradientOf(field: number[], nodes: Triple, { dx, dy }: Element, width = 2): Tensor {
  const x = gather(field, nodes, width, 0);
  const y = gather(field, nodes, width, 1);
  return { xx: dot(x, dx), xy: dot(x, dy), yx: dot(y, dx), yy: dot(y, dy) };
}

/** The integral of the square of a scalar field. */
export function integralOfSquare(field: number[], points: number[], triangles: Triple[]): number {
  let total = 0;
  for (const nodes of triangles) {
    const values = gather(field, nodes);
    total += elementOf(points, nodes).area * meanProduct(values, values);
  }
  return total;
}
