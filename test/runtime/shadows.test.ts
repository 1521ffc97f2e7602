import vm from "node:vm";
import { describe, expect, expectTypeOf, test } from "vitest";
import {
  addShadow,
  checkShadow,
  checkSharing,
  clearShadow,
  copyShadow,
  MovingShadows,
  refitShadow,
  shadowsOf,
  zerosLike,
} from "../../src/runtime/index.js";
import type { Shadow } from "../../src/runtime/index.js";

class Body {
  name = "moon";
  position = [1, 2];
  mass = 3;
  weight() {
    return this.mass;
  }
}

describe("zerosLike", () => {
  test("takes a map from another realm for a map", () => {
    expect(zerosLike(vm.runInNewContext('new Map([["a", 3]])'))).toEqual(new Map([["a", 0]]));
  });

  test.each([
    [2.5, 0],
    [[], []],
    [
      [[1], [2, 3]],
      [[0], [0, 0]],
    ],
    [
      [1, "a", 2],
      [0, undefined, 0],
    ],
    [Float32Array.of(1, 2), new Float64Array(2)],
    [{ a: 1, on: true, ids: Int32Array.of(1), run: Math.sin, next: null }, { a: 0 }],
    [new Body(), { position: [0, 0], mass: 0 }],
    [new Map([["k", [1]]]), new Map([["k", [0]]])],
  ])("keeps only the numbers of %o", (value, shadow) => {
    expect(zerosLike(value)).toStrictEqual(shadow);
  });

  test("gives one shadow to an object that occurs twice, even in a cycle", () => {
    const row = [1];
    const ring = { rows: [row, row], self: {} };
    ring.self = ring;
    const shadow = zerosLike(ring);
    expect(shadow.rows[0]).toBe(shadow.rows[1]);
    expect(shadow.self).toBe(shadow);
  });

  test("has the type that Shadow names", () => {
    expectTypeOf<Shadow<Body>>().toEqualTypeOf<{ position: number[]; mass: number }>();
    expect(zerosLike(Float32Array.of(1)) satisfies Float64Array).toBeInstanceOf(Float64Array);
  });
});

describe("shadowsOf", () => {
  test("shares a shadow only where the object is written", () => {
    const a = [1];
    const [written, read] = [shadowsOf({ a, b: { a } }, ["a"]), shadowsOf({ a, b: { a } }, [])];
    expect(written.b.a).toBe(written.a);
    expect(read.b.a).not.toBe(read.a);
  });

  test("makes the shadows of views overlap as the views do", () => {
    const whole = new Float32Array(4);
    const d = shadowsOf({ left: whole.subarray(0, 3), right: whole.subarray(2) }, ["left"]);
    d.left[2] = 7;
    expect(d.right).toEqual(Float64Array.of(7, 0));
  });
});

describe("checkShadow", () => {
  test.each([
    [[1, 2], [0], new RangeError("The shadow of p has length 1, but its value has length 2")],
    [
      { m: [[1], [2]] },
      { m: [[0], [0, 0]] },
      new RangeError("The shadow of p.m[1] has length 2, but its value has length 1"),
    ],
    [{ a: 1 }, {}, new TypeError("The shadow of p.a is not a number")],
    [[1], undefined, new TypeError("The shadow of p is not an array")],
  ])("says where %j and %j differ", (value, shadow, error) => {
    expect(() => checkShadow("p", value, shadow)).toThrow(error);
    expect(() => checkShadow("p", value, zerosLike(value))).not.toThrow();
  });
});

test("checkSharing objects only to shared memory without a shared shadow", () => {
  const [u, du] = [new Float64Array(4), new Float64Array(4)];
  const share = (start: number, shadow: unknown) => () =>
    checkSharing("a and b", u.subarray(0, 2), u.subarray(start), du.subarray(0, 2), shadow);
  expect(share(2, new Float64Array(2))).not.toThrow();
  expect(share(1, du.subarray(1))).not.toThrow();
  expect(share(1, new Float64Array(3))).toThrow(/a and b share memory .* one shadow/);
  expect(share(1, undefined)).toThrow(/pass a copy/);
});

describe("copyShadow", () => {
  test("reuses the target's objects and drops what the value lacks", () => {
    const target = { v: [9, 9, 9], stale: 9 };
    const { v } = target;
    expect(copyShadow({ v: [1, 2], k: 3 }, { v: [4] }, target)).toBe(target);
    expect(target).toEqual({ v: [4, 0], k: 0 });
    expect(target.v).toBe(v);
  });

  test("separates rows that an earlier call left shared", () => {
    const row = [9];
    expect(copyShadow([[1], [2]], [[3], [4]], [row, row])).toEqual([[3], [4]]);
  });
});

test("addShadow counts a shadow that is reached twice once, and two shadows twice", () => {
  const [row, twin, weights] = [[1], [0], [5]];
  addShadow("m", [row, row], [twin, twin], [weights, weights]);
  expect(twin).toEqual([5]);
  addShadow("m", [row, row], [twin, twin], [[10], [100]]);
  expect(twin).toEqual([115]);
});

test("clearShadow spares what belongs to the kept shadow too", () => {
  const kept = [1];
  const shadow = { own: [2], kept, k: 3 };
  clearShadow(shadow, kept);
  expect(shadow).toEqual({ own: [0], kept: [1], k: 0 });
});

test("refitShadow cuts back the shadow of an output that is built up, and of no other", () => {
  expect(refitShadow("out", [], [1, 2], false)).toEqual([]);
  expect(() => refitShadow("out", [1], [1, 2], false)).toThrow(RangeError);
});

test("MovingShadows carries weights from final to initial positions", () => {
  const m = [[1], [2, 3]];
  const d = { m: [[10, 20], [30]] };
  const shadows = new MovingShadows(d, { m }, ["m"], true);
  m.reverse();
  shadows.twins.m.reverse();
  shadows.seed();
  shadows.finish();
  expect(d.m).toEqual([[30], [10, 20]]);
});
