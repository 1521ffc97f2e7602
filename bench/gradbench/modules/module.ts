/** One evaluation. Only `run` is timed. */
export interface Job {
  run(): unknown;
  /** Puts the result of `run` into the form that the protocol wants. */
  present(result: unknown): unknown;
}

/** GradBench's functions by name. Each reads its input, which is whatever the message holds. */
export type Module = Record<string, (input: never) => Job>;

export function job<Result>(run: () => Result, present = (result: Result): unknown => result): Job {
  return { run, present };
}

export const vector = (numbers: number[]): Float64Array => Float64Array.from(numbers);

/** A function and its derivative, which read the same input, under GradBench's two names for them. */
export function pair<Input, Arguments extends unknown[]>(
  names: readonly [string, string],
  read: (input: Input) => Arguments,
  ...functions: [(...args: Arguments) => unknown, (...args: Arguments) => unknown]
): Module {
  const prepare = (k: number) => (input: Input) => {
    const args = read(input);
    return job(() => functions[k](...args));
  };
  return { [names[0]]: prepare(0), [names[1]]: prepare(1) };
}
