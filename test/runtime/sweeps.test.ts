import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  closeTape,
  jacobianOf,
  openTape,
  position,
  stopGradient,
} from "../../src/runtime/index.js";

test("stopGradient is the identity", () => {
  expect([-0, NaN, 2].map(stopGradient)).toEqual([-0, NaN, 2]);
});

test("position is where slice starts and ends", () => {
  const list = [0, 1, 2, 3, 4];
  const index = fc.oneof(fc.double(), fc.double({ min: -7, max: 7 }), fc.constant(undefined));
  fc.assert(
    fc.property(index, (at) => {
      expect(position(at, 5, 0)).toBe(5 - list.slice(at).length);
      expect(position(at, 5, 5)).toBe(list.slice(0, at).length);
    }),
    { seed: 1 },
  );
});

describe("a tape", () => {
  test("belongs to one call at a time and is then reused, empty", () => {
    const [outer, inner] = [openTape(), openTape()];
    expect(inner).not.toBe(outer);
    inner.top = 5;
    closeTape(inner);
    expect(openTape()).toBe(inner);
    expect(inner.top).toBe(0);
  });

  test("keeps its numbers when it grows", () => {
    const tape = openTape();
    tape.numbers[3] = 7;
    expect(tape.grow(10_000.5).length).toBeGreaterThan(10_000);
    expect(tape.numbers[3]).toBe(7);
  });

  test("can be swept twice", () => {
    const tape = openTape();
    tape.pushObject("first");
    tape.pushObject("second");
    const mark = tape.mark();
    expect([tape.popObject(), tape.popObject()]).toEqual(["second", "first"]);
    tape.rewind(mark);
    expect(tape.popObject()).toBe("second");
  });
});

describe("jacobianOf", () => {
  test.each([1, 3])(
    "starts each pass of width %i from the same memory and leaves one run's writes",
    (width) => {
      const x = [2, 3];
      const run = (ds: readonly { x: number[] }[]) => {
        for (const d of ds) d.x[0] = d.x[0] * x[1] + x[0] * d.x[1];
        x[0] *= x[1];
      };
      const roles = { args: { x }, inputs: ["x"], outputs: ["x"], written: ["x"], changing: [x] };
      expect(jacobianOf({ ...roles, tangents: { width, run } }).jacobian).toEqual([
        [3, 2],
        [0, 1],
      ]);
      expect(x).toEqual([6, 3]);
    },
  );

  test("without tangents, sweeps once per number of the result", () => {
    const sweeps = (d: { x: number; return: number[] }, next: (value: unknown) => boolean) => {
      while (next([9, 27])) d.x += 6 * d.return[0] + 27 * d.return[1];
      return [9, 27];
    };
    const roles = { args: { x: 3 }, inputs: ["x"], outputs: ["return"], written: [], changing: [] };
    expect(jacobianOf({ ...roles, sweeps })).toEqual({ value: [9, 27], jacobian: [[6], [27]] });
  });
});
