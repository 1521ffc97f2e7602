// Compiles formulas in `x` and `y`, and compares all their derivatives with the reference.
import path from "node:path";
import { expect, test } from "vitest";
import type { Callable } from "../support/check.js";
import { Batch, FIXTURES } from "../support/fixtures.js";
import { referenceFor } from "./reference.js";

/** A formula or a function's body, and its points: `x`, or `[x, y]`. */
export type Case = readonly [formula: string, ...points: (number | readonly number[])[]];

const bodyOf = (formula: string) => (formula.includes("return") ? formula : `return ${formula};`);

function sourceOf(cases: readonly Case[], order: number) {
  const functions = cases.map(([formula], k) => {
    const third = `/** @differentiable hessian */
      export const g${k} = (x: number, y: number): number => f${k}Grad(x, y).grad.x;`;
    return `/** @differentiable tangent tangents grad hessian */
      export function f${k}(x: number, y: number): number { ${bodyOf(formula)} }
      ${order > 2 ? third : ""}`;
  });
  const imports = cases.map((_, k) => `f${k}Grad`).join(", ");
  const text = functions.join("\n");
  return order > 2 ? `import { ${imports} } from "./formulas.ad.js";\n${text}` : text;
}

/** A test for each case, of the derivatives up to `order`. */
export async function testFormulas(cases: readonly Case[], order: 2 | 3) {
  const source = path.join(FIXTURES, "formulas.ts");
  const batch = new Batch([source], new Map([[source, sourceOf(cases, order)]]));
  const derived = (await batch.load(source)).derived as Record<string, Callable>;

  test.each(cases.map(([formula, ...points], k) => ({ formula, points, k })))(
    "$formula",
    ({ formula, points, k }) => {
      for (const given of points) {
        const point = typeof given === "number" ? [given, 1] : given;
        const inputs = typeof given === "number" ? [0] : [0, 1];
        const reference = referenceFor(bodyOf(formula), ["x", "y"], point);
        const compare = (what: string, got: number, ...by: number[]) => {
          const wanted = reference(...by);
          if (Math.abs(wanted) === Infinity) return;
          // Terms as large as the derivative of one order less, over a length, may cancel.
          const lower = by.length > 1 ? Math.abs(reference(...by.slice(0, -1))) : 0;
          const length = Math.abs(point[by.at(-1)!]);
          const cancelled = (1e-14 * lower) / (length > 1e3 ? length : 1);
          // At 0 the reference's own step shows, and below the normal numbers no digits are sure.
          const floor = point.includes(0) ? 1e-25 : 1e-307;
          const allowed = 1e-11 * Math.abs(wanted) + cancelled + floor;
          const message = `${what} by ${by.map((i) => "xy"[i])} at ${given} is ${got}, not ${wanted}`;
          expect(Math.abs(got - wanted), message).toBeLessThanOrEqual(allowed);
        };
        const seeds = () => [0, 1, 0, 1].map((i) => ({ x: 1 - i, y: i, return: 0 }));
        const [single, together] = [seeds(), seeds()];
        for (const d of single) derived[`f${k}Tangent`](d, ...point);
        derived[`f${k}Tangents`](together, ...point);
        const { grad } = derived[`f${k}Grad`](...point);
        const second = derived[`f${k}Hessian`](...point);
        const third = derived[`g${k}Hessian`]?.(...point);
        for (const i of inputs) {
          compare("the tangent", single[i].return, i);
          compare("one of several tangents", together[i].return, i);
          compare("the gradient", grad["xy"[i]], i);
          compare("the Hessian's gradient", second.grad["xy"[i]], i);
          for (const j of inputs) compare("the Hessian", second.hessian[i][j], i, j);
          if (third) compare("the nested gradient", third.grad["xy"[i]], 0, i);
          for (const j of third ? inputs : []) compare("the third", third.hessian[i][j], 0, i, j);
        }
      }
    },
  );
}
