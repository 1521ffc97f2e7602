import { stopGradient } from "./detach.js";
import { Factors, largestOf, solveByKrylov } from "./linear.js";

/** Up to this many unknowns the Jacobian is formed and factorised. */
const DENSE_SIZE = 400;
/** Up to this many it still is, should the Krylov solver stagnate. */
const FALLBACK_SIZE = 4000;

/** The residual of an `@implicit` function, on flat lists; `args` are the unknowns and what it captures. */
interface System<Args extends unknown[]> {
  readonly name: string;
  readonly residual: (...args: Args) => number[];
  readonly tangent: (direction: number[], ...args: Args) => number[];
  readonly adjoint: (weights: number[], ...args: Args) => number[];
  readonly solver?: (rhs: number[], transposed: boolean, ...args: Args) => number[];
  readonly tolerance?: number;
}

/** The Jacobian of a residual at its root. */
export interface Linearisation {
  solve(rhs: readonly number[], transposed: boolean): number[];
}

export function linearise<Args extends [number[], ...unknown[]]>(
  system: System<Args>,
  ...given: Args
): Linearisation {
  const { name, solver, tolerance = 1e-6 } = system;
  const [x] = given;
  const n = x.length;
  const residual = system.residual(...given);
  if (residual.length !== n)
    throw new RangeError(
      `The residual of ${name} has ${residual.length} numbers, but its result has ${n}`,
    );
  if (!Number.isFinite(largestOf(residual)))
    throw new Error(
      `The result of ${name} does not satisfy its residual, which is not finite there`,
    );

  // Without factors the arguments are needed again in the reverse sweep, and may have changed by then.
  const args = solver || n > DENSE_SIZE ? stopGradient(given) : given;
  const factorise = (): Factors => {
    const rows = x.map(() => new Float64Array(n));
    const unit = new Array<number>(n).fill(0);
    for (let j = 0; j < n; j++) {
      unit[j] = 1;
      const column = system.tangent(unit, ...args);
      unit[j] = 0;
      for (let i = 0; i < n; i++) if (column[i] !== 0) rows[i][j] = column[i];
    }
    const found = new Factors(rows);
    if (found.isSingular)
      throw new Error(
        `The Jacobian of the residual of ${name} is singular at its result, so that has no derivative`,
      );
    return found;
  };
  let factors = solver || n > DENSE_SIZE ? undefined : factorise();

  const solve = (rhs: readonly number[], transposed: boolean): number[] => {
    const multiply = (v: number[]): number[] =>
      (transposed ? system.adjoint : system.tangent)(v, ...args);
    if (solver) return checkSolution(name, multiply, rhs, solver([...rhs], transposed, ...args));
    const solution = factors ? undefined : solveByKrylov(multiply, rhs);
    if (solution) return solution;
    if (!factors && n > FALLBACK_SIZE)
      throw new Error(
        `The Jacobian of the residual of ${name} is singular, or too ill-conditioned for GMRES. Name a linear solver in the tag: solver=…`,
      );
    factors ??= factorise();
    return transposed ? factors.solveTransposed(rhs) : factors.solve(rhs);
  };

  // The Newton step measures the residual in the units of the result.
  const error = largestOf(residual) === 0 ? 0 : largestOf(solve(residual, false));
  if (!(error <= tolerance * Math.max(1, largestOf(x))))
    throw new Error(
      `The result of ${name} does not satisfy its residual: it is off by about ${error.toPrecision(2)}`,
    );
  return { solve };
}

/** The user's solver is tried on each right-hand side, since a wrong one would give wrong derivatives. */
function checkSolution(
  name: string,
  multiply: (v: number[]) => number[],
  rhs: readonly number[],
  solution: number[],
): number[] {
  const misfit =
    solution.length === rhs.length
      ? largestOf(multiply(solution).map((product, k) => product - rhs[k]))
      : Infinity;
  if (misfit <= 1e-4 * largestOf(rhs) || !Number.isFinite(largestOf(rhs))) return solution;
  throw new Error(
    `The linear solver named for ${name} does not solve with the residual's Jacobian, or that is singular`,
  );
}
