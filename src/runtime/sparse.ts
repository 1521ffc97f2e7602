// Sparse Jacobians and Hessians. Each call fingerprints its dependencies, detects and colours the
// pattern unless it is a known one, and evaluates one product for each colour.
import { compressHessian, compressJacobian } from "./compression.js";
import type { Compression } from "./compression.js";
import { isNumberList } from "./containers.js";
import { detectPattern, markOf } from "./dependencies.js";
import { jacobianOf, outputsOf, sweepEach } from "./jacobian.js";
import type { Sweeps } from "./jacobian.js";
import { Numbers } from "./numbers.js";
import { Runs, zeroShadows } from "./passes.js";
import type { Pass, Roles, Shadows } from "./passes.js";
import { compress, forEachInRow } from "./pattern.js";
import type { Pattern, SparseMatrix } from "./pattern.js";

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
  readonly compression: Compression;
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
const [FINGERPRINT, PADDING] = [-1, -2];

const keptFor = new WeakMap<object, Kept>();

function areSame(a: ArrayLike<number>, b: Float64Array): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < b.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** Equal for arguments that the same records fit. Only numbers and separate lists of them have one. */
function layoutOf({ args }: Roles): string | undefined {
  const lists = Object.values(args).filter((arg) => typeof arg !== "number");
  if (!lists.every(isNumberList)) return undefined;
  const memories = new Set(lists.map((list) => (ArrayBuffer.isView(list) ? list.buffer : list)));
  if (memories.size < lists.length) return undefined;
  const describe = (arg: unknown): string =>
    isNumberList(arg) ? `${Array.isArray(arg)} ${arg.length}` : "";
  return Object.values(args).map(describe).join();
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
    const layout = layoutOf(derivatives);
    if (layout === undefined || layout !== kept.layout) kept.records.clear();
    kept.layout = layout;
  }

  /** A record for the arguments as they are at first, seeded unless it still is. */
  private recordFor(product: number, seed: (inputs: Numbers) => void): Shadows {
    const { args, inputs, written } = this.derivatives;
    const lengthIn = (record: Shadows, name: string): number => (record[name] as number[]).length;
    const old = this.kept.records.get(product);
    const isIntact = (name: string): boolean =>
      !inputs.includes(name) && lengthIn(old!, name) === lengthIn(args, name);
    if (old && this.kept.layout !== undefined && written.every(isIntact)) return old;
    const d = zeroShadows(this.derivatives);
    seed(new Numbers(d, inputs));
    if (product < KEPT_RECORDS && this.kept.layout !== undefined) this.kept.records.set(product, d);
    return d;
  }

  private run(pass: Pass<D, R>, ds: readonly Shadows[]): ArrayLike<number>[] {
    this.value = pass.run(ds as D[], this.runs);
    return ds.map((d) => outputsOf(this.derivatives, d));
  }

  compression(plan: (found: Pattern) => Compression): Compression {
    const { derivatives, kept, runs } = this;
    const { inputs, written, tracing } = derivatives;
    const label = (labelOf: (input: number) => number) => (numbers: Numbers) => {
      for (let k = 0; k < numbers.length; k++) numbers.set(k, labelOf(k));
    };
    runs.begin();
    const marked = this.recordFor(FINGERPRINT, label(markOf));
    const given = new Numbers(marked, inputs).values();
    const marks = inputs.some((name) => written.includes(name)) ? Float64Array.from(given) : given;
    const [fingerprints] = this.run(tracing!.fingerprint, [marked]);
    let known = kept.known.find(
      (it) => areSame(fingerprints, it.fingerprints) && areSame(marks, it.marks),
    );
    if (!known) {
      runs.begin();
      const d = zeroShadows(derivatives);
      const nodes = new Numbers(d, inputs);
      label((input) => input + 1)(nodes);
      known = {
        marks: Float64Array.from(marks),
        fingerprints: Float64Array.from(fingerprints),
        compression: plan(detectPattern(nodes.values(), () => this.run(tracing!.pattern, [d])[0])),
      };
    }
    if (known !== kept.known[0]) {
      kept.known = [known, ...kept.known.filter((it) => it !== known)].slice(0, KNOWN_PATTERNS);
      kept.records = new Map(kept.layout === undefined ? [] : [[FINGERPRINT, marked]]);
    }
    return known.compression;
  }

  products({ tangents: count, sweeps, seeds }: Compression): ArrayLike<number>[] {
    const { derivatives, runs } = this;
    const { tangents } = derivatives;
    const seed = (product: number, numbers: Numbers): void =>
      forEachInRow(seeds, product, (k) => numbers.set(k, 1));
    const products: ArrayLike<number>[] = [];
    while (products.length < count) {
      const first = products.length;
      const pass = tangents[count - first > 1 ? 0 : tangents.length - 1];
      runs.begin();
      const ds = Array.from({ length: pass.width }, (_, lane) =>
        first + lane < count
          ? this.recordFor(first + lane, (numbers) => seed(first + lane, numbers))
          : this.recordFor(PADDING - lane, () => {}),
      );
      products.push(...this.run(pass, ds).slice(0, count - first));
    }
    if (sweeps === 0) return products;
    runs.begin();
    const weigh = (sweep: number, weights: Numbers): boolean =>
      sweep < sweeps && (seed(count + sweep, weights), true);
    this.value = sweepEach(derivatives, derivatives.sweeps!, runs, weigh, (row) =>
      products.push(row),
    );
    return products;
  }
}

function gather(compression: Compression, products: readonly ArrayLike<number>[]): SparseMatrix {
  const { pattern, product, position } = compression;
  const values = new Float64Array(product.length);
  for (let k = 0; k < values.length; k++) values[k] = products[product[k]][position[k]];
  // The caller may change what it gets.
  const [rowStart, columnIndex] = [pattern.rowStart.slice(), pattern.columnIndex.slice()];
  return { ...pattern, rowStart, columnIndex, values };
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
  const compression = evaluation.compression(plan);
  const matrix = gather(compression, evaluation.products(compression));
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
  const [{ value, grad }, hessian] = evaluate(derivatives, compressHessian, 1);
  return { value, grad, hessian };
}
