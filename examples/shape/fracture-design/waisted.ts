// A cantilever without holes whose height varies along it, on which the model is checked.
import { atNodes } from "../kit/mesh.js";
import type { Cantilever, Design } from "./history.js";

/** Half as high in the middle as at the ends. */
export const waisted = ({ points }: Cantilever): Design => ({
  points: atNodes(points, (x, y) => [x, y * (1 - Math.sin(Math.PI * x) ** 2 / 2)]).flat(),
  levelSet: atNodes(points, () => -1),
});

/** A change of the coordinates that widens the waist. */
export const widening = ({ points }: Cantilever): number[] =>
  atNodes(points, (x, y) => [0, y * Math.sin(Math.PI * x)]).flat();
