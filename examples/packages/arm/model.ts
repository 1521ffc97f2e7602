// A five-jointed arm as a three scene graph. Nothing in it knows of derivatives.
import { Object3D, Vector3 } from "three";

/** The axis that each joint turns about, and the length of the link after it. */
const LINKS = [
  { axis: "y", length: 0.3 },
  { axis: "z", length: 1 },
  { axis: "z", length: 0.8 },
  { axis: "x", length: 0.5 },
  { axis: "z", length: 0.3 },
] as const;

export const base = new Object3D();
export const joints = [base];
for (const { length } of LINKS) {
  const next = new Object3D();
  next.position.y = length;
  joints.at(-1)!.add(next);
  joints.push(next);
}

/** Poses the arm, and returns where its joints and its hand then are. */
export function pose(angles: number[]): Vector3[] {
  LINKS.forEach(({ axis }, k) => (joints[k].rotation[axis] = angles[k]));
  base.updateMatrixWorld();
  return joints.map((joint) => new Vector3().setFromMatrixPosition(joint.matrixWorld));
}

/**
 * How far the hand is from `target`, and from pointing straight down.
 * @differentiable jacobian
 * @wrt angles
 */
export function miss(angles: number[], target: Vector3): number[] {
  const [wrist, hand] = pose(angles).slice(-2);
  const direction = hand.clone().sub(wrist).normalize();
  return [...hand.sub(target), ...direction.sub(new Vector3(0, -1, 0))];
}
