// The thermal isomerisation of α-pinene (y₁) into dipentene (y₂), allo-ocimene (y₃), pyronene (y₄)
// and a dimer (y₅), as five first-order reactions with the rate constants `p`.

const STEPS_PER_INTERVAL = 40;

function rates(y: readonly number[], p: readonly number[]): number[] {
  return [
    -(p[0] + p[1]) * y[0],
    p[0] * y[0],
    p[1] * y[0] - (p[2] + p[3]) * y[2] + p[4] * y[4],
    p[2] * y[2],
    p[3] * y[2] - p[4] * y[4],
  ];
}

function advanced(y: readonly number[], h: number, slope: readonly number[]): number[] {
  return y.map((amount, i) => amount + h * slope[i]);
}

/** One step of the classical Runge–Kutta method, in place. */
function step(y: number[], p: readonly number[], h: number): void {
  const k1 = rates(y, p);
  const k2 = rates(advanced(y, h / 2, k1), p);
  const k3 = rates(advanced(y, h / 2, k2), p);
  const k4 = rates(advanced(y, h, k3), p);
  for (let i = 0; i < y.length; i++) y[i] += (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
}

/**
 * Model minus measurement, for each species at each time after the first. `measured` has a row per
 * time, and its first row is the initial state.
 * @differentiable
 * @wrt p
 */
export function misfit(p: number[], times: number[], measured: number[][]): number[] {
  const y = measured[0].slice();
  const residuals: number[] = [];
  for (let k = 1; k < times.length; k++) {
    const h = (times[k] - times[k - 1]) / STEPS_PER_INTERVAL;
    for (let n = 0; n < STEPS_PER_INTERVAL; n++) step(y, p, h);
    for (let i = 0; i < y.length; i++) residuals.push(y[i] - measured[k][i]);
  }
  return residuals;
}
