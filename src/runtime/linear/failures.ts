// Why a system cannot be solved. Whoever asked for the solution puts it in the user's terms.

/** The most numbers that the factors of one matrix may hold, which is 2 GiB. */
export const FACTOR_LIMIT = 2 ** 28;

export class Unsolvable extends Error {}

export class SingularMatrix extends Unsolvable {
  constructor(unknown: number) {
    super(`is singular: it does not determine unknown ${unknown}`);
  }
}

export class OversizedFactors extends Unsolvable {
  constructor(entries: number) {
    const gibibytes = (count: number): string => `${+(count / 2 ** 27).toFixed(1)} GiB`;
    super(
      `needs ${gibibytes(entries)} for its factors, beyond the limit of ${gibibytes(FACTOR_LIMIT)}, and iteration does not solve it`,
    );
  }
}

export class UnmetEquation extends Unsolvable {
  constructor(equation: number) {
    super(
      `is singular or too ill-conditioned: no solution was found that meets equation ${equation}`,
    );
  }
}

export class NonFiniteEntry extends Unsolvable {
  constructor(row: number, column: number, value: number) {
    super(`has ${value} in row ${row} and column ${column}, not a finite number`);
  }
}
