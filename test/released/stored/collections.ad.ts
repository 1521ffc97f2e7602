// Code generated from "collections.ts" by adgen. Do not edit.

import {
  MovingShadows,
  checkShadow,
  closeTape,
  openTape,
  shadowsOf,
  type Shadow,
} from "adgen/runtime";
import type { f } from "./collections.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

function pullItem(items: unknown[], from: Iterator<unknown>): void {
  const step = from.next();
  if (!step.done) items.push(step.value);
}

/**
 * Runs {@link f} and its derivative along the direction in `d.prices` and
 * `d.rate`.
 * The tangent of the result is left in `d.return`.
 * The tangents of what it writes are left in `d.prices`.
 */
export function fTangent(
  d: { prices: Shadow<Map<string, number>>; rate: number; return: number },
  prices: Map<string, number>,
  rate: number,
): number {
  checkShadow("prices", prices, d.prices);
  const dPrices = d.prices;
  const dRate = d.rate;
  const scaled = new Map<{ value: number }, { value: number }>();
  const dScaled = new Map<{ value: number }, { value: number }>();
  const t2 = [] as unknown as string[];
  const t3 = prices.keys();
  pullItem(t2, t3);
  for (let i = 0; i < t2.length; i++) {
    const name = t2[i];
    const price = prices.get(name)!;
    const dPrice = dPrices.get(name)!;
    const t8 = name.length;
    const t9 = rate ** t8;
    const t10: { value: number } = { value: price * t9 };
    const t11: { value: number } = {
      value:
        t9 * dPrice +
        price * times((rate === 0 ? t8 < 1 : t8 === 0) ? 0 : t8 * rate ** (t8 - 1), dRate),
    };
    if (!scaled.has(t10 as never)) {
      dScaled.set(t10, t11);
      scaled.set(t10, t10);
    }
    pullItem(t2, t3);
  }
  dPrices.set("a", 2 * rate * dRate);
  prices.set("a", rate * rate);
  let dProduct: number = dPrices.get("a")!;
  let product: number = prices.get("a")!;
  const t5 = [] as unknown as unknown[];
  const t6 = scaled.keys();
  pullItem(t5, t6);
  for (let i = 0; i < t5.length; i++) {
    const item = t5[i];
    const value = scaled.get(item as { value: number })!.value;
    const dValue = dScaled.get(item as { value: number })!.value;
    dProduct = value * dProduct + product * dValue;
    product *= value;
    pullItem(t5, t6);
  }
  d.return = dProduct;
  return product;
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.rate`.
 * In `d.prices`, weights of the final contents are replaced by those of the
 * initial ones.
 */
export function fAdjoint(
  d: { prices: Shadow<Map<string, number>>; rate: number; return: number },
  prices: Map<string, number>,
  rate: number,
): number {
  const shadows = new MovingShadows(d, { prices: prices }, ["prices"], false);
  const dPrices = shadows.twins.prices;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const scaled = new Map<{ value: number }, { value: number }>();
  const dScaled = new Map<{ value: number }, { value: number }>();
  const t = [] as unknown as string[];
  const t2 = prices.keys();
  pullItem(t, t2);
  let i = 0;
  for (; i < t.length; i++) {
    const name = t[i];
    tape.pushObject(name);
    const price = prices.get(name)!;
    if (top + 3 > stack.length) stack = tape.grow(top + 3);
    stack[top++] = price;
    const t10 = name.length;
    stack[top++] = t10;
    const t11 = rate ** t10;
    stack[top++] = t11;
    const t12: { value: number } = { value: price * t11 };
    const t13: { value: number } = { value: 0 };
    tape.pushObject(t13);
    if (!scaled.has(t12 as never)) {
      scaled.set(t12, t12);
      dScaled.set(t12, t13);
    }
    pullItem(t, t2);
  }
  prices.set("a", rate * rate);
  if (!dPrices.has("a")) dPrices.set("a", 0);
  let product: number = prices.get("a")!;
  const t4 = [] as unknown as unknown[];
  const t5 = scaled.keys();
  pullItem(t4, t5);
  let i2 = 0;
  for (; i2 < t4.length; i2++) {
    if (top + 1 > stack.length) stack = tape.grow(top + 1);
    stack[top++] = product;
    const item = t4[i2];
    tape.pushObject(item);
    const value = scaled.get(item as { value: number })!.value;
    product *= value;
    pullItem(t4, t5);
  }
  shadows.seed();
  const dResult = d.return;

  // line 7: for (const { value } of scaled)
  let dProduct: number = dResult;
  for (let i3 = i2 - 1; i3 >= 0; i3--) {
    const item = tape.popObject() as unknown;
    const product2 = stack[--top];
    const value = scaled.get(item as { value: number })!.value;

    // line 7: product *= value
    const dProduct2 = times(value, dProduct);
    const dValue = times(product2, dProduct);

    // line 7: for (const { value } of scaled)
    dScaled.get(item as { value: number })!.value += dValue;
    dProduct = dProduct2;
  }

  // line 5: prices.set("a", rate * rate)
  const dPricesA = dPrices.get("a")!;
  dPrices.set("a", 0);
  let dRate = times(2 * rate, dPricesA + dProduct);

  // line 4: for (const [name, price] of prices)
  for (let i3 = i - 1; i3 >= 0; i3--) {
    const t10 = tape.popObject() as { value: number };
    const t11 = stack[--top];
    const t12 = stack[--top];
    const price = stack[--top];
    const name = tape.popObject() as string;

    // line 4: scaled.add({ value: price * rate ** name.length })
    const item = t10.value;
    const dPrice = times(t11, item);
    dRate += times(
      (rate === 0 ? t12 < 1 : t12 === 0) ? 0 : t12 * rate ** (t12 - 1),
      times(price, item),
    );

    // line 4: for (const [name, price] of prices)
    if (dPrice !== 0) dPrices.set(name, dPrices.get(name)! + dPrice);
  }
  d.rate += dRate;
  shadows.finish();
  closeTape(tape);
  return product;
}

/**
 * The value of {@link f} and its gradient with respect to `prices` and
 * `rate`.
 */
export function fGrad(
  prices: Map<string, number>,
  rate: number,
): { value: number; grad: { prices: Shadow<Map<string, number>>; rate: number } } {
  const d = { ...shadowsOf({ prices }, ["prices"]), rate: 0, return: 1 };
  const value = fAdjoint(d, prices, rate);
  return { value, grad: { prices: d.prices, rate: d.rate } };
}
