// Where a function takes `from`, it leaves out the entries before that index.

/** Below this, a sum of squares may have lost terms to underflow. */
const SMALLEST_SAFE_SUM = 1e-280;

export function dot(a: Float64Array, b: Float64Array, from = 0): number {
  let sum = 0;
  for (let i = from; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** `target += factor * source` */
export function addMultiple(
  target: Float64Array,
  factor: number,
  source: Float64Array,
  from = 0,
): void {
  for (let i = from; i < target.length; i++) target[i] += factor * source[i];
}

/** The Euclidean norm, also of entries whose squares overflow or underflow. */
export function norm(v: Float64Array, from = 0): number {
  const sum = dot(v, v, from);
  if (sum > SMALLEST_SAFE_SUM && sum < Infinity) return Math.sqrt(sum);

  let largest = 0;
  for (let i = from; i < v.length; i++) largest = Math.max(largest, Math.abs(v[i]));
  if (!(largest > 0 && largest < Infinity)) return largest;
  let relativeSum = 0;
  for (let i = from; i < v.length; i++) relativeSum += (v[i] / largest) ** 2;
  return largest * Math.sqrt(relativeSum);
}

/** ‖Dv‖, where the diagonal matrix D holds `scale`. */
export function scaledNorm(scale: Float64Array, v: ArrayLike<number>): number {
  return norm(scale.map((weight, i) => weight * v[i]));
}

export function zeroVectors(count: number, length: number): Float64Array[] {
  const vectors: Float64Array[] = [];
  for (let i = 0; i < count; i++) vectors.push(new Float64Array(length));
  return vectors;
}

export function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = a.slice();
  addMultiple(result, -1, b);
  return result;
}

/** ‖a − b‖, or Infinity if its square overflows. */
export function distance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return Math.sqrt(sum);
}
