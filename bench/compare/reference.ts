// The answer that every method must give before it is timed.
import { checkGradient } from "../check.js";
import { loadPlain } from "../load.js";
import byHand from "./by-hand/index.js";
import { flatten } from "./lists.js";
import { PROBLEMS, type ProblemName } from "./problems.js";

export interface Reference {
  readonly value: number;
  readonly gradient: readonly number[];
}

/** The plain function's value, and the hand-written gradient once differences have confirmed it. */
export async function referenceFor<Name extends ProblemName>(
  name: Name,
  scale: number,
): Promise<Reference> {
  const { file, sample } = PROBLEMS[name];
  const [f, args] = [await loadPlain(file), sample(scale)];
  const { gradient } = (await byHand[name](args))();
  checkGradient(f, args, { [Object.keys(args)[0]]: gradient });
  return { value: f(...Object.values(args)), gradient: flatten(gradient) };
}
