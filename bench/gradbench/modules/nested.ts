// The modules with one derivative inside another. A function's name gives the outer mode and then
// the inner one: `f` for forward and `r` for reverse.
import { argmin, type Gradient, slopes } from "../functions/descent.js";
import * as particleDerived from "../functions/particle.ad.js";
import * as particle from "../functions/particle.js";
import * as saddleDerived from "../functions/saddle.ad.js";
import * as saddle from "../functions/saddle.js";
import { type Job, job, type Module } from "./module.js";

type Mode = "Forward" | "Reverse";

function inAllModes<Input>(solve: (input: Input, outer: Mode, inner: Mode) => unknown): Module {
  const using =
    (outer: Mode, inner: Mode) =>
    (input: Input): Job =>
      job(() => solve(input, outer, inner));
  return {
    ff: using("Forward", "Forward"),
    fr: using("Forward", "Reverse"),
    rf: using("Reverse", "Forward"),
    rr: using("Reverse", "Reverse"),
  };
}

export const PARTICLE = inAllModes(({ w: start }: { w: number }, outer, inner) => {
  const name = `missBy${inner}` as const;
  const gradients: Record<Mode, Gradient> = {
    Forward([w]) {
      const d = { w: 1, return: 0 };
      particleDerived[`${name}Tangent`](d, w);
      return [d.return];
    },
    Reverse: ([w]) => [particleDerived[`${name}Grad`](w).grad.w],
  };
  return argmin(([w]) => particle[name](w), gradients[outer], [start])[0];
});

export const SADDLE = inAllModes(({ start }: { start: number[] }, outer, inner) => {
  const name = `peakBy${inner}` as const;
  const gradients: Record<Mode, Gradient> = {
    Forward: (x) =>
      slopes(x, (direction) => {
        const d = { x: direction, return: 0 };
        saddleDerived[`${name}Tangent`](d, x, start);
        return d.return;
      }),
    Reverse: (x) => saddleDerived[`${name}Grad`](x, start).grad.x,
  };
  const x = argmin((x) => saddle[name](x, start), gradients[outer], start);
  return [...x, ...saddle[`replyBy${outer}`](x, start)];
});
