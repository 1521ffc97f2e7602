// The way into the script that a generated module holds for the functions that are traced.

type Traced = (subject: number, mode: string, args: unknown[], shadows?: unknown) => unknown;

/** `links` gives the real values that `script` is tied to. */
export function tracedProgram(links: () => unknown[], script: string): Traced {
  const evaluate = (): Traced => Function("$$links", script)(links) as Traced;
  try {
    // At once, so that it sees those values as they are after loading.
    return evaluate();
  } catch {
    // A cycle of imports has left one undefined, or a policy forbids this: the first call will tell.
  }
  let traced: Traced | undefined;
  return (...args) => {
    try {
      traced ??= evaluate();
    } catch (error) {
      if (error instanceof EvalError)
        error.message =
          "This function is traced, which evaluates code from text, and that is forbidden here. Allow 'unsafe-eval' in the content security policy, or remove the cause that adgen names when it compiles the function.";
      throw error;
    }
    return traced(...args);
  };
}
