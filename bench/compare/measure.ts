// Checks and then times one method on one problem. The plain function is not timed beside it:
// it can run several times slower in a process that one of the peers has used.
import { json } from "node:stream/consumers";
import { bestSeconds, cpuSeconds, secondsOf } from "../../examples/timing.js";
import { assertAgreement } from "./agreement.js";
import type { Evaluate, Implementations, Method } from "./methods.js";
import { PROBLEMS, type ProblemName } from "./problems.js";
import type { Reference } from "./reference.js";

export interface Request {
  readonly problem: ProblemName;
  readonly scale: number;
  readonly method: Method;
  readonly reference: Reference;
}

export interface Cost {
  /** Of one call. */
  readonly seconds: number;
  /** From before the import until the first result. */
  readonly setUpSeconds: number;
  /** The peak of the whole process. */
  readonly bytes: number;
}

/** With fewer, jax-js is still warming up. */
const MOST_ROUNDS = 30;

/** Slow methods get as many rounds as fit into this time. */
const SECONDS_FOR_ROUNDS = 1.5;

const { problem, scale, method, reference } = (await json(process.stdin)) as Request;
const args = PROBLEMS[problem].sample(scale);

const start = cpuSeconds();
const implementations: Implementations = (await import(`../${method.module}.js`)).default;
const evaluate: Evaluate = await implementations[problem](args as never);
const first = evaluate();
const setUpSeconds = cpuSeconds() - start;
assertAgreement(first, reference, method.tolerance);

const second = secondsOf(evaluate);
const rounds = Math.min(MOST_ROUNDS, Math.floor(SECONDS_FOR_ROUNDS / second));
const seconds = rounds > 0 ? bestSeconds([evaluate], rounds)[0] : second;
const bytes = process.resourceUsage().maxRSS * 1024;
console.log(JSON.stringify({ seconds, setUpSeconds, bytes } satisfies Cost));
