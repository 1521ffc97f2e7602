// How the processor time and peak memory of one `adgen` run grow with its input.
// Run `npm run build`, then `npx tsx bench/compile-growth.ts [size]`.
import type { Files } from "../test/tooling/folder.js";
import { type Cost, costOfAdgen } from "./process-cost.js";

const SIZE = Number(process.argv[2] ?? 200);

const times = (count: number, text: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => text(index)).join("\n");

const step = (index: number): string => `  for (let i = 0; i < x.length; i++) {
    if (x[i] > ${index}) s = s * Math.sin(x[i]);
    else s += x[i] * x[i];
  }`;

const fn = (name: string, body: string): string =>
  `export function ${name}(x: number[]): number {\n  let s = 1;\n${body}\n  return s;\n}\n`;

const tagged = (name: string, body: string): string => `/** @differentiable */\n${fn(name, body)}`;

/** Each is an input of about `n` loops. */
const SHAPES: Record<string, (n: number) => Files> = {
  "Many files": (n) =>
    Object.fromEntries(Array.from({ length: n }, (_, k) => [`model${k}.ts`, tagged("f", step(k))])),
  "Many tagged functions": (n) => ({ "model.ts": times(n, (k) => tagged(`f${k}`, step(k))) }),
  "Many called functions": (n) => ({
    "model.ts":
      times(n, (k) => fn(`g${k}`, step(k))) +
      tagged(
        "f",
        times(n, (k) => `  s *= g${k}(x);`),
      ),
  }),
  "One long function": (n) => ({ "model.ts": tagged("f", times(n, step)) }),
};

const show = ({ seconds, mebibytes }: Cost): string =>
  `${seconds.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`;

const startUp = costOfAdgen(SHAPES["One long function"](1));
console.log(
  `Node ${process.version}. One loop costs ${show(startUp)}; the growth is net of that.\n`,
);
console.log(
  `| Input | ${SIZE} loops | ${10 * SIZE} loops | Time grows | Memory grows |\n|---|---|---|---|---|`,
);
for (const [name, shape] of Object.entries(SHAPES)) {
  const [small, large] = [costOfAdgen(shape(SIZE)), costOfAdgen(shape(10 * SIZE))];
  const growth = (key: keyof Cost): string =>
    ((large[key] - startUp[key]) / (small[key] - startUp[key])).toFixed(1);
  console.log(
    `| ${name} | ${show(small)} | ${show(large)} | ${growth("seconds")} × | ${growth("mebibytes")} × |`,
  );
}
