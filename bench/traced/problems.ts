// Functions that are traced, each of one list of numbers.
import { Body, Plane, Sphere, Vec3, World } from "cannon-es";
import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { Object3D, Vector3 } from "three";

/** @differentiable grad */
export function chain(angles: number[]): number {
  const joints = angles.map((angle) => new Object3D().translateY(1).rotateZ(angle));
  joints.reduce((parent, joint) => (parent.add(joint), joint));
  return joints[joints.length - 1].getWorldPosition(new Vector3()).length();
}

/** @differentiable grad */
export function balls(speeds: number[]): number {
  const world = new World({ gravity: new Vec3(0, 0, -9.82) });
  world.addBody(new Body({ type: Body.STATIC, shape: new Plane() }));
  const bodies = speeds.map((speed, k) => {
    const [position, velocity] = [new Vec3(0, k, 1), new Vec3(speed, 0, -speed)];
    return new Body({ mass: 1, shape: new Sphere(0.2), position, velocity });
  });
  for (const body of bodies) world.addBody(body);
  for (let step = 0; step < 60; step++) world.step(1 / 60);
  return bodies.reduce((sum, { position }) => sum + position.x, 0);
}

/** @differentiable grad */
export function singular(entries: number[]): number {
  const size = Math.floor(Math.sqrt(entries.length));
  return new SingularValueDecomposition(Matrix.from1DArray(size, size, entries)).norm2;
}

function* terms(x: number[]): Generator<number> {
  for (let i = 1; i < x.length; i++) yield 100 * (x[i] - x[i - 1] ** 2) ** 2 + (1 - x[i - 1]) ** 2;
}

/** @differentiable grad */
export function rosenbrock(x: number[]): number {
  let sum = 0;
  for (const term of terms(x)) sum += term;
  return sum;
}
