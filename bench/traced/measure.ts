// Prints the times of one problem: `node measure.js NAME SIZE`.
import { bestSeconds, secondsOf } from "../../examples/timing.js";
import { loadGradient, loadPlain } from "../load.js";

export interface Times {
  readonly first: number;
  readonly plain: number;
  readonly gradient: number;
}

const [name, size] = process.argv.slice(2);
const [f, grad] = [
  await loadPlain("traced/problems", name),
  await loadGradient("traced/problems", name),
];
const x = Array.from({ length: Number(size) }, (_, k) => 1.5 + Math.sin(k * k + 1));
const first = secondsOf(() => grad(x));
const [plain, gradient] = bestSeconds([() => f(x), () => grad(x)], 30);
console.log(JSON.stringify({ first, plain, gradient } satisfies Times));
