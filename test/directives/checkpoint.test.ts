import { afterEach, expect, test, vi } from "vitest";
import { load } from "./support.js";

const pendulum = (tag: string) => `
export { peakTapeSize, releaseTape, setTapeLimit } from "adgen/runtime";
/** @differentiable grad
 *  @wrt angle, damping */
export function f(angle: number, damping: number, steps: number, noise: number): number {
  let speed = 0;
  ${tag}
  for (let step = 0; step < steps; step++) {
    if (noise > 0) console.log("step", step);
    speed -= 0.01 * (Math.sin(angle) + damping * speed);
    if (noise > 0) speed *= 1 + noise * Math.random();
    angle += 0.01 * speed;
  }
  return angle;
}`;

const [recorded, checkpointed] = await Promise.all(
  ["", "/** @checkpoint 3 */"].map((tag) => load({ "pendulum.ts": pendulum(tag) })),
);

afterEach(() => vi.restoreAllMocks());

test("the gradient is that of the fully recorded loop", () => {
  const [want, got] = [recorded, checkpointed].map((it) => it.fGrad(1, 0.2, 500, 0));
  expect(got.value).toBe(want.value);
  expect(got.grad.angle / want.grad.angle).toBeCloseTo(1, 13);
  expect(got.grad.damping / want.grad.damping).toBeCloseTo(1, 13);
});

test("generated code recomputes the binomial optimum of steps", () => {
  const sine = vi.spyOn(Math, "sin");
  checkpointed.fGrad(1, 0.2, 10, 0);
  // Ten steps from three snapshots take 15 plain steps, to which the last and the ten recorded add.
  expect(sine).toHaveBeenCalledTimes(15 + 1 + 10);
});

test("recomputation draws no new random number and logs nothing again", () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const [want, got] = [recorded, checkpointed].map((it) => {
    let draws = 0;
    vi.spyOn(Math, "random").mockImplementation(() => (draws++ * 0.37) % 1);
    log.mockClear();
    const result = it.fGrad(1, 0.2, 40, 0.1);
    expect([draws, log.mock.calls.length]).toEqual([40, 40]);
    return result;
  });
  expect(got.value).toBe(want.value);
  expect(got.grad.damping / want.grad.damping).toBeCloseTo(1, 13);
});

test("the tape grows with the steps only without a checkpoint, and can be released", () => {
  const peak = (it: typeof recorded, steps: number) => {
    it.releaseTape();
    expect(it.peakTapeSize()).toBe(0);
    it.fGrad(1, 0.2, steps, 0);
    return it.peakTapeSize();
  };
  expect(peak(recorded, 10_000)).toBeGreaterThan(9 * peak(recorded, 1000));
  expect(peak(checkpointed, 2000)).toBe(peak(checkpointed, 10));
});

test("a tape beyond the limit is an error that suggests the tag, and the next call works", () => {
  recorded.setTapeLimit(10_000);
  expect(() => recorded.fGrad(1, 0.2, 10_000, 0)).toThrow(/limit of 10000 bytes.*@checkpoint/);
  expect(recorded.fGrad(1, 0.2, 10, 0).value).toBe(recorded.f(1, 0.2, 10, 0));
  expect(() => recorded.setTapeLimit(NaN)).toThrow(RangeError);
  recorded.setTapeLimit(2 ** 32);
});
