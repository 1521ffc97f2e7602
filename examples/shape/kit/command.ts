// What the examples' commands share: the option `--refine N`, and comparing a gradient with differences.
import { parseArgs } from "node:util";
import { inner, moved } from "./vectors.js";

export interface Options {
  /** Into how many parts each edge of the standard mesh is divided. */
  refine: number;
  /** Those of the example's own switches that were given. */
  switches: Set<string>;
}

export function readOptions(...switches: string[]): Options {
  try {
    const options = Object.fromEntries(
      switches.map((name) => [name, { type: "boolean" } as const]),
    );
    const { values } = parseArgs({
      options: { ...options, refine: { type: "string", default: "1" } },
    });
    if (!/^[1-9]\d*$/.test(values.refine))
      throw new Error(`--refine takes a whole number from 1 up, not "${values.refine}"`);
    return { refine: +values.refine, switches: new Set(switches.filter((it) => it in values)) };
  } catch (error) {
    const usage = ["--refine N", ...switches.map((name) => `--${name}`)].join(", ");
    console.error(`${(error as Error).message}\nOptions: ${usage}`);
    process.exit(2);
  }
}

export interface Slope {
  f: (x: number[]) => number;
  at: number[];
  gradient: number[];
  /** Default: a direction that favours no entry. */
  along?: number[];
  step?: number;
}

export function printSlope({ f, at, gradient, along, step = 1e-6 }: Slope): void {
  const direction = along ?? at.map((_, k) => Math.sin(k * k + 1));
  const [ahead, behind] = [step, -step].map((t) => f(moved(at, direction, t)));
  const [slope, difference] = [inner(gradient, direction), (ahead - behind) / (2 * step)];
  console.log(
    `Slope in one direction: ${slope.toPrecision(8)} by the gradient, ${difference.toPrecision(8)} by differences`,
  );
}
