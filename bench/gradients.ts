// The time of an adjoint against that of its function, for each file in kernels/.
// Run `npm run build`, then `npx tsx bench/gradients.ts [name …]`.
import fs from "node:fs";
import path from "node:path";
import { inWorkspace, SECONDS } from "./workspace.js";

const KERNELS = path.join(import.meta.dirname, "kernels");

/** Two sets of arguments take turns, so that V8 cannot treat either as constant. */
const script = (name: string): string => `
import { zerosLike } from "adgen/runtime";
import { fAdjoint } from "./${name}.ad.js";
import { f, makeArguments } from "./${name}.js";
${SECONDS}
const inputs = [makeArguments(), makeArguments()];
const [x, ...rest] = inputs[0];
const d = { x: zerosLike(x), return: 1 };
fAdjoint(d, ...inputs[0]);
const moved = (h) => f(x.map((value, k) => value + h * Math.cos(k)), ...rest);
const [slope, difference] = [d.x.reduce((sum, value, k) => sum + value * Math.cos(k), 0), (moved(1e-6) - moved(-1e-6)) / 2e-6];
if (!(Math.abs(slope - difference) <= 1e-5 * Math.abs(difference))) throw new Error(slope + " is not " + difference);
const perCall = (run, calls) => seconds(() => { for (let k = 0; k < calls; k++) run(inputs[k & 1]); }) / calls;
const tasks = [(args) => f(...args), (args) => fAdjoint(d, ...args)];
const calls = tasks.map((task) => Math.ceil(0.02 / Math.min(perCall(task, 30), perCall(task, 30))));
const rounds = Array.from({ length: 15 }, () => tasks.map((task, k) => perCall(task, calls[k])));
console.log(JSON.stringify([0, 1].map((k) => Math.min(...rounds.map((round) => round[k])))));`;

const all = fs.readdirSync(KERNELS).map((file) => path.basename(file, ".ts"));
const names =
  process.argv.length > 2 ? process.argv.slice(2) : all.filter((name) => name !== "noise");

inWorkspace(
  KERNELS,
  names.map((name) => `${name}.ts`),
  (measure) => {
    console.log(
      `Node ${process.version}\n\n| Kernel | Function | Adjoint ÷ function |\n|---|---|---|`,
    );
    for (const name of names) {
      const [plain, adjoint] = measure(script(name)) as number[];
      console.log(
        `| ${name} | ${(1000 * plain).toFixed(2)} ms | ${(adjoint / plain).toFixed(1)} |`,
      );
    }
  },
);
