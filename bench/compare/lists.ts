export type List = number[] | Float32Array | Float64Array;

/** The lists of numbers in a nest of arrays and records, depth first. */
export function listsIn(value: unknown): List[] {
  if (typeof (value as List)[0] === "number") return [value as List];
  return Object.values(value as object).flatMap(listsIn);
}

export const flatten = (value: unknown): number[] =>
  listsIn(value).flatMap((list) => Array.from(list));
