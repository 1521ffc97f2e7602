import { htTangents } from "../functions/ht.ad.js";
import { type Affine, ht } from "../functions/ht.js";
import type { Vec2, Vec3 } from "../functions/vectors.js";
import { job, type Module, vector } from "./module.js";

interface Input {
  theta: number[];
  us: Vec2[];
  data: {
    model: {
      parents: number[];
      base_relatives: number[][][];
      inverse_base_absolutes: number[][][];
      base_positions: number[][];
      weights: number[][];
      triangles: Vec3[];
      is_mirrored: boolean;
    };
    correspondences: number[];
    points: Vec3[];
  };
}

const affine = (rows: number[][]): Affine => rows.slice(0, 3).flat();

function read({ theta, us, data }: Input): Parameters<typeof ht> {
  const { model, correspondences, points } = data;
  const bones = model.parents.map((parent, b) => ({
    parent,
    relative: affine(model.base_relatives[b]),
    inverseAbsolute: affine(model.inverse_base_absolutes[b]),
  }));
  const vertices = model.base_positions.map(([x, y, z], v) => ({
    position: [x, y, z] as Vec3,
    weights: model.weights[v],
  }));
  return [
    vector(theta),
    us,
    { bones, vertices, triangles: model.triangles, isMirrored: model.is_mirrored },
    points.map((point, i) => ({ point, index: correspondences[i] })),
  ];
}

/** A residual depends on its own match's `us` only, so two columns serve for all of them. */
function jacobianColumns(...args: Parameters<typeof ht>): Float64Array[] {
  const [theta, us, , matches] = args;
  const seed = (angle: number, u: number, v: number) => ({
    theta: theta.map((_, k) => Number(k === angle)),
    us: us.map((): Vec2 => [u, v]),
    return: new Float64Array(3 * matches.length),
  });
  const seeds = [
    ...(us.length > 0 ? [seed(-1, 1, 0), seed(-1, 0, 1)] : []),
    ...Array.from(theta, (_, angle) => seed(angle, 0, 0)),
  ];
  htTangents(seeds, ...args);
  return seeds.map((d) => d.return);
}

export const HT: Module = {
  objective(input: Input) {
    const args = read(input);
    return job(() => ht(...args));
  },
  jacobian(input: Input) {
    const args = read(input);
    return job(
      () => jacobianColumns(...args),
      (columns) => Array.from(columns[0], (_, row) => columns.map((column) => column[row])),
    );
  },
};
