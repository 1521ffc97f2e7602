/** @differentiable tangent adjoint grad */
export function f(prices: Map<string, number>, rate: number): number {
  const scaled = new Set<{ value: number }>();
  for (const [name, price] of prices) scaled.add({ value: price * rate ** name.length });
  prices.set("a", rate * rate);
  let product = prices.get("a")!;
  for (const { value } of scaled) product *= value;
  return product;
}

export const points = [
  {
    prices: new Map([
      ["a", 1.5],
      ["bc", 0.4],
    ]),
    rate: 0.9,
  },
];
