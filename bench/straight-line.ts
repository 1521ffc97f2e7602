export const INPUTS = 16;

/** The source of a function `f`. Each statement uses the one before it, an earlier one and an input. */
export function straightLine(count: number): string {
  const statements = Array.from({ length: count }, (_, k) => {
    const [last, earlier, input] = [`v${k}`, `v${Math.max(0, k - 5)}`, `x[${k % INPUTS}]`];
    const forms = [
      `${last} * ${input} + ${earlier}`,
      `Math.sin(${last}) - 0.5 * ${earlier}`,
      `${last} / (2 + ${earlier} * ${earlier})`,
    ];
    return `  const v${k + 1} = ${forms[k % forms.length]};`;
  });
  const head =
    "/** @differentiable */\nexport function f(x: number[]): number {\n  const v0 = x[0];";
  return [head, ...statements, `  return v${count};\n}\n`].join("\n");
}
