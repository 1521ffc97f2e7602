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
    if (value === 0 && !recording.isInRule) recording.zeros.push(node);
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

type Factor = (x: Numeric, y: Numeric, result: Numeric) => Numeric;

/** An operator's derivatives. The compiler writes them from its own table. */
export interface Rule {
  /** For each operand one or two factors. They get an edge each, since their product may be out of range. */
  readonly partials: readonly (readonly Factor[])[];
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
const tracedSlope = (factor: Factor, ...args: Parameters<Factor>): Numeric =>
  inRule(() => factor(...args));

function setSlope(edge: number, factor: Factor, a: Numeric, b: Numeric, result: Active): void {
  const slope = tracesSlopes()
    ? tracedSlope(factor, a, b, result)
    : factor(unbox(a), unbox(b), Active.value(result));
  recording.graph.setSlope(edge, unbox(slope), nodeOf(slope));
}

/** The node that takes the first factor: the operand's own, or one for the second factor. */
const entryFor = (operand: Numeric, factors?: readonly Factor[]): number =>
  operand instanceof Active && factors!.length > 1
    ? recording.graph.add(Active.node(operand), CONSTANT)
    : nodeOf(operand);

/** The box for `value`, which an operator has made from `a` and `b`. */
export function applyRule(
  { partials, error }: Rule,
  value: number,
  a: Numeric,
  b: Numeric,
): Active {
  const left = entryFor(a, partials[0]);
  const right = entryFor(b, partials[1]);
  const node = recording.graph.add(left, right);
  const result = new Active(value, node);
  for (let k = 0; k < 2; k++) {
    const entry = k === 0 ? left : right;
    if (entry === CONSTANT) continue;
    setSlope(2 * node + k, partials[k][0], a, b, result);
    if (partials[k].length > 1) setSlope(2 * entry, partials[k][1], a, b, result);
  }
  noteError(node, value, error);
  return result;
}

/** Notes that `result` is at a kink or the end of a root, which `operand` moves it across. */
export function atKink(result: Active, operand: Numeric = result): Active {
  if (!recording.isInRule) recording.kinks.push([Active.node(result), nodeOf(operand)]);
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
