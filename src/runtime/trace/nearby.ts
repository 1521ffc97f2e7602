// A smooth function may be written with kinks and roots, whose own slopes at 0 are only conventions.
// Runs just beside the point meet none of them. Where both sides agree, theirs are the derivatives.
import type { Call, Trace, Variation } from "./call.js";
import { agree, curvaturesOf, outputsOf, slopesOf, tangentsOf } from "./sweeps.js";
import { irregular } from "./ties.js";

/** Relative shifts: enough to survive rounding, and unequal so that rounding errors do not agree. */
const SHIFTS = [2 ** -44, -1.7 * 2 ** -44];

export function withoutKinks(call: Call, taken: Trace, variation: Variation): Trace {
  const { graph, ties, purpose, kinks } = taken.recording;
  if (kinks.length === 0 || purpose === "rounding") return taken;
  const tangents = purpose === "first order" ? tangentsOf(taken) : undefined;
  const used = graph.sourcesOf(outputsOf(taken));
  const met = kinks.flatMap(([node, operand]) =>
    used[node] && tangents?.[operand] !== 0 ? node : [],
  );
  if (met.length === 0) return taken;
  // An input that only counts must stay a whole number.
  const moved = graph.sourcesOf(met);
  const maxSteps = ties.stepLimit;
  const [above, below] = SHIFTS.map((shift) => {
    const move = (value: number, node: number): number =>
      moved[node] ? value + shift * irregular(3 * node) * (Math.abs(value) || 1) : value;
    return call.trace({ ...variation, move, maxSteps });
  });
  if ("kind" in above || "kind" in below) return taken;
  const better = (measure: (trace: Trace) => number[]): Trace => {
    const found = measure(above);
    return agree(found, measure(below)) && !agree(found, measure(taken)) ? above : taken;
  };
  const sloped = better(slopesOf);
  const curved = purpose === "second order" ? better(curvaturesOf) : sloped;
  return curved === sloped ? sloped : { ...sloped, curved };
}
