// What `d` holds on entry and on exit, in exact numbers.
import { describe, expect, test, vi } from "vitest";
import { loadFixture } from "./support/fixtures.js";

const floats = (...numbers: number[]) => Float64Array.from(numbers);
const nothing = () => undefined;

describe("an output parameter", async () => {
  const { fTangent, fAdjoint, fJacobian } = await loadFixture("shadows/output-parameter");

  test("gets the tangent of its final contents, whatever its shadow held", () => {
    const d = { out: floats(5, 5, 5), x: floats(1, 10), unrelated: "kept" };
    fTangent(d, floats(7, 8, 9), floats(2, 3));
    expect(d).toEqual({ out: floats(23, 1, 0), x: floats(1, 10), unrelated: "kept" });
  });

  test("trades the weights of its final contents for those of its initial ones", () => {
    const d = { out: floats(1, 10, 100), x: floats(1000, 1000) };
    fAdjoint(d, floats(7, 8, 9), floats(2, 3));
    expect(d).toEqual({ out: floats(0, 20, 100), x: floats(1013, 1002) });
  });

  test("gives the rows of the Jacobian, and is written once", () => {
    const out = floats(7, 8, 9);
    expect(fJacobian(out, floats(2, 3))).toEqual({
      value: undefined,
      jacobian: [
        [3, 2],
        [1, 0],
        [0, 0],
      ],
    });
    expect(out).toEqual(floats(6, 18, 9));
  });

  describe.each([
    ["fTangent", fTangent],
    ["fAdjoint", fAdjoint],
  ])("in %s", (_, derivative) => {
    test.each(["out", "x"])("a shadow of the wrong length for %s is refused by name", (name) => {
      const d = { out: floats(0, 0, 0), x: floats(0, 0), [name]: floats(0) };
      const out = floats(7, 8, 9);
      expect(() => derivative(d, out, floats(2, 3))).toThrow(RangeError);
      expect(() => derivative(d, out, floats(2, 3))).toThrow(`shadow of ${name} `);
      expect(out).toEqual(floats(7, 8, 9));
    });

    test("an object that is passed twice needs one shadow", () => {
      const twice = floats(2, 3);
      expect(() => derivative({ out: floats(0, 0), x: floats(0, 0) }, twice, twice)).toThrow(
        /out and x share memory/,
      );
    });
  });
});

describe("swapped rows", async () => {
  const { fTangent, fAdjoint } = await loadFixture("shadows/row-swap");

  test("have their tangents by final position", () => {
    const d = { m: [[1], [10, 100]] };
    fTangent(d, [[2], [3, 5]]);
    expect(d.m).toEqual([[23, 100], [1]]);
  });

  test("take weights by final position and return them by initial position", () => {
    const d = { m: [[1, 10], [100]] };
    fAdjoint(d, [[2], [3, 5]]);
    expect(d.m).toEqual([[103], [2, 10]]);
  });
});

describe("a parameter that is pushed onto", async () => {
  const { fTangent, fAdjoint } = await loadFixture("shadows/push");

  test("has a tangent that grows with it", () => {
    const d = { list: [1], x: 10 };
    fTangent(d, [2], 3);
    expect(d).toEqual({ list: [1, 23, 0], x: 10 });
  });

  test("has weights that shrink back to its initial length", () => {
    const d = { list: [100, 10, 1], x: 1000 };
    fAdjoint(d, [2], 3);
    expect(d).toEqual({ list: [130], x: 1020 });
  });
});

describe("an object that is passed twice", async () => {
  const [{ fGrad: written }, { fGrad: read }] = await Promise.all(
    ["shadows/written-twice", "shadows/read-twice"].map(loadFixture),
  );

  test("has its total under both names if it is written", () => {
    const twice = [3];
    expect(written(twice, twice)).toEqual({ value: 9, grad: { a: [6], b: [6] } });
  });

  test("has a partial derivative under each name otherwise", () => {
    const twice = [3];
    expect(read(twice, twice)).toEqual({ value: 27, grad: { a: [18], b: [9] } });
  });
});

test("a row that occurs twice in one argument has its total in both places", async () => {
  const { fGrad, fJacobian } = await loadFixture("regressions/row-that-occurs-twice");
  const row = [2, 3];
  expect(fGrad([row, row])).toEqual({
    value: 18,
    grad: {
      m: [
        [9, 12],
        [9, 12],
      ],
    },
  });
  expect(fJacobian([row, row])).toEqual({ value: 18, jacobian: [[9, 12, 9, 12]] });
});

describe("a callback", async () => {
  const { fTangent, fAdjoint, fGrad, fJacobian } = await loadFixture("shadows/callback");
  const d = () => ({ x: [0, 0, 0], return: 1 });
  const right = { value: 30, grad: { x: [15, 10, 6] } };

  test.each([
    ["fTangent", fTangent, [d()]],
    ["fAdjoint", fAdjoint, [d()]],
    ["fGrad", fGrad, []],
    ["fJacobian", fJacobian, []],
  ])("is called once per pass by %s", (_, derivative, leading) => {
    const onPass = vi.fn();
    derivative(...leading, [2, 3, 5], onPass);
    expect(onPass.mock.calls).toEqual([[0], [1], [2]]);
  });

  test("may call the generated function again", () => {
    const inner: unknown[] = [];
    expect(fGrad([2, 3, 5], () => inner.push(fGrad([7, 11], nothing)))).toEqual(right);
    expect(inner).toEqual(new Array(3).fill({ value: 77, grad: { x: [11, 7] } }));
  });

  test("may catch a throw from the middle of an inner sweep", () => {
    const failing = () => expect(() => fGrad([7, 11, -1], nothing)).toThrow("negative");
    expect(fGrad([2, 3, 5], failing)).toEqual(right);
    expect(fGrad([2, 3, 5], nothing)).toEqual(right);
  });

  test("may make an inner sweep that outgrows its tape", () => {
    const long = new Array(5000).fill(1);
    const inner = () => expect(fGrad(long, nothing)).toEqual({ value: 1, grad: { x: long } });
    expect(fGrad([2, 3, 5], inner)).toEqual(right);
  });
});
