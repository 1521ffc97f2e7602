/** Where `slice`, `fill` and their kin start or end when given `index`. */
export function position(index: number | undefined, length: number, fallback: number): number {
  if (index === undefined) return fallback;
  const whole = Math.trunc(index) || 0;
  return whole < 0 ? Math.max(length + whole, 0) : Math.min(whole, length);
}
