// The Lagrange basis on [0, 1] whose nodes are 0 and the four Gauss points.

const INNER = Math.sqrt(3 / 7 - (2 / 7) * Math.sqrt(6 / 5)) / 2;
const OUTER = Math.sqrt(3 / 7 + (2 / 7) * Math.sqrt(6 / 5)) / 2;

export const NODES = [0, 0.5 - OUTER, 0.5 - INNER, 0.5 + INNER, 0.5 + OUTER];

/** The value of each basis polynomial at `s`. */
export function basisAt(s: number): number[] {
  return NODES.map((own, k) =>
    NODES.reduce(
      (product, node, j) => (j === k ? product : (product * (s - node)) / (own - node)),
      1,
    ),
  );
}

/** The slope of each basis polynomial at node `j`, by the barycentric formula. */
function slopesAt(j: number): number[] {
  const spread = (k: number): number =>
    NODES.reduce((product, node, i) => (i === k ? product : product * (NODES[k] - node)), 1);
  const slopes = NODES.map((node, k) => (k === j ? 0 : spread(j) / spread(k) / (NODES[j] - node)));
  slopes[j] = -slopes.reduce((sum, slope) => sum + slope);
  return slopes;
}

export const SLOPES_AT_NODES = NODES.map((_, j) => slopesAt(j));
export const BASIS_AT_END = basisAt(1);
