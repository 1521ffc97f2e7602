// Tells when two differences vanish together, however they are written: `a - b` and `b - a`, `x` and
// `-2 * x`, `x` and `k * x`.
import { numberOf } from "../ir/ir.js";
import type { Instruction, Operand } from "../ir/ir.js";

/** A multiple of something that no constant factor or sign can be taken out of. */
interface Multiple {
  readonly key: string;
  readonly times: number;
}

export interface Factor extends Multiple {
  /** What holds it; a difference that nothing computes has none. */
  readonly operand?: Operand;
}

/** A product. Its sign is `sign` times those of what the factors' keys stand for. */
export interface Quantity {
  readonly sign: number;
  readonly factors: readonly Factor[];
}

/** Coefficients by key; the constant term has the empty key. */
type Sum = ReadonlyMap<string, number>;

/** How many operations are looked through. */
const DEPTH = 5;

function combine(a: Sum, b: Sum, times: number): Sum {
  const sum = new Map(a);
  for (const [key, size] of b) sum.set(key, (sum.get(key) ?? 0) + times * size);
  return new Map([...sum].filter(([, size]) => size !== 0));
}

const scaled = (sum: Sum, times: number): Sum => combine(new Map(), sum, times);
const constantIn = (sum: Sum): number | undefined => (sum.size === 1 ? sum.get("") : undefined);

function asMultiple(sum: Sum): Multiple {
  // The constant term comes last, so that `x - 1` rises with `x`.
  const terms = [...sum].sort(([a], [b]) => (b === "" || (a !== "" && a < b) ? -1 : 1));
  const times = terms[0]?.[1] ?? 1;
  const parts = terms.map(([key, size]) => `${size / times}·${key}`);
  return { key: terms.length === 1 ? terms[0][0] : `(${parts.join("+")})`, times };
}

export class Quantities {
  private readonly ids = new Map<Operand, string>();

  constructor(private readonly definitions: ReadonlyMap<Operand, Instruction>) {}

  difference(a: Operand, b: Operand): Quantity {
    if (numberOf(b) === 0) return this.product(a, 1);
    if (numberOf(a) === 0) return this.product(b, -1);
    const factor = asMultiple(combine(this.sum(a, DEPTH), this.sum(b, DEPTH), -1));
    return { sign: Math.sign(factor.times), factors: [factor] };
  }

  /** Whether the two are computed alike. */
  areEqual(a: Operand, b: Operand): boolean {
    const [first, second] = [a, b].map((it) => this.sum(it, DEPTH));
    return combine(first, second, -1).size === 0;
  }

  private product(whole: Operand, sign: number): Quantity {
    const factors: Factor[] = [];
    const split = (operand: Operand, depth: number): void => {
      const it = depth > 0 ? this.definitions.get(operand) : undefined;
      if (it?.op === "compute" && ["*", "/", "negate"].includes(it.operator)) {
        if (it.operator === "negate") sign = -sign;
        return it.args.forEach((arg) => split(arg, depth - 1));
      }
      const { key, times } = asMultiple(this.sum(operand, DEPTH));
      sign *= Math.sign(times);
      if (key !== "") factors.push({ key, times, operand });
    };
    split(whole, DEPTH);
    return { sign, factors };
  }

  private sum(operand: Operand, depth: number): Sum {
    const known = numberOf(operand);
    if (known !== undefined) return new Map(known === 0 ? [] : [["", known]]);
    const it = depth > 0 ? this.definitions.get(operand) : undefined;
    if (it?.op !== "compute" && it?.op !== "load") return new Map([[this.idOf(operand), 1]]);
    const parts = it.args.map((arg) => this.sum(arg, depth - 1));
    const [a, b] = parts;
    const operator = it.op === "load" ? it.op : it.operator;
    if (operator === "+" || operator === "-") return combine(a, b, operator === "+" ? 1 : -1);
    if (operator === "negate") return scaled(a, -1);
    if (operator === "*" && constantIn(a)) return scaled(b, constantIn(a)!);
    if (operator === "*" && constantIn(b)) return scaled(a, constantIn(b)!);
    if (operator === "/" && constantIn(b)) return scaled(a, 1 / constantIn(b)!);
    const keys = parts.map(asMultiple).map(({ key, times }) => `${times}·${key}`);
    return new Map([[`${operator}(${keys.join()})`, 1]]);
  }

  private idOf(operand: Operand): string {
    if (operand.kind === "constant") return JSON.stringify(String(operand.value));
    if (!this.ids.has(operand)) this.ids.set(operand, `%${this.ids.size}`);
    return this.ids.get(operand)!;
  }
}

/** The factors that `whole` has beyond those of `part`; `undefined` if it lacks one of those. */
export function cofactors(whole: Quantity, part: Quantity): Factor[] | undefined {
  const rest = [...whole.factors];
  for (const { key } of part.factors) {
    const at = rest.findIndex((factor) => factor.key === key);
    if (at < 0) return undefined;
    rest.splice(at, 1);
  }
  return part.factors.length > 0 && rest.every((factor) => factor.operand) ? rest : undefined;
}
