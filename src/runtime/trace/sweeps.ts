// Sweeps over a trace, by which runs are compared.
import type { Trace } from "./call.js";
import { findPlace } from "./layout.js";
import { irregular, SAME_SLOPE } from "./ties.js";

/** The tangents of all nodes, along a direction that leaves the inputs in `pinned` alone. */
export function tangentsOf(
  { recording: { graph }, inputs }: Trace,
  pinned?: Float64Array,
): Float64Array {
  const tangents = graph.zeros();
  for (let node = 1; node <= inputs; node++) if (!pinned?.[node]) tangents[node] = irregular(node);
  graph.forward(tangents, inputs + 1);
  return tangents;
}

export function outputsOf({ result, after }: Trace): number[] {
  const nodes: number[] = [];
  const outputs = [result, after];
  findPlace(outputs, outputs, (node) => void (typeof node === "number" && nodes.push(node)));
  return nodes;
}

/** The same tangents, of the outputs alone. */
export function slopesOf(trace: Trace, pinned?: Float64Array): number[] {
  const tangents = tangentsOf(trace, pinned);
  return outputsOf(trace).map((node) => tangents[node]);
}

/** The derivatives of a result that is one number, by each node. */
export function adjointsOf({ recording: { graph }, result }: Trace): Float64Array {
  const adjoints = graph.zeros();
  if (typeof result === "number") adjoints[result] = 1;
  graph.reverse(adjoints);
  return adjoints;
}

/** The Hessian times the direction of `tangentsOf`. */
export function curvaturesOf(trace: Trace): number[] {
  const product = trace.recording.graph.reverseTangent(adjointsOf(trace), tangentsOf(trace));
  return [...product.subarray(1, trace.inputs + 1)];
}

export function agree(wanted: readonly number[], got: readonly number[]): boolean {
  const size = wanted.reduce((most, slope) => Math.max(most, Math.abs(slope)), 0);
  return (
    wanted.length === got.length &&
    wanted.every((slope, k) => Math.abs(slope - got[k]) <= SAME_SLOPE * size)
  );
}
