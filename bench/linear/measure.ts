// Arguments: the side of the grid and its dimensions. The cells are numbered at random.
import { energyGrad } from "./transport.ad.js";
import { energy } from "./transport.js";

export interface Cost {
  /** Processor seconds. The function's first call also finds the pattern and its ordering. */
  first: number;
  plain: number;
  gradient: number;
  /** Of the gradient along k, against a central difference. */
  error: number;
  memory: number;
}

const [side, dimensions] = process.argv.slice(2).map(Number);
const [size, sides] = [side ** dimensions, 2 * dimensions];
const keys = Float64Array.from({ length: size }, (_, k) => (1e4 * Math.sin(k)) % 1);
const numberOf = Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b]);
const neighbours = new Int32Array(sides * size);
const k = new Float64Array(size);
numberOf.forEach((cell, place) => {
  k[cell] = Math.exp(Math.sin((9 * (place % side)) / side) * Math.cos((7 * place) / size));
  for (let axis = 0; axis < dimensions; axis++) {
    const stride = side ** axis;
    const at = Math.floor(place / stride) % side;
    neighbours[sides * cell + 2 * axis] = at < side - 1 ? numberOf[place + stride] : -1;
    neighbours[sides * cell + 2 * axis + 1] = at > 0 ? numberOf[place - stride] : -1;
  }
});
const mesh = { neighbours, sides, wind: 20 / side };

function timed<T>(task: () => T): [T, number] {
  const before = process.cpuUsage();
  const result = task();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

const moved = (by: number): number =>
  energy(
    k.map((entry) => entry * (1 + by)),
    mesh,
  );
const STEP = 1e-5;
const [above, first] = timed(() => moved(STEP));
const [{ grad }, gradient] = timed(() => energyGrad(k, mesh));
const [below, plain] = timed(() => moved(-STEP));
const slope = grad.k.reduce((sum, entry, cell) => sum + entry * k[cell], 0);
const error = Math.abs((2 * STEP * slope) / (above - below) - 1);
const memory = 1024 * process.resourceUsage().maxRSS;
console.log(JSON.stringify({ first, plain, gradient, error, memory }));
