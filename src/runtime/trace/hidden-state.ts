// Private state shows only in the outputs, and a factor does not show where it multiplies 0. So at
// such a point the function and its copy are also compared some way off, if that does no harm.
import { write } from "../containers.js";
import type { Call, Failure, Rehearsal, Trace } from "./call.js";
import { findPlace, firstDifference } from "./layout.js";
import type { Instance, Subject } from "./program.js";
import { outputsOf, tangentsOf } from "./sweeps.js";
import { irregular } from "./ties.js";

/** Relative, and large enough that a product of several moved numbers survives rounding. */
const SHIFT = 0.25;

/** An instance in which a function can be tried without touching any state that matters. */
interface Spare {
  readonly instance: Instance;
  /** Whether a call has ever changed what the next one gave. */
  carriesState: boolean;
  /** Whether a call may read a number that an earlier one computed, as a counter or a total does. */
  mayCount?: boolean;
}

const spares = new WeakMap<Subject, Spare>();

/** A flag for each input that moves a 0 on the way to an output; nothing if there is no such 0. */
function sourcesOfZeros(trace: Trace): Uint8Array | undefined {
  const { graph, zeros } = trace.recording;
  if (zeros.length === 0) return undefined;
  const [tangents, used] = [tangentsOf(trace), graph.sourcesOf(outputsOf(trace))];
  const met = zeros.filter((node) => used[node] && tangents[node] !== 0);
  return met.length > 0 ? graph.sourcesOf(met) : undefined;
}

const areSame = (a: Rehearsal, b?: Rehearsal): boolean =>
  firstDifference(a.outputs, b?.outputs) === undefined;

function mayCount(call: Call, maxSteps: number): boolean {
  const instance = call.host.newInstance();
  const rehearse = (): unknown => call.rehearse(instance, maxSteps, "leftovers");
  return !(rehearse() && rehearse());
}

export function findHiddenState(call: Call, trace: Trace): Failure | undefined {
  const { host, subject } = call;
  const known = spares.get(subject);
  if (known?.mayCount && !known.carriesState) return undefined;
  const moved = sourcesOfZeros(trace);
  const beside =
    moved &&
    call.withCopies((args) =>
      findPlace(trace.before, args, (node, value, container, key) => {
        if (typeof node === "number" && node > 0 && moved[node] && typeof value === "number")
          write(container, key, value + SHIFT * irregular(node) * (Math.abs(value) || 1));
      }),
    );
  if (!beside) return undefined;

  const spare = known ?? { instance: host.newInstance(), carriesState: false };
  spares.set(subject, spare);
  const { stepLimit } = trace.recording.ties;
  const rehearse = (it: Call): Rehearsal | undefined => it.rehearse(spare.instance, stepLimit);
  const expected = rehearse(beside);
  if (!expected) return undefined;
  spare.carriesState ||= !areSame(expected, rehearse(beside));
  if (spare.carriesState) {
    const here = rehearse(call);
    return here && areSame(here, rehearse(call))
      ? { kind: "hidden", difference: "each call leaves something to the next" }
      : undefined;
  }
  if (expected.hasEffects || (spare.mayCount ??= mayCount(beside, stepLimit))) return undefined;
  try {
    beside.runItself();
  } catch {
    // The copy of an argument lacks its private members.
    return undefined;
  }
  return firstDifference(beside.outputs, expected.outputs) === undefined
    ? undefined
    : { kind: "hidden", difference: "at another point, the function and its traced copy disagree" };
}
