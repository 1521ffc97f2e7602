// A square sparse matrix, ready for solving with it and with its transpose.
import type { SparseMatrix } from "./pattern.js";
import { analyse } from "./analysis.js";
import type { Analysis } from "./analysis.js";
import { FACTOR_LIMIT, SingularMatrix, UnmetEquation } from "./failures.js";
import { byGmres } from "./gmres.js";
import type { Budget } from "./gmres.js";
import { IncompleteFactors } from "./incomplete.js";
import { match } from "./matching.js";
import type { Matching } from "./matching.js";
import { factoriseFronts } from "./multifrontal.js";
import { addMultiple, largestOf, magnitudes, multiply, noise, scaled } from "./products.js";
import { refine } from "./refinement.js";
import type { Equations, LinearMap } from "./refinement.js";
import { smallestPivot, substitute, substituteTransposed } from "./substitution.js";
import type { Block } from "./substitution.js";

/** The first threshold for pivots keeps the fill low; the second is for when that proves unstable. */
const THRESHOLDS = [0.01, 1];
/** With a pivot of the scaled matrix below this, the matrix may be singular but for rounding. */
const SUSPICIOUS_PIVOT = 1e-7;
/** It is taken to be if refinement changes a solution by this share. */
const UNCERTAIN = 0.05;
const PROBES = 3;

const CYCLE = 30;
/** Iteration comes first where the factors cost as much as this many of its steps. */
const WORTH_ITERATING = 1000;
const MAX_PRODUCTS = 20_000;

/** Throws `Unsolvable`, at once or at a solve. The matrix must stay as it is. */
export class SparseSystem {
  private readonly matching: Matching;
  private readonly analysis: Analysis;
  private readonly magnitudes: SparseMatrix;
  private readonly thresholds = [...THRESHOLDS];
  /** Empty while solving by iteration. */
  private blocks: readonly Block[] = [];
  private iteration?: { readonly factors: IncompleteFactors; readonly budget: Budget };

  /** With `mayIterate`, costly factors are put off until iteration has failed or cost as much. */
  constructor(
    private readonly matrix: SparseMatrix,
    mayIterate = false,
  ) {
    this.matching = match(matrix);
    this.analysis = analyse(matrix, this.matching.rowOf);
    this.magnitudes = magnitudes(matrix);
    const { operations, factorSize } = this.analysis;
    // A step reads the matrix twice and half the basis twice, at a third of the fronts' speed.
    const steps = operations / (12 * matrix.values.length + 6 * CYCLE * matrix.rows);
    const products = factorSize > FACTOR_LIMIT ? Infinity : steps;
    if (mayIterate && products > WORTH_ITERATING) {
      const factors = new IncompleteFactors(matrix, this.matching);
      this.iteration = { factors, budget: { cycle: CYCLE, products } };
      // Iteration would solve a singular system too, if its right-hand side happened to fit.
      this.approximately(noise(matrix.rows, 0));
    } else this.factorise();
  }

  /** How many numbers the factors hold. */
  get factorSize(): number {
    return this.blocks.reduce((sum, { size, pivots }) => sum + pivots * (2 * size - pivots), 0);
  }

  solve(b: Float64Array, transposed = false): Float64Array {
    return this.persist(() => refine(this.equations(transposed), this.inverse(transposed), b));
  }

  private approximately(scaledRhs: Float64Array): Float64Array {
    const b = scaledRhs.map((entry, i) => entry / this.matching.rowScale[i]);
    return this.persist(() => this.inverse(false)(b));
  }

  /** Tries again with better factors, while there are any. */
  private persist(attempt: () => Float64Array): Float64Array {
    for (;;) {
      try {
        return attempt();
      } catch (error) {
        if (!(error instanceof UnmetEquation) || this.thresholds.length === 0) throw error;
        this.factorise();
      }
    }
  }

  private factorise(): void {
    const { matrix, matching, analysis } = this;
    this.blocks = factoriseFronts(matrix, matching, analysis, this.thresholds[0]);
    this.thresholds.shift();
    this.iteration = undefined;
    if (smallestPivot(this.blocks) < SUSPICIOUS_PIVOT)
      for (let probe = 0; probe < PROBES; probe++) this.checkRegular(probe);
  }

  /** The solution for a random right-hand side of a singular system is a null vector of random length. */
  private checkRegular(probe: number): void {
    const { rowScale, columnScale } = this.matching;
    const residual = noise(rowScale.length, probe);
    const solution = substitute(this.blocks, residual.slice());
    addMultiple(
      residual,
      -1,
      scaled(multiply(this.matrix, scaled(solution, columnScale)), rowScale),
    );
    const largest = largestOf(solution);
    if (largestOf(substitute(this.blocks, residual)) < UNCERTAIN * largest) return;
    throw new SingularMatrix(solution.findIndex((entry) => !(Math.abs(entry) < largest)));
  }

  private equations(transposed: boolean): Equations {
    const { rowScale, columnScale } = this.matching;
    return {
      multiply: (v) => multiply(this.matrix, v, transposed),
      termSizes: (v) => multiply(this.magnitudes, v, transposed),
      equationScale: transposed ? columnScale : rowScale,
      unknownScale: transposed ? rowScale : columnScale,
    };
  }

  private inverse(transposed: boolean): LinearMap {
    const equations = this.equations(transposed);
    if (this.iteration) {
      const { factors, budget } = this.iteration;
      if (this.analysis.factorSize > FACTOR_LIMIT) budget.products = MAX_PRODUCTS;
      return byGmres(
        equations,
        (v) => (transposed ? factors.solveTransposed(v) : factors.solve(v)),
        budget,
      );
    }
    const solve = transposed ? substituteTransposed : substitute;
    return (b) =>
      scaled(solve(this.blocks, scaled(b, equations.equationScale)), equations.unknownScale);
  }
}
