// What the examples that stand on the marched duct check and draw.
import type { MeshPanel } from "../plot-mesh.js";
import type { Panel } from "../plot.js";
import { anyDirection, check, differences } from "./checks.js";
import type { Station } from "./duct.js";
import { dot } from "./vectors.js";

/** With the wall on top. */
export function ductPanel(
  title: string,
  stations: Station[],
  valuesOf: (station: Station) => number[],
): MeshPanel {
  const across = stations[0].y.length;
  const nodes = stations.flatMap(({ y }, i) =>
    y.map((distance): [number, number] => [i / (stations.length - 1), y[across - 1] - distance]),
  );
  const cells = [...nodes.keys()]
    .filter((node) => node >= across && node % across > 0)
    .map((node) => [node, node - 1, node - 1 - across, node - across]);
  return { title, nodes, cells, values: stations.flatMap(valuesOf) };
}

export function gradientPanel(gradients: Record<string, number[]>): Panel {
  return {
    title: "Gradient of the loss",
    x: { title: "shape variable", whole: true },
    y: { title: "" },
    series: Object.entries(gradients).map(([name, gradient]) => ({
      name,
      style: name === "differences" ? "points" : "line",
      points: gradient.slice(0, -1).map((slope, k) => [k + 1, slope]),
    })),
  };
}

/** Checks a gradient against the tangent and against differences, and returns those. */
export function checkGradient(
  gradient: number[],
  design: number[],
  loss: (design: number[]) => number,
  tangent: (d: { design: number[]; return: number }) => void,
): number[] {
  const along = { design: anyDirection(design.length), return: 0 };
  tangent(along);
  check("the adjoint against the tangent", [dot(gradient, along.design)], [along.return], 1e-8);
  const expected = differences(loss, design, 1e-6);
  check("and against differences", gradient, expected, 1e-5);
  return expected;
}
