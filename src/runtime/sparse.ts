// Sparse Jacobians and Hessians. Each call fingerprints its dependencies, detects and colours the
// pattern unless it is a known one, and evaluates one product for each colour.
import { Assembly } from "./assembly.js";
import { compressHessian, compressJacobian } from "./compression.js";
import type { Compression } from "./compression.js";
import { isContainer, isMap, isNumberList, keysOf, read } from "./containers.js";
import { detectPattern, markOf } from "./dependencies.js";
import { withoutAbsent } from "./hessian.js";
import { jacobianOf, outputsOf, sweepEach } from "./jacobian.js";
import type { Sweeps } from "./jacobian.js";
import { Numbers } from "./numbers.js";
import { Runs, zeroShadows } from "./passes.js";
import type { Pass, Roles, Shadows } from "./passes.js";
import { compress, forEachInRow } from "./linear/pattern.js";
import type { Pattern, SparseMatrix } from "./linear/pattern.js";

interface SparseDerivatives<D, R> extends Roles {
  /** From wide to narrow. */
  readonly tangents: readonly Pass<D, R>[];
  readonly sweeps?: Sweeps<D, R>;
  /** Absent where dependencies cannot be traced. */
  readonly tracing?: {
    /** Stands for the function between calls. */
    readonly key: object;
    readonly fingerprint: Pass<D, R>;
    readonly pattern: Pass<D, R>;
  };
}

interface Known {
  /** The marks as they were read back, which shows inputs that share memory, and what came of them. */
  readonly marks: Float64Array;
  readonly fingerprints: Float64Array;
  readonly assembly: Assembly;
}

/** What one function keeps between calls. */
interface Kept {
  /** The latest first. */
  known: Known[];
  /** The seeded records of the last call, by product, and the arguments' layout then. */
  records: Map<number, Shadows>;
  layout?: string;
}

const KNOWN_PATTERNS = 4;
/** Beyond this many products, records are not worth their memory. */
const KEPT_RECORDS = 16;
/** Stand in for the number of a product. */
const FINGERPRINT = -1;
const PADDING = -2;

const keptFor = new WeakMap<object, Kept>();

function areSame(a: Float64Array, b: Float64Array): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < b.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** Loops that have seen several kinds of array run many times slower. */
function asFloats(numbers: Numbers): Float64Array {
  const values = numbers.values();
  return values instanceof Float64Array ? values : new Float64Array(values);
}

/** Equal for values that have the same shadows. There is none with maps, gaps or shared parts. */
function layoutOf(values: readonly unknown[]): string | undefined {
  const seen = new Set<object>();
  const parts: (string | number)[] = [];
  const pending = [...values];
  for (const value of pending) {
    if (!isContainer(value)) {
      parts.push(typeof value === "number" ? "n" : "-");
      continue;
    }
    const memory = ArrayBuffer.isView(value) ? value.buffer : value;
    if (seen.has(memory) || isMap(value)) return undefined;
    seen.add(memory);
    if (isNumberList(value)) {
      parts.push(memory === value ? "a" : "t", value.length);
      continue;
    }
    const isArray = Array.isArray(value);
    const hasShadow = (part: unknown): boolean => typeof part === "number" || isContainer(part);
    const keys = keysOf(value).filter((key) => isArray || hasShadow(read(value, key)));
    if (!keys.every((key) => (key as string) in value)) return undefined;
    parts.push(isArray ? keys.length : JSON.stringify(keys));
    for (const key of keys) pending.push(read(value, key));
  }
  return parts.join();
}

/** One call of a sparse mode. */
class Evaluation<D, R> {
  value!: R;
  private readonly runs: Runs;

  constructor(
    private readonly derivatives: SparseDerivatives<D, R>,
    private readonly kept: Kept,
  ) {
    this.runs = new Runs(derivatives.changing);
    const layout = layoutOf(Object.values(derivatives.args));
    if (layout === undefined || layout !== kept.layout) kept.records.clear();
    kept.layout = layout;
  }

  /** A record for the arguments as they are at first, seeded unless it still is. */
  private recordFor(product: number, seed: (inputs: Numbers) => void): Shadows {
    const { args, inputs, written } = this.derivatives;
    const { records, layout } = this.kept;
    const old = records.get(product);
    const isIntact = (d: Shadows): boolean =>
      written.length === 0 ||
      (!written.some((name) => inputs.includes(name)) &&
        layoutOf(Object.keys(args).map((name) => d[name])) === layout);
    if (old && isIntact(old)) return old;
    const d = zeroShadows(this.derivatives);
    seed(new Numbers(d, inputs));
    if (product < KEPT_RECORDS && layout !== undefined) records.set(product, d);
    return d;
  }

  private run(pass: Pass<D, R>, ds: readonly Shadows[]): Numbers[] {
    this.value = pass.run(ds as D[], this.runs);
    return ds.map((d) => outputsOf(this.derivatives, d));
  }

