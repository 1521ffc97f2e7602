// Each check takes the solver's name, to open its message with.

export const DEFAULT_TOLERANCE = 2 ** -26;

export function tolerance(solver: string, name: string, value: number = DEFAULT_TOLERANCE): number {
  if (!(Number.isFinite(value) && value >= 0)) {
    throw new RangeError(`${solver}: ${name} must be a finite number, 0 or more, but is ${value}`);
  }
  return value;
}

export function checkPositive(solver: string, name: string, value: number): void {
  if (!(Number.isFinite(value) && value > 0)) {
    throw new RangeError(`${solver}: ${name} must be finite and positive, but is ${value}`);
  }
}

export function checkFinite(solver: string, name: string, values: ArrayLike<number>): void {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) {
      throw new RangeError(`${solver}: ${name}[${i}] is ${values[i]}, not a finite number`);
    }
  }
}

export function checkIsArray(solver: string, name: string, value: ArrayLike<unknown>): void {
  if (typeof value !== "object" || typeof value?.length !== "number") {
    throw new TypeError(`${solver}: ${name} must be an array`);
  }
}

export function checkIsFunction(solver: string, name: string, value: unknown): void {
  if (typeof value !== "function") throw new TypeError(`${solver}: ${name} must be a function`);
}

export function checkLimit(solver: string, maxEvaluations: number | undefined): void {
  if (maxEvaluations !== undefined && !(maxEvaluations >= 1)) {
    throw new RangeError(`${solver}: maxEvaluations must be 1 or more, but is ${maxEvaluations}`);
  }
}

/** What the solvers for residuals have in common. */
interface Options {
  residual: unknown;
  jacobian: unknown;
  x0: ArrayLike<number>;
  scale?: ArrayLike<number>;
  initialRadius?: number;
  maxEvaluations?: number;
}

export function checkOptions(solver: string, options: Options): void {
  const { residual, jacobian, x0, scale, initialRadius, maxEvaluations } = options;
  checkIsFunction(solver, "residual", residual);
  checkIsFunction(solver, "jacobian", jacobian);
  checkIsArray(solver, "x0", x0);
  if (x0.length === 0) throw new RangeError(`${solver}: x0 is empty`);
  checkFinite(solver, "x0", x0);
  if (initialRadius !== undefined) checkPositive(solver, "initialRadius", initialRadius);
  checkLimit(solver, maxEvaluations);
  if (scale === undefined) return;
  if (scale.length !== x0.length) {
    throw new RangeError(`${solver}: scale has ${scale.length} entries for ${x0.length} unknowns`);
  }
  for (let j = 0; j < scale.length; j++) checkPositive(solver, `scale[${j}]`, scale[j]);
}

export function checkJacobian(solver: string, rows: number[][], m: number, n: number): void {
  checkIsArray(solver, "jacobian(x)", rows);
  if (rows.length !== m) {
    throw new RangeError(`${solver}: jacobian(x) has ${rows.length} rows for ${m} residuals`);
  }
  for (let i = 0; i < m; i++) {
    const name = `jacobian(x)[${i}]`;
    checkIsArray(solver, name, rows[i]);
    if (rows[i].length !== n) {
      throw new RangeError(`${solver}: ${name} has ${rows[i].length} entries for ${n} unknowns`);
    }
    checkFinite(solver, name, rows[i]);
  }
}
