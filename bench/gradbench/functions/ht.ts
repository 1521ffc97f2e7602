import { add, rotate, subtract, type Vec2, type Vec3 } from "./vectors.js";

/** An affine map: the first three rows of its 4 × 4 matrix, one after the other. */
export type Affine = number[];

export interface Bone {
  /** An earlier bone, or -1. */
  parent: number;
  /** From the bone's frame to its parent's, at rest. */
  relative: Affine;
  /** From the hand's frame to the bone's, at rest. */
  inverseAbsolute: Affine;
}

export interface Hand {
  /** The wrist, four bones for each finger, and any others. */
  bones: Bone[];
  /** Where each vertex of the skin rests, and how much it follows each bone. */
  vertices: { position: Vec3; weights: number[] }[];
  triangles: Vec3[];
  isMirrored: boolean;
}

/** A measured point, and the vertex or triangle that it is taken to lie on. */
export interface Match {
  point: Vec3;
  index: number;
}

const FINGERS = 5;

function compose(a: Affine, b: Affine): Affine {
  const product: Affine = [];
  for (let row = 0; row < 12; row += 4)
    for (let j = 0; j < 4; j++) {
      const linear = a[row] * b[j] + a[row + 1] * b[4 + j] + a[row + 2] * b[8 + j];
      product.push(j === 3 ? linear + a[row + 3] : linear);
    }
  return product;
}

/** A turn by `bend` about the x axis, then by `spread` about the z axis. */
function joint(bend: number, spread: number): Affine {
  const [cx, sx] = [Math.cos(bend), Math.sin(bend)];
  const [cz, sz] = [Math.cos(spread), Math.sin(spread)];
  return [cz, -sz * cx, sz * sx, 0, sz, cz * cx, -cz * sx, 0, 0, sx, cx, 0];
}

/** How each bone moves the skin. A finger's first bone is rigid, and only its second can spread. */
function boneMotions(theta: Float64Array, bones: Bone[]): Affine[] {
  const frames = bones.map(({ relative }) => relative);
  for (let finger = 0; finger < FINGERS; finger++) {
    const knuckle = 2 + 4 * finger;
    const at = 6 + 4 * finger;
    frames[knuckle] = compose(frames[knuckle], joint(theta[at], theta[at + 1]));
    frames[knuckle + 1] = compose(frames[knuckle + 1], joint(theta[at + 2], 0));
    frames[knuckle + 2] = compose(frames[knuckle + 2], joint(theta[at + 3], 0));
  }
  bones.forEach(({ parent }, b) => {
    if (parent >= 0) frames[b] = compose(frames[parent], frames[b]);
  });
  return bones.map(({ inverseAbsolute }, b) => compose(frames[b], inverseAbsolute));
}

function skin(theta: Float64Array, { bones, vertices, isMirrored }: Hand): Vec3[] {
  const motions = boneMotions(theta, bones);
  const rotation: Vec3 = [theta[0], theta[1], theta[2]];
  const translation: Vec3 = [theta[3], theta[4], theta[5]];
  return vertices.map(({ position: [x, y, z], weights }) => {
    const blend: Vec3 = [0, 0, 0];
    for (let b = 0; b < motions.length; b++) {
      if (weights[b] === 0) continue;
      const m = motions[b];
      for (let i = 0; i < 3; i++)
        blend[i] +=
          weights[b] * (m[4 * i] * x + m[4 * i + 1] * y + m[4 * i + 2] * z + m[4 * i + 3]);
    }
    if (isMirrored) blend[0] = -blend[0];
    return add(rotate(rotation, blend), translation);
  });
}

function onTriangle(vertices: Vec3[], [a, b, c]: Vec3, [u, v]: Vec2): Vec3 {
  const mix = (i: number): number =>
    u * vertices[a][i] + v * vertices[b][i] + (1 - u - v) * vertices[c][i];
  return [mix(0), mix(1), mix(2)];
}

/**
 * Hand tracking's residuals, three for each match. `theta` has a rotation, a translation and four
 * angles for each finger. `us` places each match on a triangle, or is empty for matches to vertices.
 * @differentiable tangent tangents adjoint
 * @wrt theta, us
 */
export function ht(theta: Float64Array, us: Vec2[], hand: Hand, matches: Match[]): Float64Array {
  const vertices = skin(theta, hand);
  const residuals = new Float64Array(3 * matches.length);
  matches.forEach(({ point, index }, i) => {
    const modelled =
      us.length > 0 ? onTriangle(vertices, hand.triangles[index], us[i]) : vertices[index];
    residuals.set(subtract(point, modelled), 3 * i);
  });
  return residuals;
}
