// What a factorisation can plan from the pattern alone: a tree of dense fronts, each of which
// eliminates some variables. A variable is a column, together with the row that is paired with it.
import { groupBy, transpose } from "./pattern.js";
import type { Pattern } from "./pattern.js";
import { eliminateByDegree } from "./minimum-degree.js";
import type { Elimination } from "./minimum-degree.js";

/** The fronts are numbered in postorder. */
export interface Analysis {
  /** For each variable. */
  readonly rowOf: Int32Array;
  /** A row for each front: its children, its variables, and the matrix's entries that it takes in. */
  readonly children: Pattern;
  readonly variables: Pattern;
  readonly entries: Pattern;
  /** For each entry: the variable of its row. */
  readonly entryVariable: Int32Array;
  /** Estimates, which leave out delayed pivots. */
  readonly factorSize: number;
  readonly operations: number;
}

/** Above this share of mirrored entries, pairing by the matching would spoil more than it gains. */
const NEARLY_SYMMETRIC = 0.75;
/** A front joins its parent if that stores few zeros, or a small share of them. */
const FEW_ZEROS = 32;
const ZERO_SHARE = 0.06;
const KNOWN_PATTERNS = 4;

const factorSizeOf = (pivots: number, border: number): number => pivots * (pivots + 2 * border);

/** Which variables meet, in either's row. The rows are not sorted. */
function graphOf(pattern: Pattern, rowOf: Int32Array, variableOf: Int32Array): Pattern {
  const { rows, rowStart, columnIndex } = pattern;
  const mirrored = transpose(pattern);
  const starts = new Int32Array(rows + 1);
  const neighbours = new Int32Array(2 * columnIndex.length);
  const lastMet = new Int32Array(rows).fill(-1);
  let count = 0;
  const meet = (variable: number, other: number): void => {
    if (lastMet[other] !== variable && other !== variable) neighbours[count++] = other;
    lastMet[other] = variable;
  };
  for (let variable = 0; variable < rows; variable++) {
    for (let k = rowStart[rowOf[variable]]; k < rowStart[rowOf[variable] + 1]; k++)
      meet(variable, columnIndex[k]);
    for (let k = mirrored.rowStart[variable]; k < mirrored.rowStart[variable + 1]; k++)
      meet(variable, variableOf[mirrored.columnIndex[k]]);
    starts[variable + 1] = count;
  }
  return { rows, columns: rows, rowStart: starts, columnIndex: neighbours.subarray(0, count) };
}

function isNearlySymmetric(pattern: Pattern): boolean {
  const { rows, rowStart, columnIndex } = pattern;
  const mirrored = transpose(pattern);
  const lastRow = new Int32Array(rows).fill(-1);
  let [entries, pairs] = [0, 0];
  for (let i = 0; i < rows; i++) {
    for (let k = mirrored.rowStart[i]; k < mirrored.rowStart[i + 1]; k++)
      lastRow[mirrored.columnIndex[k]] = i;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      if (columnIndex[k] === i) continue;
      entries++;
      if (lastRow[columnIndex[k]] === i) pairs++;
    }
  }
  return pairs >= NEARLY_SYMMETRIC * entries;
}

/** Larger fronts run faster. Returns the elements that are left. */
function amalgamate({ order, mergedInto, parent, pivots, border }: Elimination): number[] {
  const zeros = new Float64Array(parent.length);
  return order.filter((child) => {
    const above = parent[child];
    if (above < 0) return true;
    const added = 2 * pivots[child] * (pivots[above] + border[above] - border[child]);
    const total = zeros[child] + zeros[above] + added;
    const size = factorSizeOf(pivots[child] + pivots[above], border[above]);
    if (total > FEW_ZEROS + ZERO_SHARE * size) return true;
    zeros[above] = total;
    pivots[above] += pivots[child];
    mergedInto[child] = above;
    return false;
  });
}

