import { expect, test } from "vitest";
import { Checkpoints } from "../../src/runtime/index.js";

/** The fewest plain steps that reverse `steps` with `snapshots`, by trying every schedule. */
const known = new Map<string, number>();
function optimum(steps: number, snapshots: number): number {
  if (steps === 1 || snapshots === 1) return (steps * (steps - 1)) / 2;
  const key = `${steps} ${snapshots}`;
  if (!known.has(key)) {
    let best = Infinity;
    for (let first = 1; first < steps; first++)
      best = Math.min(
        best,
        first + optimum(steps - first, snapshots - 1) + optimum(first, snapshots),
      );
    known.set(key, best);
  }
  return known.get(key)!;
}

/** Drives the controller as generated code does, on a loop whose state is the number of its step. */
function reverse(steps: number, snapshots?: number, expected?: number, times = 1, size = 0) {
  const state = { step: 0, numbers: new Uint8Array(size) };
  const checkpoints = new Checkpoints(snapshots, expected);
  const held = () => Reflect.get(checkpoints, "held").length as number;
  checkpoints.hold(state);
  let [recomputed, most] = [0, 0];
  const order: number[] = [];
  do {
    checkpoints.beforeStep();
    most = Math.max(most, held());
  } while (++state.step < steps);
  checkpoints.afterLoop();
  for (let round = 0; round < times; round++)
    while (checkpoints.rewind()) {
      for (; checkpoints.advance(); state.step++) {
        recomputed++;
        most = Math.max(most, held());
      }
      order.push(state.step++);
      checkpoints.afterRecording();
    }
  return { order, recomputed, most, final: state.step };
}

const backwards = (steps: number) => Array.from({ length: steps }, (_, k) => steps - 1 - k);

test("a known number of steps is reversed with the binomial optimum of recomputation", () => {
  for (let snapshots = 1; snapshots <= 6; snapshots++)
    for (let steps = 1; steps <= 80; steps++) {
      const { order, recomputed, most, final } = reverse(steps, snapshots, steps);
      expect(order).toEqual(backwards(steps));
      // The first run of the loop has already made the way to the last step.
      expect(recomputed, `${steps} steps, ${snapshots} snapshots`).toBe(
        optimum(steps, snapshots) - (steps - 1),
      );
      expect(most).toBeLessThanOrEqual(snapshots + 1);
      expect(final).toBe(steps);
    }
});

test("an unknown number of steps costs less than one more run than the optimum", () => {
  for (let snapshots = 1; snapshots <= 6; snapshots++)
    for (let steps = 1; steps <= 120; steps++) {
      const { order, recomputed, most } = reverse(steps, snapshots);
      expect(order).toEqual(backwards(steps));
      expect(recomputed, `${steps} steps, ${snapshots} snapshots`).toBeLessThanOrEqual(
        optimum(steps, snapshots),
      );
      expect(most).toBeLessThanOrEqual(snapshots + 1);
    }
});

test("a wrong expectation and a second reversal still visit every step", () => {
  for (const expected of [0, 5, 30, NaN])
    expect(reverse(12, 3, expected, 2).order).toEqual([...backwards(12), ...backwards(12)]);
});

test.each([
  [100, 10],
  [50_000, 2],
])(
  "a state of %i numbers gets %i snapshots for each doubling of the steps",
  (size, perDoubling) => {
    for (const steps of [127, 8191])
      for (const expected of [steps, undefined]) {
        const { most, recomputed } = reverse(steps, undefined, expected, 1, size);
        expect([0, 1]).toContain(most - perDoubling * Math.log2(steps + 1));
        expect(recomputed).toBeLessThan(4 * steps);
      }
  },
);
