// The problems on which `minimize` is compared with SciPy.
import { CASES as LEAST_SQUARES } from "../mgh/cases.js";
import { CASES } from "./cases.js";

type Linearised = { value: number[]; jacobian: number[][] };
type Generated = Record<string, (x: number[], problem?: number) => Linearised>;

export interface Problem {
  id: string;
  kind: "free" | "bounded" | "constrained";
  x0: number[];
  lower: number[];
  upper: number[];
  minimum?: number;
  gradient: (x: number[]) => { value: number; grad: { x: number[] } };
  equalities?: (x: number[]) => Linearised;
  inequalities?: (x: number[]) => Linearised;
}

const spread = (bound: number | number[], like: number[]): number[] =>
  typeof bound === "number" ? like.map(() => bound) : bound;

function rowsOf({ value, jacobian }: Linearised, sign: number, from: number, to?: number) {
  return {
    value: value.slice(from, to).map((c) => sign * c),
    jacobian: jacobian.slice(from, to).map((row) => row.map((entry) => sign * entry)),
  };
}

function hockSchittkowski({ hsJacobian }: Generated): Problem[] {
  return CASES.map(({ problem, x0, minimum, equalities, lower = -Infinity, upper = Infinity }) => {
    const at = (x: number[]) => hsJacobian(x, problem);
    const constraints = at(x0).value.length > 1 && {
      equalities: (x: number[]) => rowsOf(at(x), 1, 1, 1 + equalities),
      inequalities: (x: number[]) => rowsOf(at(x), -1, 1 + equalities),
    };
    return {
      id: `HS ${problem}`,
      kind: constraints ? "constrained" : "bounded",
      x0,
      lower: spread(lower, x0),
      upper: spread(upper, x0),
      minimum,
      gradient: (x) => ({ value: at(x).value[0], grad: { x: at(x).jacobian[0] } }),
      ...constraints,
    };
  });
}

/** Each sum of squares without bounds, and from its standard start in a wide and a narrow box. */
function moreGarbowHillstrom(generated: Generated): Problem[] {
  const cases = LEAST_SQUARES.filter(({ solver }) => solver === "lmder");
  return cases.flatMap(({ id, name, x0, minimum }) => {
    const gradient = (x: number[]) => {
      const { value, jacobian } = generated[`${name}Jacobian`](x);
      const slopes = x.map((_, j) => value.reduce((sum, r, i) => sum + 2 * r * jacobian[i][j], 0));
      return { value: value.reduce((sum, r) => sum + r * r, 0), grad: { x: slopes } };
    };
    const widths = minimum === undefined ? [Infinity] : [Infinity, 0.8, 0.2];
    return widths.map((width): Problem => ({
      id: id.replace("lmder ", "") + (width < Infinity ? `, within ${width}` : ""),
      kind: width < Infinity ? "bounded" : "free",
      x0,
      lower: x0.map((v, j) => v - width * (1 + (j % 2)) * (0.5 + Math.abs(v))),
      upper: x0.map((v, j) => v + width * (2 - (j % 2)) * (0.5 + Math.abs(v))),
      gradient,
    }));
  });
}

/** `generated` has the derivatives of both files of functions. */
export const problemsFrom = (generated: Generated): Problem[] => [
  ...hockSchittkowski(generated),
  ...moreGarbowHillstrom(generated),
];