/** For each node, the end of its chain of merges. */
function representatives(mergedInto: Int32Array): Int32Array {
  const found = new Int32Array(mergedInto.length).fill(-1);
  for (let node = 0; node < found.length; node++) {
    let end = node;
    while (found[end] < 0 && mergedInto[end] >= 0) end = mergedInto[end];
    const last = found[end] < 0 ? end : found[end];
    for (let at = node; at >= 0 && found[at] < 0; at = mergedInto[at]) found[at] = last;
  }
  return found;
}

/** Numbers the elements so that each subtree is a run that ends in its root. */
function postorder(elements: readonly number[], parent: Int32Array): Int32Array {
  const sizes = new Int32Array(parent.length).fill(1);
  for (const element of elements)
    if (parent[element] >= 0) sizes[parent[element]] += sizes[element];
  const numbers = new Int32Array(parent.length);
  const nextFree = new Int32Array(parent.length);
  let nextRoot = elements.length - 1;
  for (let k = elements.length - 1; k >= 0; k--) {
    const element = elements[k];
    const above = parent[element];
    numbers[element] = above < 0 ? nextRoot : nextFree[above];
    nextFree[element] = numbers[element] - 1;
    if (above < 0) nextRoot -= sizes[element];
    else nextFree[above] -= sizes[element];
  }
  return numbers;
}

function plan(pattern: Pattern, rowOf: Int32Array): Analysis {
  const { rows, rowStart, columnIndex } = pattern;
  const variableOf = groupBy(rowOf, rows).columnIndex;
  const elimination = eliminateByDegree(graphOf(pattern, rowOf, variableOf));
  const elements = amalgamate(elimination);
  const elementOf = representatives(elimination.mergedInto);
  const parent = elimination.parent.map((element) => (element < 0 ? -1 : elementOf[element]));
  const numbers = postorder(elements, parent);
  const frontOf = elementOf.map((element) => numbers[element]);

  const parentFront = new Int32Array(elements.length);
  let [factorSize, operations] = [0, 0];
  for (const element of elements) {
    const [pivots, border] = [elimination.pivots[element], elimination.border[element]];
    parentFront[numbers[element]] = parent[element] < 0 ? -1 : numbers[parent[element]];
    factorSize += factorSizeOf(pivots, border);
    operations += (2 / 3) * ((pivots + border) ** 3 - border ** 3);
  }
  const entryVariable = new Int32Array(rowStart[rows]);
  const entryFront = new Int32Array(rowStart[rows]);
  for (let i = 0; i < rows; i++)
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      entryVariable[k] = variableOf[i];
      entryFront[k] = Math.min(frontOf[variableOf[i]], frontOf[columnIndex[k]]);
    }
  const [children, variables, entries] = [parentFront, frontOf, entryFront].map((fronts) =>
    groupBy(fronts, elements.length),
  );
  return { rowOf, children, variables, entries, entryVariable, factorSize, operations };
}

interface KnownPattern {
  readonly pattern: Pattern;
  readonly keepsDiagonal: boolean;
  analysis?: Analysis;
}

/** The latest first. What is found here is what would be computed, so no result depends on history. */
let knownPatterns: KnownPattern[] = [];

export function areEqual(a: Int32Array | Float64Array, b: typeof a): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** `matched` has for each column a row whose entry there is large. */
export function analyse(pattern: Pattern, matched: Int32Array): Analysis {
  const { rows, columns, rowStart, columnIndex } = pattern;
  const known: KnownPattern = knownPatterns.find(
    (it) =>
      areEqual(it.pattern.rowStart, rowStart) && areEqual(it.pattern.columnIndex, columnIndex),
  ) ?? {
    pattern: { rows, columns, rowStart: rowStart.slice(), columnIndex: columnIndex.slice() },
    keepsDiagonal: isNearlySymmetric(pattern),
  };
  knownPatterns = [known, ...knownPatterns.filter((it) => it !== known)].slice(0, KNOWN_PATTERNS);
  const rowOf = known.keepsDiagonal ? matched.map((_, j) => j) : matched;
  if (!known.analysis || !areEqual(known.analysis.rowOf, rowOf))
    known.analysis = plan(pattern, rowOf);
  return known.analysis;
}
