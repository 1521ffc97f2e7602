// The modes, as sweeps over one trace. Their interface is that of the functions that adgen writes out.
import { checkShadow, findMisfit } from "../checks.js";
import { isNumberList, write } from "../containers.js";
import { Numbers } from "../numbers.js";
import { compress } from "../linear/pattern.js";
import { copyShadow } from "../transfer.js";
import type { Trace, Wanted } from "./call.js";
import type { Graph } from "./graph.js";
import { findPlace, shadowFrom } from "./layout.js";
import type { Subject } from "./program.js";
import { adjointsOf } from "./sweeps.js";

type Shadows = Record<string, unknown>;
export type Tracer = (wanted: Wanted) => Trace & { readonly value: unknown };

/** Visits each node of `layout` with its number in `shadow`. A number that is reached twice counts once. */
function forEachNumber(
  layout: unknown,
  shadow: unknown,
  visit: (node: number, number: number) => number | void,
): void {
  // Views of one buffer may overlap.
  const seen = new Map<object, Set<string>>();
  findPlace(layout, shadow, (node, number, container, key) => {
    if (typeof node !== "number" || typeof number !== "number") return;
    if (container instanceof Float64Array && container.byteLength < container.buffer.byteLength) {
      const pair = `${node} ${container.byteOffset / 8 + (key as number)}`;
      if (seen.get(container.buffer)?.has(pair)) return;
      seen.set(container.buffer, (seen.get(container.buffer) ?? new Set<string>()).add(pair));
    }
    const next = visit(node, number);
    if (next !== undefined) write(container, key, next);
  });
}

const nodesOf = (layouts: readonly unknown[]): number[] =>
  Array.from(new Numbers(layouts, [...layouts.keys()]).values());

function unit(graph: Graph, node: number): Float64Array {
  const numbers = graph.zeros();
  if (node > 0) numbers[node] = 1;
  return numbers;
}

/** The derivatives of one function at one point. */
export class Derivatives {
  private readonly names: readonly string[];
  private readonly independent: readonly number[];
  private readonly others: readonly number[];

  constructor(
    private readonly subject: Subject,
    private readonly args: readonly unknown[],
    private readonly trace: Tracer,
  ) {
    const { parameters } = subject;
    const positions = [...parameters.keys()];
    this.names = parameters.map(({ name }) => name);
    this.independent = positions.filter((k) => parameters[k].isIndependent);
    this.others = positions.filter(
      (k) => !parameters[k].isIndependent && typeof args[k] === "object",
    );
  }

  /** The entries of `values` for the independent parameters, by name. */
  private named(values: (k: number) => unknown, positions = this.independent): Shadows {
    return Object.fromEntries(positions.map((k) => [this.names[k], values(k)]));
  }

  private checkDirection(d: Shadows): void {
    for (const k of this.independent) checkShadow(this.names[k], this.args[k], d[this.names[k]]);
  }

  private along({ recording: { graph }, before, inputs }: Trace, direction: Shadows): Float64Array {
    const tangents = graph.zeros();
    const seeded = new Set<number>();
    for (const k of this.independent)
      forEachNumber([before[k]], [direction[this.names[k]]], (node, seed) => {
        if (seeded.has(node) && !Object.is(tangents[node], seed))
          throw new RangeError(
            `${this.names[k]} shares memory that the function writes to: pass one shadow for both`,
          );
        if (node > 0) tangents[node] = seed;
        seeded.add(node);
      });
    graph.forward(tangents, inputs + 1);
    return tangents;
  }

  /** Puts `numbers` into the shadows of the `written` parameters, laid out as in `layouts`. */
  private replaceShadows(
    d: Shadows,
    written: number[],
    layouts: readonly unknown[],
    numbers: Float64Array,
  ): void {
    const { names } = this;
    // Flat lists come first, so that their shadows stay the caller's own objects.
    const order = written.toSorted(
      (a, b) => Number(isNumberList(layouts[b])) - Number(isNumberList(layouts[a])),
    );
    const shadows = shadowFrom(
      order.map((k) => layouts[k]),
      numbers,
    );
    const spared = this.independent.filter((k) => !written.includes(k)).map((k) => d[names[k]]);
    const filled = copyShadow(
      shadows,
      shadows,
      order.map((k) => d[names[k]]),
      spared,
    );
    order.forEach((k, n) => (d[names[k]] = filled[n]));
  }

  tangents(ds: readonly Shadows[]): unknown {
    const { names, independent } = this;
    for (const d of ds) this.checkDirection(d);
    const reported = this.others.filter((k) => ds.some((d) => d[names[k]] !== undefined));
    const trace = this.trace({ purpose: "first order", reported });
    for (const d of ds) {
      const tangents = this.along(trace, d);
      const written = [...independent, ...reported].filter((k) => trace.isWritten[k]);
      this.replaceShadows(d, written, trace.after, tangents);
      if (!this.subject.returnsNumbers) continue;
      const spared = names.map((name) => d[name]);
      d.return = copyShadow(trace.value, shadowFrom(trace.result, tangents), d.return, spared);
    }
    return trace.value;
  }

  tangent(d: Shadows): unknown {
    return this.tangents([d]);
  }

