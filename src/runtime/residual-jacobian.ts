// The Jacobian of the residual of an `@implicit` function, from products with it.
import { Assembly } from "./assembly.js";
import { compressJacobian } from "./compression.js";
import { detectPattern, markOf } from "./dependencies.js";
import { Numbers } from "./numbers.js";
import { buildMatrix, forEachInRow } from "./linear/pattern.js";
import type { SparseMatrix } from "./linear/pattern.js";

export type Product = (seed: number[]) => number[];

/** With the unknowns and the other arguments filled in. */
export interface Products {
  readonly size: number;
  readonly tangent: Product;
  readonly adjoint: Product;
}

export interface Tracing {
  /** Stands for the residual between calls. */
  readonly key: object;
  readonly fingerprint: Product;
  readonly pattern: Product;
}

/** A matrix is not worth forming if its rows are longer than this, apart from a few full ones. */
export const LONGEST_ROWS = 400;
const FULL_ROWS = 20;
const KNOWN_PATTERNS = 4;

class TooDense extends Error {}

/** By residual, the latest first. A pattern that is too dense has no assembly. */
const knownFor = new WeakMap<object, { fingerprints: number[]; assembly?: Assembly }[]>();

function listOf(length: number, entry: (index: number) => number): number[] {
  const list = new Array<number>(length);
  for (let k = 0; k < length; k++) list[k] = entry(k);
  return list;
}

function planAssembly(size: number, trace: Product): Assembly | undefined {
  const nodes = listOf(size, (k) => k + 1);
  let allowance = FULL_ROWS * size;
  const onRow = (length: number): void => {
    if ((allowance += LONGEST_ROWS - length) < 0) throw new TooDense();
  };
  try {
    const pattern = detectPattern(nodes, () => trace(nodes), onRow);
    return new Assembly(compressJacobian(pattern, true));
  } catch (error) {
    if (error instanceof TooDense) return undefined;
    throw error;
  }
}

/** One product for each colour of the pattern; `undefined` if that is too dense. */
export function jacobianByColours(products: Products, tracing: Tracing): SparseMatrix | undefined {
  const { size, tangent, adjoint } = products;
  const fingerprints = tracing.fingerprint(listOf(size, markOf));
  const earlier = knownFor.get(tracing.key) ?? [];
  const known = earlier.find(
    (it) =>
      it.fingerprints.length === size && fingerprints.every((f, i) => f === it.fingerprints[i]),
  ) ?? { fingerprints, assembly: planAssembly(size, tracing.pattern) };
  knownFor.set(
    tracing.key,
    [known, ...earlier.filter((it) => it !== known)].slice(0, KNOWN_PATTERNS),
  );
  const { assembly } = known;
  return assembly?.matrix((take) => {
    const { seeds, tangents } = assembly.compression;
    for (let k = 0; k < seeds.rows; k++) {
      const seed = new Array<number>(size).fill(0);
      forEachInRow(seeds, k, (index) => (seed[index] = 1));
      take(new Numbers([(k < tangents ? tangent : adjoint)(seed)], [0]));
    }
  });
}

/** One product for each row, which needs no pattern. */
export function jacobianByRows({ size, adjoint }: Products): SparseMatrix {
  return buildMatrix(size, size, (i, add) =>
    adjoint(listOf(size, (k) => Number(k === i))).forEach(
      (entry, j) => entry !== 0 && add(j, entry),
    ),
  );
}

export function denseJacobian({ size, tangent }: Products): number[][] {
  const unit = new Array<number>(size).fill(0);
  const rows = unit.map((): number[] => []);
  for (let j = 0; j < size; j++) {
    unit[j] = 1;
    const column = tangent(unit);
    unit[j] = 0;
    for (let i = 0; i < size; i++) rows[i].push(column[i]);
  }
  return rows;
}
