// Times one gradient for ../long-loops.ts, and prints its cost as JSON.
import { peakTapeSize } from "adgen/runtime";
import { secondsOf } from "../../examples/timing.js";
import { checkGradient } from "../check.js";
import { loadGradient, loadPlain } from "../load.js";

export interface Cost {
  readonly ratio: number;
  /** In bytes, like `memory`. */
  readonly tape: number;
  readonly memory: number;
}

const [file, name, size, steps] = process.argv.slice(2);
const f = await loadPlain(`long-loops/${file}`, name);
const fGrad = await loadGradient(`long-loops/${file}`, name);
const x = Float64Array.from({ length: Number(size) }, (_, i) => 1 + Math.sin(i / 40));

// A call takes seconds, so none is spent on warming up and the timed gradient is the checked one.
let grad = {};
const tasks = [() => f(x, Number(steps)), () => ({ grad } = fGrad(x, Number(steps)))];
const rounds = Array.from({ length: 3 }, () => tasks.map((task) => secondsOf(task)));
const [plain, gradient] = [0, 1].map((k) => Math.min(...rounds.map((round) => round[k])));
const memory = process.resourceUsage().maxRSS * 1024;
checkGradient(f, { [Object.keys(grad)[0]]: x, steps: Number(steps) }, grad);
console.log(
  JSON.stringify({ ratio: gradient / plain, tape: peakTapeSize(), memory } satisfies Cost),
);
