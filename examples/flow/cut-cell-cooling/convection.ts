// Second-order convection at unit speed on a periodic grid, whose transpose the paper builds by hand.

const cyclic = (values: number[], i: number): number => values[(i + values.length) % values.length];

/** Of each cell's value in that of the face to its right. */
const weightsOf = (widths: number[]): number[] =>
  widths.map((width, i) => cyclic(widths, i + 1) / (width + cyclic(widths, i + 1)));

/**
 * @differentiable adjoint
 * @wrt field
 */
export function convection(field: number[], widths: number[]): number[] {
  const faces = weightsOf(widths).map((w, i) => w * field[i] + (1 - w) * cyclic(field, i + 1));
  const fluxes = field.map((value, i) => value + (faces[i] - cyclic(faces, i - 1)) / 2);
  return fluxes.map((flux, i) => flux - cyclic(fluxes, i - 1));
}

export function publishedTranspose(multipliers: number[], widths: number[]): number[] {
  const slopes = multipliers.map((it, i) => (it - cyclic(multipliers, i + 1)) / 2);
  const fluxes = weightsOf(widths).map(
    (w, i) => cyclic(multipliers, i + 1) + (1 - w) * slopes[i] + w * cyclic(slopes, i + 1),
  );
  return fluxes.map((flux, i) => cyclic(fluxes, i - 1) - flux);
}
