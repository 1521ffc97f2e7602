import { loadGradient } from "../load.js";
import type { Evaluate, Implementations } from "./methods.js";
import { PROBLEMS } from "./problems.js";

/** A method that treats all problems alike, given the file of the function and its arguments. */
export function uniform(
  setUp: (file: string, args: unknown[]) => Promise<Evaluate>,
): Implementations {
  const entries = Object.entries(PROBLEMS).map(([name, { file }]) => [
    name,
    // V8 cannot treat what comes out of an array as constant.
    (named: object) => setUp(file, Object.values(named)),
  ]);
  return Object.fromEntries(entries) as Implementations;
}

/** adgen's gradients, from the modules with that suffix. */
export const generatedFor = (suffix: string): Implementations =>
  uniform(async (file, args) => {
    const fGrad = await loadGradient(file, undefined, suffix);
    return () => {
      const { value, grad } = fGrad(...args);
      return { value, gradient: grad };
    };
  });
