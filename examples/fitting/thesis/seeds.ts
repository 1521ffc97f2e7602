/** The identity as the seed matrix of a `tangents` call: one shadow record for each parameter. */
export function unitSeeds<Result>(
  p: number[],
  emptyResult: () => Result,
): { p: number[]; return: Result }[] {
  return p.map((_, j) => ({ p: p.map((_, k) => (k === j ? 1 : 0)), return: emptyResult() }));
}

export function transpose(columns: number[][]): number[][] {
  return columns[0].map((_, i) => columns.map((column) => column[i]));
}
