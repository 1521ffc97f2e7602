import path from "node:path";
import { expect, test } from "vitest";
import { Batch, FIXTURES, outputOf, STRICT } from "./support/fixtures.js";
import { typeProblems } from "./support/types.js";

const statements = (count: number, first: string) =>
  Array.from({ length: count }, (_, k) =>
    k % 40 === 0
      ? `if (${first} > x[${k % 3}]) b = Math.sin(b * a);`
      : `${"ab"[k % 2]} = Math.tanh(a * x[${k % 3}] + b) * ${first};`,
  ).join("\n");

const SOURCE = path.join(FIXTURES, "tuning", "long.ts");
const TEXT = `/** @differentiable
 *  @wrt x, gain */
export function f(x: number[], gain: number, passes: number): number {
  let [a, b] = [x[0], x[1]];
  ${statements(300, "gain")}
  for (let pass = 0; pass < passes; pass++) {
    const own = gain + pass / 16;
    ${statements(400, "own")}
  }
  return a * b;
}
export const points = [{ x: [0.4, 0.7, 0.2], gain: 1.1, passes: 2 }];`;

test("a long function is cut into parts, inside loops too, and keeps its derivatives", async () => {
  const batch = new Batch([SOURCE], new Map([[SOURCE, TEXT]]));
  const code = await batch.code(SOURCE);
  const lengths = code.split(/^(?:export )?function /m).map((text) => text.split("\n").length);
  expect(Math.max(...lengths)).toBeLessThan(code.split("\n").length / 8);
  await batch.check(SOURCE);
  const texts = new Map([
    [SOURCE, TEXT],
    [outputOf(SOURCE), code],
  ]);
  expect(typeProblems(STRICT, [outputOf(SOURCE)], texts)).toEqual([]);
});
