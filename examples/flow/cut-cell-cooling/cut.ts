// Cuts a grid of unit squares along the contour ½ of a field. Above that is solid.

export const CONTOUR = 0.5;

export interface Corner {
  x: number;
  y: number;
  value: number;
}

/** What one phase has of a cell. */
export interface Part {
  area: number;
  /** The centroid. */
  x: number;
  y: number;
  /** From the centroid to the interface. */
  depth: number;
}

export interface CutCell {
  fluid: Part;
  solid: Part;
  /** Its length. */
  interface: number;
  /** The fluid's shares of the left and the lower side. */
  left: number;
  below: number;
}

/**
 * Where between two points the field meets the contour, as a share of the way.
 * @differentiable grad
 */
export function crossing(from: number, to: number): number {
  return (CONTOUR - from) / (to - from);
}

/** At the grid's vertices, by rows: the mean of the cells around each. */
export function atVertices(field: number[], columns: number): number[] {
  const rows = field.length / columns;
  const at = (column: number, row: number): number =>
    field[
      Math.min(Math.max(row, 0), rows - 1) * columns + Math.min(Math.max(column, 0), columns - 1)
    ];
  return Array.from({ length: (columns + 1) * (rows + 1) }, (_, k) => {
    const [i, j] = [k % (columns + 1), Math.floor(k / (columns + 1))];
    return (at(i - 1, j - 1) + at(i, j - 1) + at(i - 1, j) + at(i, j)) / 4;
  });
}

const isSolid = ({ value }: Corner): boolean => value > CONTOUR;

function cutBetween(a: Corner, b: Corner): Corner {
  const t = crossing(a.value, b.value);
  return { x: a.x + t * (b.x - a.x), y: a.y + t * (b.y - a.y), value: CONTOUR };
}

function fluidShare(a: Corner, b: Corner): number {
  if (isSolid(a) === isSolid(b)) return isSolid(a) ? 0 : 1;
  return isSolid(a) ? crossing(b.value, a.value) : crossing(a.value, b.value);
}

/** Anticlockwise from the lower left. */
export function cornersOf(vertices: number[], columns: number, cell: number): Corner[] {
  const [x, y] = [cell % columns, Math.floor(cell / columns)];
  const corner = (x: number, y: number): Corner => ({
    x,
    y,
    value: vertices[y * (columns + 1) + x],
  });
  return [corner(x, y), corner(x + 1, y), corner(x + 1, y + 1), corner(x, y + 1)];
}

/** A triangle within one phase. If `isAtInterface`, that runs from its second corner to its third. */
export interface Piece {
  corners: Corner[];
  isSolid: boolean;
  isAtInterface: boolean;
}

/** The field is linear on four triangles around the centre, so the pieces never jump when fins merge. */
export function piecesOf(square: Corner[]): Piece[] {
  const value = square.reduce((sum, corner) => sum + corner.value / 4, 0);
  const centre = { x: square[0].x + 0.5, y: square[0].y + 0.5, value };
  return square.flatMap((corner, k) => {
    const corners = [centre, corner, square[(k + 1) % 4]];
    const lone = corners.findIndex(
      (it) => corners.filter((other) => isSolid(other) === isSolid(it)).length === 1,
    );
    if (lone < 0) return [{ corners, isSolid: isSolid(centre), isAtInterface: false }];
    const [a, b, c] = [corners[lone], corners[(lone + 1) % 3], corners[(lone + 2) % 3]];
    const [p, q] = [cutBetween(a, b), cutBetween(a, c)];
    return [
      { corners: [a, p, q], isSolid: isSolid(a), isAtInterface: true },
      { corners: [p, b, c], isSolid: !isSolid(a), isAtInterface: false },
      { corners: [p, c, q], isSolid: !isSolid(a), isAtInterface: false },
    ];
  });
}

export function cutCell(square: Corner[]): CutCell {
  const [left, below] = [fluidShare(square[0], square[3]), fluidShare(square[0], square[1])];
  const part = (area: number): Part => ({
    area,
    x: square[0].x + 0.5,
    y: square[0].y + 0.5,
    depth: 0,
  });
  if (square.every((corner) => isSolid(corner) === isSolid(square[0]))) {
    return { fluid: part(left), solid: part(1 - left), interface: 0, left, below };
  }
  const [fluid, solid] = [0, 1].map(() => ({ area: 0, x: 0, y: 0, depth: 0 }));
  let [length, rise] = [0, 0];
  for (const piece of piecesOf(square)) {
    const [a, b, c] = piece.corners;
    const area = ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) / 2;
    const sums = piece.isSolid ? solid : fluid;
    sums.area += area;
    sums.x += (area * (a.x + b.x + c.x)) / 3;
    sums.y += (area * (a.y + b.y + c.y)) / 3;
    sums.depth += area * Math.abs((a.value + b.value + c.value) / 3 - CONTOUR);
    if (piece.isAtInterface && area > 0) {
      const side = Math.hypot(c.x - b.x, c.y - b.y);
      length += side;
      rise += (side * side * Math.abs(a.value - CONTOUR)) / (2 * area);
    }
  }
  // The field at a centroid, over its slope across the interface, is the distance between them.
  const mean = ({ area, x, y, depth }: Part): Part => ({
    area,
    x: x / area,
    y: y / area,
    depth: (depth / area) * (length / rise),
  });
  return { fluid: mean(fluid), solid: mean(solid), interface: length, left, below };
}
