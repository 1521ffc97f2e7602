// Arguments of unusual build: very deep, with gaps, or with `null` among many numbers.
import { describe, expect, test } from "vitest";
import { stopGradient, zerosLike } from "../src/runtime/index.js";
import { load } from "./directives/support.js";

const it = await load({
  "arguments.ts": `
/** @differentiable grad */
export function rescaled(x: number[], fills: boolean): number {
  x[fills ? 1 : 0] = 2 * x[0];
  return x.reduce((sum, item) => sum + item, 0);
}
export type Link = { value: number; next: Link | null };
/** @differentiable tangent adjoint grad hvp */
export function squares(head: Link): number {
  let sum = 0;
  for (let link: Link | null = head; link; link = link.next) sum += link.value ** 2;
  return sum;
}
/** @differentiable jacobian sparse-jacobian */
export function ends(head: Link): number[] {
  let last = head;
  while (last.next) last = last.next;
  return [3 * last.value];
}
/** @differentiable grad */
export function cut(head: Link): number {
  head.next = head.next!.next;
  return squares(head);
}
/** @differentiable jacobian */
export const ninth = (x: (number | null | undefined)[]): number[] => [x[8]!];
/** @differentiable grad */
export const sparseSum = (x: (number | undefined)[]): number =>
  x.slice().reduce<number>((sum, item) => 2 * sum + item!, 0);
/** @differentiable grad */
export const denseSum = (data: { rows: number[][] }): number =>
  data.rows[0].slice().reduce((sum, item) => sum + item, 0);`,
});

type Link = { value: number; next: Link | null };

describe("a linked list of 20,000 nodes", () => {
  const LENGTH = 20_000;
  const chain = () => {
    let head: Link | null = null;
    for (let value = LENGTH; value > 0; value--) head = { value, next: head };
    return head!;
  };
  const lastOf = (link: Link) => {
    while (link.next) link = link.next;
    return link.value;
  };

  test("has first and second derivatives", () => {
    expect(lastOf(it.squaresGrad(chain()).grad.head)).toBe(2 * LENGTH);
    expect(lastOf(it.squaresHvp({ head: chain() }, chain()).hvp.head)).toBe(2 * LENGTH);
    const d = { head: zerosLike(chain()), return: 0 };
    d.head.value = 1;
    it.squaresTangent(d, chain());
    expect(d.return).toBe(2);
  });

  test("has a column for each node", () => {
    expect(it.endsJacobian(chain()).jacobian[0].indexOf(3)).toBe(LENGTH - 1);
    expect([...it.endsSparseJacobian(chain()).jacobian.values]).toEqual([3]);
  });

  test("can be changed by the function", () => {
    const { head } = it.cutGrad(chain()).grad;
    expect([head.value, head.next.value, lastOf(head)]).toEqual([2, 0, 2 * LENGTH]);
  });

  test("can be copied", () => expect(lastOf(stopGradient(chain()))).toBe(LENGTH));
});

test.each([null, undefined])("%s has no column, wherever it stands in a long list", (nothing) => {
  for (const at of [0, 1, 7]) {
    const x = new Array(9).fill(1).with(at, nothing);
    expect(it.ninthJacobian(x).jacobian).toEqual([[0, 0, 0, 0, 0, 0, 0, 1]]);
  }
});

describe("a gap in an argument", () => {
  const gapped = () => Object.assign(new Array(3), { 0: 1, 2: 5 });

  test("is skipped where the type allows for it", () => {
    expect(it.sparseSumGrad(gapped())).toEqual({ value: 7, grad: { x: [2, 0, 1] } });
  });

  test("is an error where the function writes to the list, unless it fills the gap", () => {
    expect(it.rescaledGrad(gapped(), true).value).toBe(8);
    expect(() => it.rescaledGrad(gapped(), false)).toThrow("x has a gap at index 1");
  });

  test("is an error elsewhere", () => {
    expect(() => it.denseSumGrad({ rows: [gapped()] })).toThrow(
      "data.rows[…] has a gap at index 1",
    );
  });
});
