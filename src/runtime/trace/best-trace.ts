// Chooses among the runs of one call the trace whose derivatives are the function's.
import type { Call, Failure, Trace, Variation } from "./call.js";
import { withoutKinks } from "./nearby.js";
import { agree, slopesOf } from "./sweeps.js";
import { irregular } from "./ties.js";

/** Each costs a run. */
const MAX_SITES = 24;

/**
 * Whether `other`, which broke the ties at `site`, is the same function as `taken`: they must agree
 * along the inputs that the ties do not depend on, and `other` must have finite slopes along all.
 */
function continues(taken: Trace, other: Trace, site: number): boolean {
  const { graph, ties } = taken.recording;
  const pinned = graph.zeros();
  ties.found.get(site)?.forEach(([a, b], k) => {
    pinned[a] += irregular(k);
    pinned[b] -= irregular(k);
  });
  graph.reverse(pinned);
  return (
    agree(slopesOf(taken, pinned), slopesOf(other, pinned)) &&
    slopesOf(other).every(Number.isFinite)
  );
}

/** Takes the other way at each tie where that gives the same outputs, as a miss of a cache does. */
function withoutShortcuts(call: Call, first: Trace, variation: Variation): Trace {
  let [best, broken] = [first, new Set<number>()];
  const sites = new Set(first.recording.ties.found.keys());
  const maxSteps = first.recording.ties.stepLimit;
  let tried = 0;
  for (const site of sites) {
    if (++tried > MAX_SITES) break;
    const brokenTies = new Set([...broken, site]);
    const other = call.trace({ ...variation, brokenTies, maxSteps });
    if ("kind" in other || !continues(best, other, site)) continue;
    [best, broken] = [other, brokenTies];
    for (const further of other.recording.ties.found.keys()) sites.add(further);
  }
  return withoutKinks(call, best, variation);
}

export function bestTrace(call: Call): Trace | Failure {
  // Parameters that share what is only read each get their own partial derivative.
  if (call.sharesUnchanged()) {
    const apart = call.trace({ isApart: true });
    if (!("kind" in apart) && !call.writesShared(apart))
      return withoutShortcuts(call, apart, { isApart: true });
  }
  const joint = call.trace();
  return "kind" in joint ? joint : withoutShortcuts(call, joint, {});
}
