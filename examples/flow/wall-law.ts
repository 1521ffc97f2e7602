export const KARMAN = 0.41;

/** Reichardt's law: the speed at a distance from a wall, both in wall units. */
export const reichardt = (yPlus: number): number =>
  2.5 * Math.log(1 + KARMAN * yPlus) +
  7.8 * (1 - Math.exp(-yPlus / 11) - (yPlus / 11) * Math.exp(-0.33 * yPlus));
