// Cross-sections to start from and to check with.
import { CONTOUR } from "./cut.js";
import { AIR, HEATING } from "./materials.js";
import { coolingOf, type Section } from "./model.js";

export function sectionOf(columns: number): Section {
  return { columns, floorRows: 2, radius: 3, spacing: 0.05 / columns, flowRate: 1e-3 };
}

/** A floor with three low ridges of unequal height, in a section half as high as it is wide. */
export function ridges({ columns }: Section): number[] {
  return Array.from({ length: columns ** 2 / 2 }, (_, cell) => {
    const [x, y] = [
      ((cell % columns) + 0.5) / columns,
      (Math.floor(cell / columns) + 0.5) / columns,
    ];
    return y < (0.12 + 0.06 * x) * Math.sin(3 * Math.PI * x) ** 4 ? 0.9 : 0.3;
  });
}

/** For a round pipe that is cut out of the grid: the friction factor times Re, and the Nusselt number. */
export function roundPipe(columns: number): [number, number] {
  const section = sectionOf(columns);
  const radius = 0.37 * columns;
  const vertices = Array.from({ length: (columns + 1) ** 2 }, (_, k) => {
    const [x, y] = [k % (columns + 1), Math.floor(k / (columns + 1))];
    return CONTOUR + Math.hypot(x - columns / 2, y - columns / 2) - radius;
  });
  const { power, temperature } = coolingOf(vertices, section);
  const { spacing, flowRate, floorRows } = section;
  const heat = HEATING * floorRows * columns * spacing ** 2;
  return [
    (8 * Math.PI * power * (radius * spacing) ** 4) / (AIR.density * AIR.viscosity * flowRate ** 2),
    heat / (Math.PI * AIR.conductivity * temperature),
  ];
}
