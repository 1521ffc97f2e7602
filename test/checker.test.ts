// The checker must notice each kind of mistake. Here they are planted in correct generated code.
import path from "node:path";
import { expect, test } from "vitest";
import { check } from "./support/check.js";
import type { Callable } from "./support/check.js";
import { differences } from "./support/differences.js";
import { FIXTURES, loadFixture, STRICT } from "./support/fixtures.js";
import { typeProblems } from "./support/types.js";

type D = { a: number[]; b: number[]; return: number };
type Mistake = (right: Callable, ...args: never[]) => unknown;

const fixture = await loadFixture("shadows/written-twice");
const points = [{ a: [0.3], b: [0.7] }];
const after =
  (spoil: (d: D, a: number[], result: never) => unknown): Mistake =>
  (right, d, a, ...rest) => {
    const result = right(d, a, ...rest);
    spoil(d, a, result as never);
    return result;
  };

test.each<[string, string, Mistake, RegExp]>([
  [
    "a tangent that is slightly off",
    "fTangent",
    after((d) => (d.return *= 1 + 1e-6)),
    /d return \/ d b\[0\]/,
  ],
  [
    "a wrong tangent of a written parameter",
    "fTangent",
    after((d) => (d.a[0] = 0)),
    /d a\[0\] \/ d a\[0\]/,
  ],
  [
    "a value that is off in its last bit",
    "fTangent",
    (right, ...args) => (right(...args) as number) + 1e-16,
    /what f does/,
  ],
  ["an argument that is put back", "fAdjoint", after((_, a) => (a[0] = 0.3)), /what f does/],
  ["an adjoint that is slightly off", "fAdjoint", after((d) => (d.b[0] *= 1 + 1e-9)), /fAdjoint/],
  [
    "a gradient that is assigned, not added",
    "fAdjoint",
    (right, d: D, ...args) => right(Object.assign(d, { b: [0] }), ...args),
    /fAdjoint/,
  ],
  [
    "a gradient that is NaN",
    "fGrad",
    after((_d, _a, { grad }: { grad: D }) => (grad.a[0] = NaN)),
    /fGrad/,
  ],
  [
    "a gradient that is too long",
    "fGrad",
    after((_d, _a, { grad }: { grad: D }) => grad.a.push(0)),
    /wrong shape/,
  ],
])("%s is noticed", (_, name, mistake, message) => {
  const derived = { ...fixture, [name]: (...args: never[]) => mistake(fixture[name], ...args) };
  expect(check({ f: fixture.f, derived: fixture }, points)).toEqual({ compared: 6, undecided: 0 });
  expect(() => check({ f: fixture.f, derived }, points)).toThrow(message);
});

test("a wrong Hessian is noticed", async () => {
  const { f, fTangent, fGrad } = await loadFixture("shadows/read-twice");
  const checkWith = (corner: number) => {
    const fHessian = (a: number[], b: number[]) => ({
      ...(fGrad(a, b) as object),
      hessian: [
        [2 * b[0], 2 * a[0]],
        [2 * a[0], corner],
      ],
    });
    return check({ f, derived: { fTangent, fGrad, fHessian } }, points);
  };
  expect(checkWith(0).compared).toBe(10);
  expect(() => checkWith(1e-5)).toThrow(/d grad.b\[0\] \/ d b\[0\]/);
});

test("a throw that is missing is noticed", () => {
  const f = () => {
    throw new RangeError("no");
  };
  expect(() => check({ f, derived: fixture }, points)).toThrow(/must throw/);
});

test("differences step inside a nearby kink, and decline one at the point", () => {
  const kinked = (x: number) => [Math.abs(x - 1), Math.abs(x - 1.001), Math.floor(x)];
  expect(differences(kinked, 1, [1e-7, 1e-7, 1e-7])).toEqual([
    undefined,
    expect.closeTo(-1, 8),
    undefined,
  ]);
});

test.each([
  "export const x: number = '';",
  "export const x: any = 1;",
  "// @ts-expect-error\nexport const x: number = '';",
  "export const f = (unused: number): number => 1;",
])("the type check rejects %j", (text) => {
  const file = path.join(FIXTURES, "planted.ts");
  expect(typeProblems(STRICT, [file], new Map([[file, text]]))).toHaveLength(1);
});
