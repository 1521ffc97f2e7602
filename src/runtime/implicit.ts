// Solves with the Jacobian of the residual of an `@implicit` function, in the way that suits its size.
import { stopGradient } from "./detach.js";
import { UnmetEquation, Unsolvable } from "./linear/failures.js";
import { byGmres } from "./linear/gmres.js";
import { largestOf, noise, scaled } from "./linear/products.js";
import { refine } from "./linear/refinement.js";
import type { Equations, LinearMap } from "./linear/refinement.js";
import { SmallSystem } from "./linear/small-system.js";
import { SparseSystem } from "./linear/sparse-system.js";
import type { SparseMatrix } from "./linear/pattern.js";
import {
  denseJacobian,
  jacobianByColours,
  jacobianByRows,
  LONGEST_ROWS,
} from "./residual-jacobian.js";
import type { Product, Products } from "./residual-jacobian.js";

/** Up to this many unknowns, looking for a pattern does not pay. */
const SMALL_SIZE = 32;
/** Up to this many, a Jacobian without a usable pattern is still formed, should GMRES stagnate. */
const FALLBACK_SIZE = 4000;
/** The basis of GMRES may hold this many numbers. */
const BASIS_SIZE = 2 ** 24;

/** The residual of an `@implicit` function, on flat lists; `args` are the unknowns and what it captures. */
interface System<Args extends unknown[]> {
  readonly name: string;
  readonly residual: (...args: Args) => number[];
  readonly tangent: (direction: number[], ...args: Args) => number[];
  readonly adjoint: (weights: number[], ...args: Args) => number[];
  /** The tangents that trace dependencies, where that is possible. */
  readonly fingerprint?: (marks: number[], ...args: Args) => number[];
  readonly pattern?: (nodes: number[], ...args: Args) => number[];
  readonly solver?: (rhs: number[], transposed: boolean, ...args: Args) => number[];
  readonly tolerance?: number;
}

/** The Jacobian of a residual at its root. */
export interface Linearisation {
  solve(rhs: readonly number[], transposed: boolean): number[];
}

export function linearise<Args extends [number[], ...unknown[]]>(
  system: System<Args>,
  ...args: Args
): Linearisation {
  const { name, tolerance = 1e-6 } = system;
  const [x] = args;
  const residual = system.residual(...args);
  if (residual.length !== x.length)
    throw new RangeError(
      `The residual of ${name} has ${residual.length} numbers, but its result has ${x.length}`,
    );
  if (!Number.isFinite(largestOf(residual)))
    throw new Error(
      `The result of ${name} does not satisfy its residual, which is not finite there`,
    );

  const explained = <T>(task: () => T): T => {
    try {
      return task();
    } catch (cause) {
      if (!(cause instanceof Unsolvable)) throw cause;
      throw new Error(
        `The Jacobian of the residual of ${name} ${cause.message}. If the result does have a derivative, name a linear solver in the tag: solver=…`,
        { cause },
      );
    }
  };
  const jacobian = explained(() => prepare(system, args));
  const solve: Linearisation["solve"] = (rhs, transposed) =>
    explained(() => jacobian.solve(rhs, transposed));

  // The Newton step measures the residual in the units of the result.
  const error = largestOf(residual) === 0 ? 0 : largestOf(solve(residual, false));
  if (!(error <= tolerance * Math.max(1, largestOf(x))))
    throw new Error(
      `The result of ${name} does not satisfy its residual: it is off by about ${error.toPrecision(2)}`,
    );
  return { solve };
}

function prepare<Args extends [number[], ...unknown[]]>(
  system: System<Args>,
  given: Args,
): Linearisation {
  const { name, solver, fingerprint, pattern } = system;
  const size = given[0].length;
  const productsAt = (args: Args): Products => ({
    size,
    tangent: (seed) => system.tangent(seed, ...args),
    adjoint: (seed) => system.adjoint(seed, ...args),
  });
  // Without a matrix the arguments are needed again in the reverse sweep, and may have changed by then.
  if (solver) {
    // The solver may write to its copy, which the check of its answers must not see.
    const own = stopGradient(given);
    const products = productsAt(stopGradient(given));
    return checked(name, products, (rhs, flag) => solver([...rhs], flag, ...own));
  }
  const products = productsAt(given);
  if (size <= SMALL_SIZE) return new SmallSystem(denseJacobian(products));
  const matrix =
    fingerprint && pattern
      ? jacobianByColours(products, {
          key: pattern,
          fingerprint: (marks) => fingerprint(marks, ...given),
          pattern: (nodes) => pattern(nodes, ...given),
        })
      : size <= LONGEST_ROWS && jacobianByRows(products);
  return matrix ? withMatrix(matrix) : withoutMatrix(productsAt(stopGradient(given)));
}

function withMatrix(matrix: SparseMatrix): Linearisation {
  const system = new SparseSystem(matrix, true);
  return { solve: (rhs, flag) => Array.from(system.solve(Float64Array.from(rhs), flag)) };
}

function equationsOf(size: number, product: Product): Equations {
  const multiply: LinearMap = (v) => Float64Array.from(product(Array.from(v)));
  // Terms with random signs seldom cancel, and hardly ever twice.
  const termSizes: LinearMap = (v) => {
    const [first, second] = [0, 1].map((seed) => multiply(scaled(v, noise(size, seed))));
    return first.map((entry, i) => Math.max(Math.abs(entry), Math.abs(second[i])));
  };
  const ones = new Float64Array(size).fill(1);
  return { multiply, termSizes, equationScale: ones, unknownScale: ones };
}

function withoutMatrix(products: Products): Linearisation {
  const { size, tangent, adjoint } = products;
  const cycle = Math.min(500, Math.max(20, Math.floor(BASIS_SIZE / size)));
  let formed: Linearisation | undefined;
  const solve: Linearisation["solve"] = (rhs, transposed) => {
    if (formed) return formed.solve(rhs, transposed);
    const equations = equationsOf(size, transposed ? adjoint : tangent);
    const budget = { cycle, products: size > FALLBACK_SIZE ? Infinity : size };
    try {
      const approximate = byGmres(equations, (v) => v, budget);
      return Array.from(refine(equations, approximate, Float64Array.from(rhs)));
    } catch (error) {
      if (!(error instanceof UnmetEquation) || size > FALLBACK_SIZE) throw error;
      formed = withMatrix(jacobianByRows(products));
      return formed.solve(rhs, transposed);
    }
  };
  return { solve };
}

/** The user's solver is tried on each right-hand side, since a wrong one would give wrong derivatives. */
function checked(name: string, products: Products, solver: Linearisation["solve"]): Linearisation {
  const solve: Linearisation["solve"] = (rhs, transposed) => {
    const solution = solver(rhs, transposed);
    const multiply = transposed ? products.adjoint : products.tangent;
    const misfit =
      solution.length === rhs.length
        ? largestOf(multiply(solution).map((product, k) => product - rhs[k]))
        : Infinity;
    if (misfit <= 1e-4 * largestOf(rhs) || !Number.isFinite(largestOf(rhs))) return solution;
    throw new Error(
      `The linear solver named for ${name} does not solve with the residual's Jacobian, or that is singular`,
    );
  };
  return { solve };
}
