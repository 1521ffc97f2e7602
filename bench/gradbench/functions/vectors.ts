export type Vec2 = [number, number];
export type Vec3 = [number, number, number];

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

export const scale = (a: Vec3, factor: number): Vec3 => [
  a[0] * factor,
  a[1] * factor,
  a[2] * factor,
];

const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

const cross = (a: Vec3, b: Vec3): Vec3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** Turns `v` about `rotation` by the angle ‖rotation‖, with Rodrigues' formula. */
export function rotate(rotation: Vec3, v: Vec3): Vec3 {
  const angle = Math.sqrt(dot(rotation, rotation));
  if (angle > 0) {
    const axis = scale(rotation, 1 / angle);
    const cosine = Math.cos(angle);
    const turned = add(scale(v, cosine), scale(cross(axis, v), Math.sin(angle)));
    return add(turned, scale(axis, dot(axis, v) * (1 - cosine)));
  }
  // The first-order term keeps the derivative right where there is no axis.
  return add(v, cross(rotation, v));
}