  adjoint(d: Shadows): unknown {
    const { names, args, independent } = this;
    const reported = this.others.filter((k) => d[names[k]] !== undefined);
    const trace = this.trace({ purpose: "first order", reported, takesReported: true });
    const { graph } = trace.recording;
    const written = [...independent, ...reported].filter((k) => trace.isWritten[k]);
    const readOnly = independent.filter((k) => !trace.isWritten[k]);
    for (const k of readOnly) checkShadow(names[k], args[k], d[names[k]]);
    for (const k of written) checkWeights(names[k], trace.before[k], trace.after[k], d[names[k]]);
    const weights = graph.zeros();
    const weigh = (node: number, weight: number): void => void (weights[node] += weight);
    // An argument may have become part of a written one, and its shadow then holds weights.
    forEachNumber(
      this.named((k) => trace.after[k], written),
      d,
      (node, weight) => (weigh(node, weight), 0),
    );
    if (this.subject.returnsNumbers) {
      checkShadow("return", trace.value, d.return);
      forEachNumber([trace.result], [d.return], weigh);
    }
    graph.reverse(weights);
    this.replaceShadows(d, written, trace.before, weights);
    forEachNumber(
      this.named((k) => trace.before[k], readOnly),
      d,
      (node, sum) => sum + weights[node],
    );
    return trace.value;
  }

  private gradient(purpose: Wanted["purpose"]): {
    trace: ReturnType<Tracer>;
    adjoints: Float64Array;
  } {
    const trace = this.trace({ purpose, reported: [] });
    return { trace, adjoints: adjointsOf(trace) };
  }

  /** An optional number that was left out has the derivative 0. */
  private byInput({ before }: Trace, numbers: Float64Array): Shadows {
    const { parameters } = this.subject;
    // All at once, so that what the arguments share has one shadow.
    const shadows = shadowFrom(before, numbers) as unknown[];
    return this.named((k) => shadows[k] ?? (parameters[k].isNumber ? 0 : undefined));
  }

  grad(): object {
    const { trace, adjoints } = this.gradient("first order");
    return { value: trace.value, grad: this.byInput(trace, adjoints) };
  }

  private columnsOf({ before }: Trace): number[] {
    return nodesOf(this.independent.map((k) => before[k]));
  }

  private dense(): { value: unknown; jacobian: number[][]; columns: number } {
    const { returnsNumbers } = this.subject;
    const trace = this.trace({
      purpose: "first order",
      reported: returnsNumbers ? [] : this.others,
    });
    const { graph } = trace.recording;
    const columns = this.columnsOf(trace);
    const rows = nodesOf(
      returnsNumbers ? [trace.result] : trace.after.filter((_, k) => trace.isWritten[k]),
    );
    const jacobian = rows.map(() => columns.map(() => 0));
    if (rows.length < columns.length)
      rows.forEach((row, i) => {
        const adjoints = unit(graph, row);
        graph.reverse(adjoints);
        columns.forEach((column, j) => (jacobian[i][j] = adjoints[column]));
      });
    else
      columns.forEach((column, j) => {
        const tangents = unit(graph, column);
        graph.forward(tangents, trace.inputs + 1);
        rows.forEach((row, i) => (jacobian[i][j] = tangents[row]));
      });
    return { value: trace.value, jacobian, columns: columns.length };
  }

  jacobian(): object {
    const { value, jacobian } = this.dense();
    return { value, jacobian };
  }

  sparseJacobian(): object {
    const { value, jacobian, columns } = this.dense();
    return { value, jacobian: compress(jacobian, columns) };
  }

  hvp(v: Shadows): object {
    this.checkDirection(v);
    const { trace, adjoints } = this.gradient("second order");
    const { curved = trace } = trace;
    const product = curved.recording.graph.reverseTangent(
      curved === trace ? adjoints : adjointsOf(curved),
      this.along(curved, v),
    );
    return {
      value: trace.value,
      grad: this.byInput(trace, adjoints),
      hvp: this.byInput(curved, product),
    };
  }

  hessian(): { hessian: number[][]; value: unknown; grad: Shadows } {
    const { trace, adjoints } = this.gradient("second order");
    const { curved = trace } = trace;
    const { graph } = curved.recording;
    const columns = this.columnsOf(curved);
    const weights = curved === trace ? adjoints : adjointsOf(curved);
    const hessian = columns.map((row) => {
      const tangents = unit(graph, row);
      graph.forward(tangents, trace.inputs + 1);
      const product = graph.reverseTangent(weights, tangents);
      return columns.map((column) => product[column]);
    });
    return { value: trace.value, grad: this.byInput(trace, adjoints), hessian };
  }

  sparseHessian(): object {
    const { value, grad, hessian } = this.hessian();
    return { value, grad, hessian: compress(hessian, hessian.length) };
  }

  rounding(): object {
    const { trace, adjoints } = this.gradient("rounding");
    let bound = 0;
    for (const [node, error] of trace.recording.errors)
      if (adjoints[node] !== 0 && error !== 0) bound += Math.abs(adjoints[node]) * error;
    return { value: trace.value, bound };
  }
}

/** Weights come by final position, but places that the function added need none. */
function checkWeights(name: string, before: unknown, after: unknown, shadow: unknown): void {
  if (findMisfit(before, shadow)) checkShadow(name, after, shadow);
}
