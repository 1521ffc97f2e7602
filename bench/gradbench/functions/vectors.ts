export type Vec2 = [number, number];
export type Vec3 = [number, number, number];

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

const cross = (a: Vec3, b: Vec3): Vec3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** Turns `v` about `rotation` by the angle ‖rotation‖, with Rodrigues' formula. */
export function rotate(rotation: Vec3, v: Vec3): Vec3 {
  const angle2 = dot(rotation, rotation);
  const normal = cross(rotation, v);
  if (angle2 > 0) {
    const angle = Math.sqrt(angle2);
    const cosine = Math.cos(angle);
    const across = Math.sin(angle) / angle;
    const along = (dot(rotation, v) * (1 - cosine)) / angle2;
    return [
      cosine * v[0] + across * normal[0] + along * rotation[0],
      cosine * v[1] + across * normal[1] + along * rotation[1],
      cosine * v[2] + across * normal[2] + along * rotation[2],
    ];
  }
  // The first-order term keeps the derivative right where there is no axis.
  return add(v, normal);
}
