// How the processor time and peak memory of one `adgen` run grow with its input.
// Run `npm run build`, then `npx tsx bench/compile-time.ts [size]`.
import { spawnSync } from "node:child_process";
import { ADGEN, type Files, Folder } from "../test/tooling/folder.js";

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

interface Cost {
  readonly seconds: number;
  readonly mebibytes: number;
}

const REPORT_USAGE =
  'process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())));';

/** Of a process of its own, so that the peak memory is that of one run. */
function measure(files: Files): Cost {
  const folder = new Folder();
  try {
    folder.write({ ...files, "report.cjs": REPORT_USAGE });
    const args = ["-r", "./report.cjs", ADGEN, ...Object.keys(files)];
    const { status, stderr } = spawnSync(process.execPath, args, {
      cwd: folder.root,
      encoding: "utf8",
    });
    if (status !== 0) throw new Error(stderr.slice(0, 2000));
    const usage = JSON.parse(stderr.slice(stderr.lastIndexOf("{"))) as NodeJS.ResourceUsage;
    return {
      seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
      mebibytes: usage.maxRSS / 1024,
    };
  } finally {
    folder.remove();
  }
}

const show = ({ seconds, mebibytes }: Cost): string =>
  `${seconds.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`;

const startUp = measure(SHAPES["One long function"](1));
console.log(
  `Node ${process.version}. One loop costs ${show(startUp)}; the growth is net of that.\n`,
);
console.log(
  `| Input | ${SIZE} loops | ${10 * SIZE} loops | Time grows | Memory grows |\n|---|---|---|---|---|`,
);
for (const [name, shape] of Object.entries(SHAPES)) {
  const [small, large] = [measure(shape(SIZE)), measure(shape(10 * SIZE))];
  const growth = (key: keyof Cost): string =>
    ((large[key] - startUp[key]) / (small[key] - startUp[key])).toFixed(1);
  console.log(
    `| ${name} | ${show(small)} | ${show(large)} | ${growth("seconds")} × | ${growth("mebibytes")} × |`,
  );
}
