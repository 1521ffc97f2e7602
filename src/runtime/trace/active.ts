// Numbers that carry a derivative. The rewritten program holds them in boxes, and whatever looks
// into a box without knowing of them is refused.
import { CONSTANT } from "./graph.js";
import { abandonLeftover, recording, refuse } from "./recording.js";

export type Numeric = number | Active;

export class Active {
  // Private, so that a box has no more properties than a number.
  readonly #value: number;
  readonly #node: number;
  readonly #serial = recording.serial;

  constructor(value: number, node: number) {
    this.#value = value;
    this.#node = node;
  }

  static value(box: Active): number {
    return box.#serial === recording.serial ? box.#value : abandonLeftover();
  }

  static node(box: Active): number {
    return box.#serial === recording.serial ? box.#node : abandonLeftover();
  }

  [Symbol.toPrimitive](hint: string): string {
    return hint === "string"
      ? this.toString()
      : refuse("a built-in that adgen has no model of, such as a Date, or `eval`");
  }

  valueOf(): this {
    return this;
  }

  get [Symbol.toStringTag](): string {
    return "Number";
  }
}

Object.setPrototypeOf(Active.prototype, Number.prototype);
Active.prototype.constructor = Number;

/** `value` without its box, if it has one. */
export const unbox = <T>(value: T | Active): T | number =>
  value instanceof Active ? Active.value(value) : value;

export const nodeOf = (value: unknown): number =>
  value instanceof Active ? Active.node(value) : CONSTANT;

export const isNumeric = (value: unknown): value is Numeric =>
  typeof value === "number" || value instanceof Active;

/** An operator's derivatives. The compiler writes them from its own table. */
export interface Rule {
  readonly partials: readonly ((x: Numeric, y: Numeric, result: Numeric) => Numeric)[];
  /** The largest relative rounding error. */
  readonly error: number;
}

/** Runs code whose own slopes are needed to the first order only. */
export function inRule<T>(compute: () => T): T {
  const { isInRule } = recording;
  recording.isInRule = true;
  try {
    return compute();
  } finally {
    recording.isInRule = isInRule;
  }
}

/** Second derivatives are those of the slopes, so these are computed from boxes too. */
const tracesSlopes = (): boolean => recording.purpose === "second order" && !recording.isInRule;

function noteError(node: number, value: number, error: number): void {
  if (recording.purpose === "rounding") recording.errors.set(node, Math.abs(value) * error);
}

// Apart from its caller, which would otherwise allocate the closure's variables on every call.
const tracedSlope = (
  partial: Rule["partials"][number],
  ...args: [Numeric, Numeric, Numeric]
): Numeric => inRule(() => partial(...args));

/** The box for `value`, which an operator has made from `a` and `b`. */
export function applyRule(rule: Rule, value: number, a: Numeric, b: Numeric): Active {
  const { graph } = recording;
  const { partials } = rule;
  const left = nodeOf(a);
  const right = nodeOf(b);
  const node = graph.add(left, right);
  const result = new Active(value, node);
  const isTraced = tracesSlopes();
  for (let k = 0; k < 2; k++) {
    if ((k === 0 ? left : right) === CONSTANT) continue;
    const slope = isTraced
      ? tracedSlope(partials[k], a, b, result)
      : partials[k](unbox(a), unbox(b), value);
    graph.setSlope(2 * node + k, unbox(slope), nodeOf(slope));
  }
  noteError(node, value, rule.error);
  return result;
}

/** The same for any number of operands, as a chain of nodes that each add one operand's share. */
export function applyPartials(
  value: number,
  operands: readonly unknown[],
  partials: (operands: readonly unknown[], result: Numeric) => readonly Numeric[],
  error = 0,
): Active {
  const { graph } = recording;
  let last = CONSTANT;
  const links = operands.map((operand) => (last = graph.add(last, nodeOf(operand))));
  const result = new Active(value, last);
  const isTraced = tracesSlopes();
  const slopes = inRule(() =>
    isTraced ? partials(operands, result) : partials(operands.map(unbox), value),
  );
  links.forEach((link, k) => {
    graph.setSlope(2 * link, 1, CONSTANT);
    if (operands[k] instanceof Active)
      graph.setSlope(2 * link + 1, unbox(slopes[k]), nodeOf(slopes[k]));
  });
  noteError(last, value, error);
  return result;
}

/** `value`, with the derivative of `model`. */
export const withSlopeOf = (value: number, model: unknown): Numeric =>
  model instanceof Active ? applyPartials(value, [model], () => [1]) : value;
