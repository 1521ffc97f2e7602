// Timing for the examples and the benchmarks.

/** A timing repeats its call for this long, to be well above the clock's resolution. */
const LEAST_SECONDS = 0.02;

/** The processor time used so far, which other programs disturb less than they do the clock. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Keeps each result, so that V8 cannot drop the work behind it. */
const last: { result?: unknown } = {};

/** The mean processor time of a call. */
export function secondsOf(task: () => unknown, calls = 1): number {
  const start = cpuSeconds();
  for (let call = 0; call < calls; call++) last.result = task();
  return (cpuSeconds() - start) / calls;
}

/** The least time of a call of each task, over rounds in which they take turns. */
export function bestSeconds(tasks: readonly (() => unknown)[], rounds: number): number[] {
  const best = tasks.map(() => Infinity);
  const calls = tasks.map(() => 1);
  for (let round = 0; round < rounds; round++)
    tasks.forEach((task, k) => {
      let seconds: number;
      while ((seconds = secondsOf(task, calls[k])) * calls[k] < LEAST_SECONDS) calls[k] *= 2;
      best[k] = Math.min(best[k], seconds);
    });
  return best;
}

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1];

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
