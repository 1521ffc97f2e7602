// Prints the seconds of a function and of its gradient, before and after V8 optimises, as JSON.
import { pathToFileURL } from "node:url";
import { checkGradient } from "../check.js";
import { loadGradient, loadPlain } from "../load.js";
import { noise } from "../noise.js";
import { INPUTS } from "../straight-line.js";

export interface Stage {
  readonly calls: number;
  readonly plain: number;
  readonly gradient: number;
}

/** The numbers of calls after which a stage starts, and of rounds and calls that it times. */
const STARTS = [100, 5000];
const [ROUNDS, CALLS] = [10, 30];

const file = pathToFileURL(process.argv[2]).href;
const [f, fGrad] = [await loadPlain(file), await loadGradient(file)];
const x = noise(INPUTS, 1).map((it) => it / 2);
checkGradient(f, { x }, fGrad(x).grad);

/** By the clock: processor time would include the threads in which V8 compiles. */
function elapsed(task: () => unknown): number {
  const start = performance.now();
  for (let call = 0; call < CALLS; call++) task();
  return (performance.now() - start) / 1000 / CALLS;
}

let done = 0;
const round = (): number[] => {
  done += CALLS;
  return [elapsed(() => f(x)), elapsed(() => fGrad(x))];
};
const stages = STARTS.map((calls): Stage => {
  while (done < calls) round();
  const rounds = Array.from({ length: ROUNDS }, round);
  const [plain, gradient] = [0, 1].map((k) => Math.min(...rounds.map((times) => times[k])));
  return { calls, plain, gradient };
});
console.log(JSON.stringify(stages));
