// A football with drag and side spin, stepped by the physics engine cannon-es.
import { Body, Sphere, Vec3, World } from "cannon-es";

const STEPS = 72;
/** The forces of drag and lift, per speed² and per spin × speed. */
const [DRAG, LIFT] = [0.006, 0.003];

/** The ball's positions during 1.2 seconds. */
export function flight([vx, vy, vz]: number[]): number[][] {
  const world = new World({ gravity: new Vec3(0, -9.82, 0) });
  const ball = new Body({ mass: 0.43, shape: new Sphere(0.11), angularDamping: 0.2 });
  ball.velocity.set(vx, vy, vz);
  ball.angularVelocity.set(0, 50, 0);
  world.addBody(ball);
  world.addEventListener("preStep", () => {
    const { velocity, angularVelocity } = ball;
    ball.applyForce(velocity.scale(-DRAG * velocity.length()));
    ball.applyForce(angularVelocity.cross(velocity).scale(LIFT));
  });
  return Array.from({ length: STEPS }, () => {
    world.step(1 / 60);
    return ball.position.toArray();
  });
}

/**
 * How far from `goal` the ball ends.
 * @differentiable jacobian
 * @wrt velocity
 */
export function miss(velocity: number[], goal: number[]): number[] {
  const end = flight(velocity)[STEPS - 1];
  return end.map((it, k) => it - goal[k]);
}
