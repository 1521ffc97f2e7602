// The sparse modes: the tangents and sweeps of the dense ones, and two workers that trace dependencies.
import type { Activity } from "../../src/analysis/activity.js";
import { docComment } from "../../src/emit/line.js";
import type { Unit } from "../../src/emit/line.js";
import type { Fn } from "../../src/ir/ir.js";
import { runtimeType, runtimeValue } from "../../src/ir/symbols.js";
import { cloneProgram } from "../../src/ir/walk.js";
import { removeDirectives } from "../directives/plain.js";
import type { Interface } from "../interface/interface.js";
import { wrtOf } from "../interface/signatures.js";
import { Wrapper } from "../interface/wrapper.js";
import { Fingerprints, Nodes } from "../tangent/dependencies.js";
import { secondOrderTypes } from "./hessian.js";
import { jacobianDoc, sweepsField, WIDTH } from "./jacobian.js";
import { hasDirective, needsJournal } from "./workers.js";
import type { Workers } from "./workers.js";

interface Subject {
  readonly described: Interface;
  readonly resultType: string;
  readonly ready: () => Activity;
}

/** The derivative of a fixed point is iterated until its numbers settle, which labels never do. */
const hasFixedPoint = (root: Fn): boolean => hasDirective(root, (kind) => kind !== "checkpoint");

function tracingField(
  workers: Workers,
  wrapper: Wrapper,
  prefix: string,
  fingerprinted: Subject,
  traced = fingerprinted,
): string {
  const { link } = workers.described;
  const fingerprint = workers.repeatableTangent(
    fingerprinted.described,
    fingerprinted.resultType,
    fingerprinted.ready,
    `${prefix}Fingerprint`,
    docComment(`Runs ${link}, with a checksum of each number's dependencies for its tangent.`),
    (activity) => new Fingerprints(activity),
  );
  const pattern = workers.repeatableTangent(
    traced.described,
    traced.resultType,
    traced.ready,
    `${prefix}Pattern`,
    docComment(`Runs ${link}, with a node of the graph of dependencies for each tangent.`),
    (activity) => new Nodes(activity),
  );
  return `tracing: { key: ${pattern.spelling}, fingerprint: ${wrapper.pass(fingerprint)}, pattern: ${wrapper.pass(pattern)} }`;
}

export function sparseJacobianUnit(workers: Workers, name: string): Unit {
  const { described, resultType, shadowRecord, prepared } = workers;
  const wrapper = new Wrapper(described);
  const subject = { described, resultType, ready: () => workers.ready("tangent") };
  const isTraceable = !hasFixedPoint(prepared.root);
  // Checkpoints keep a journal of their own, so their sweeps cannot follow the tangents'.
  const maySweep =
    described.isRepeatable || (isTraceable && !hasDirective(prepared.root, () => true));
  const fields = [
    ...wrapper.roles,
    `tangents: [${[WIDTH, 1].map((lanes) => wrapper.pass(workers.tangents(lanes))).join(", ")}]`,
    ...(maySweep ? [sweepsField(workers, wrapper, !described.isRepeatable)] : []),
    ...(isTraceable ? [tracingField(workers, wrapper, "", subject)] : []),
  ];
  return wrapper.unit(
    jacobianDoc(workers, ", in compressed rows"),
    `export function ${name}(${wrapper.parameters}): { value: ${resultType}; jacobian: ${runtimeType("SparseMatrix")} } {`,
    `return ${runtimeValue("sparseJacobianOf")}<${shadowRecord}, ${resultType}>({ ${fields.join(", ")} });`,
    "}",
  );
}

export function sparseHessianUnit(workers: Workers, name: string): Unit {
  const { described, resultType, gradient } = workers;
  const { root } = workers.prepared;
  const { typeArguments, grad } = secondOrderTypes(workers);
  const wrapper = new Wrapper(described);
  const fields = [...wrapper.roles, `tangents: [${wrapper.pass(workers.gradientTangent())}]`];
  // Checkpoints add up twins at run time, which would garble nodes. So the graph is built without
  // them, which is possible unless it has to follow the journal of the other workers.
  if (!hasFixedPoint(root) && !(needsJournal(root) && hasDirective(root, () => true))) {
    const plain = workers.forProgram(removeDirectives(cloneProgram(root), "checkpoint"));
    fields.push(tracingField(workers, wrapper, "Grad", gradient, plain.gradient));
  }
  return wrapper.unit(
    docComment(
      `The value of ${described.link}, its gradient, and its Hessian in compressed rows: a row and a column for each number of ${wrtOf(described)}.`,
    ),
    `export function ${name}(${wrapper.parameters}): { value: ${resultType}; grad: ${grad}; hessian: ${runtimeType("SparseMatrix")} } {`,
    `return ${runtimeValue("sparseHessianOf")}${typeArguments}({ ${fields.join(", ")} });`,
    "}",
  );
}
