// Projected gradient steps towards the coolest design within a limit on the pumping power.
import { dot, largest } from "../vectors.js";

/** The logarithms of temperature and power, with their gradients. */
export type Outputs = (design: number[]) => { value: number[]; jacobian: number[][] };

/** A step that raises the temperature by more than this share has cut through a fin, and is shortened. */
const SETBACK = 0.03;

export interface Plan {
  steps: number;
  /** On the power, as a multiple of that at the start. */
  limit: number;
  /** The most that the first step changes a design variable. Later ones shrink to a tenth of it. */
  firstMove: number;
}

/** Temperature and power are multiples of those at the start. */
export interface Iterate {
  design: number[];
  temperature: number;
  power: number;
}

/** Descends by `move`, with the least price on power at which its linearisation rises by at most `room`. */
function projectedStep(
  design: number[],
  [ofTemperature, ofPower]: number[][],
  room: number,
  move: number,
): number[] {
  const length = move / largest(ofTemperature);
  const stepAt = (price: number): number[] =>
    design.map((it, k) => {
      const change = -length * (ofTemperature[k] + price * ofPower[k]);
      return Math.min(Math.max(change, -move, -it), move, 1 - it);
    });
  let [low, high] = [0, 100];
  while (high - low > 1e-6) {
    const price = (low + high) / 2;
    [low, high] = dot(ofPower, stepAt(price)) > room ? [price, high] : [low, price];
  }
  return stepAt(high).map((change, k) => design[k] + change);
}

/**
 * Yields the start, and the design after each step. The limit opens over the first half of the steps:
 * all of it at once would be spent on a thicker floor.
 */
export function* optimise(
  outputs: Outputs,
  start: number[],
  { steps, limit, firstMove }: Plan,
): Generator<Iterate> {
  let design = start;
  const first = outputs(design);
  let { value, jacobian } = first;
  for (let step = 0; ; step++) {
    const [temperature, power] = value.map((it, k) => it - first.value[k]);
    yield { design, temperature: Math.exp(temperature), power: Math.exp(power) };
    if (step === steps) return;
    const allowed = Math.log(limit) * Math.min((2 * (step + 1)) / steps, 1);
    for (let move = firstMove * (1 - (0.9 * step) / steps); ; move /= 4) {
      const next = projectedStep(design, jacobian, allowed - power, move);
      const trial = outputs(next);
      if (trial.value[0] > value[0] + SETBACK) continue;
      [design, { value, jacobian }] = [next, trial];
      break;
    }
  }
}
