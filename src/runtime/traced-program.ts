// The way into the script that a generated module holds for the functions that are traced.

type Traced = (subject: number, mode: string, args: unknown[], shadows?: unknown) => unknown;

/** `script` is evaluated at the first call. `links` gives the real values that it is tied to. */
export function tracedProgram(links: () => unknown[], script: string): Traced {
  let traced: Traced | undefined;
  return (...args) => {
    try {
      traced ??= Function("$$links", script)(links) as Traced;
    } catch (error) {
      if (error instanceof EvalError)
        error.message =
          "This function is traced, which evaluates code from text, and that is forbidden here. Allow 'unsafe-eval' in the content security policy, or remove the cause that adgen names when it compiles the function.";
      throw error;
    }
    return traced(...args);
  };
}