  assembly(plan: (found: Pattern) => Compression): Assembly {
    const { derivatives, kept, runs } = this;
    const { inputs, written, tracing } = derivatives;
    const label = (labelOf: (input: number) => number) => (numbers: Numbers) => {
      for (let k = 0; k < numbers.length; k++) numbers.set(k, labelOf(k));
    };
    runs.begin();
    const marked = this.recordFor(FINGERPRINT, label(markOf));
    const given = asFloats(new Numbers(marked, inputs));
    const marks = inputs.some((name) => written.includes(name)) ? given.slice() : given;
    const fingerprints = asFloats(this.run(tracing!.fingerprint, [marked])[0]);
    let known = kept.known.find(
      (it) => areSame(fingerprints, it.fingerprints) && areSame(marks, it.marks),
    );
    if (!known) {
      runs.begin();
      const d = zeroShadows(derivatives);
      const nodes = new Numbers(d, inputs);
      label((input) => input + 1)(nodes);
      const found = detectPattern(nodes.values(), () =>
        this.run(tracing!.pattern, [d])[0].values(),
      );
      const assembly = new Assembly(plan(found));
      known = { marks: marks.slice(), fingerprints: fingerprints.slice(), assembly };
    }
    if (known !== kept.known[0]) {
      kept.known = [known, ...kept.known.filter((it) => it !== known)].slice(0, KNOWN_PATTERNS);
      kept.records = new Map(kept.layout === undefined ? [] : [[FINGERPRINT, marked]]);
    }
    return known.assembly;
  }

  multiply(
    { tangents: count, sweeps, seeds }: Compression,
    take: (product: Numbers) => void,
  ): void {
    const { derivatives, runs } = this;
    const { tangents } = derivatives;
    const seed = (product: number, numbers: Numbers): void =>
      forEachInRow(seeds, product, (k) => numbers.set(k, 1));
    for (let first = 0; first < count;) {
      const pass = tangents[count - first > 1 ? 0 : tangents.length - 1];
      runs.begin();
      const ds = Array.from({ length: pass.width }, (_, lane) =>
        first + lane < count
          ? this.recordFor(first + lane, (numbers) => seed(first + lane, numbers))
          : this.recordFor(PADDING - lane, () => {}),
      );
      for (const product of this.run(pass, ds).slice(0, count - first)) take(product);
      first += pass.width;
    }
    if (sweeps === 0) return;
    const weigh = (sweep: number, weights: Numbers): boolean =>
      sweep < sweeps && (seed(count + sweep, weights), true);
    this.value = sweepEach(derivatives, derivatives.sweeps!, runs.begin(), weigh, take);
  }
}

function evaluate<D, R>(
  derivatives: SparseDerivatives<D, R>,
  plan: (found: Pattern) => Compression,
  skippedRows: number,
): [R, SparseMatrix] {
  const { tracing, tangents, inputs } = derivatives;
  if (!tracing) {
    const columns = new Numbers(zeroShadows(derivatives), inputs).length;
    const { value, jacobian } = jacobianOf({ ...derivatives, tangents: tangents[0] });
    return [value, compress(jacobian.slice(skippedRows), columns)];
  }
  // It is taken out meanwhile, since the function may call this mode again or throw.
  const kept = keptFor.get(tracing.key) ?? { known: [], records: new Map() };
  keptFor.delete(tracing.key);
  const evaluation = new Evaluation(derivatives, kept);
  const assembly = evaluation.assembly(plan);
  const matrix = assembly.matrix((take) => evaluation.multiply(assembly.compression, take));
  keptFor.set(tracing.key, kept);
  return [evaluation.value, matrix];
}

export function sparseJacobianOf<D, R>(
  derivatives: SparseDerivatives<D, R>,
): { value: R; jacobian: SparseMatrix } {
  const plan = (found: Pattern): Compression =>
    compressJacobian(found, derivatives.sweeps !== undefined);
  const [value, jacobian] = evaluate(derivatives, plan, 0);
  return { value, jacobian };
}

export function sparseHessianOf<D, V, G>(
  derivatives: SparseDerivatives<D, { value: V; grad: G }>,
): { value: V; grad: G; hessian: SparseMatrix } {
  const { tangents, tracing } = derivatives;
  const trimmed = {
    ...derivatives,
    tangents: tangents.map((pass) => withoutAbsent(derivatives, pass)),
    tracing: tracing && {
      key: tracing.key,
      fingerprint: withoutAbsent(derivatives, tracing.fingerprint),
      pattern: withoutAbsent(derivatives, tracing.pattern),
    },
  };
  const [{ value, grad }, hessian] = evaluate(trimmed, compressHessian, 1);
  return { value, grad, hessian };
}
