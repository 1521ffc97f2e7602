import { checkIsArray } from "../common/checks.js";

type Bound = number | ArrayLike<number>;

function expand(solver: string, name: string, bound: Bound, length: number): Float64Array {
  if (typeof bound === "number") return new Float64Array(length).fill(bound);
  checkIsArray(solver, name, bound);
  if (bound.length !== length) {
    throw new RangeError(
      `${solver}: ${name} has ${bound.length} entries, but design has ${length}`,
    );
  }
  return Float64Array.from(bound);
}

export class Bounds {
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;

  constructor(
    solver: string,
    start: Float64Array,
    lower: Bound = -Infinity,
    upper: Bound = Infinity,
  ) {
    this.lower = expand(solver, "lower", lower, start.length);
    this.upper = expand(solver, "upper", upper, start.length);
    start.forEach((value, i) => {
      if (!(this.lower[i] <= value && value <= this.upper[i])) {
        throw new RangeError(
          `${solver}: design[${i}] is ${value}, outside its bounds ${this.lower[i]} and ${this.upper[i]}`,
        );
      }
    });
  }

  /** The point within the bounds that is nearest to `design − length · slope`. */
  descend(design: Float64Array, length: number, slope: Float64Array): Float64Array {
    return design.map((value, i) =>
      Math.min(Math.max(value - length * slope[i], this.lower[i]), this.upper[i]),
    );
  }

  /** `vector` with zeros where a bound keeps the design from descending along `gradient`. */
  free(design: Float64Array, gradient: Float64Array, vector = gradient): Float64Array {
    return vector.map((entry, i) => {
      const bound = gradient[i] > 0 ? this.lower[i] : this.upper[i];
      return design[i] === bound ? 0 : entry;
    });
  }
}
