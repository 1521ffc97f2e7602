// The cross-section of a duct in developed laminar flow. Its heated floor may grow fins. The sides and
// the top are planes of symmetry. The design is a value for each cell above the floor: 1 is solid.
import { atVertices, cornersOf, type CutCell, cutCell } from "./cut.js";
import { AIR, HEATING, SOLID_CONDUCTIVITY } from "./materials.js";
import { balance, filtered, type Network } from "./network.js";

export interface Section {
  columns: number;
  /** The rows of the floor, which stay solid and make the heat. */
  floorRows: number;
  /** Of the filter, in cells. */
  radius: number;
  /** The side of a cell. */
  spacing: number;
  flowRate: number;
}

type Phase = "fluid" | "solid";

/** The parts of the cells that one phase has, numbered from `first`. A cell without one gets −1. */
function numbering(cells: CutCell[], phase: Phase, first: number): number[] {
  let next = first;
  return cells.map((cell) => (cell[phase].area > 0 ? next++ : -1));
}

/** Between neighbours of one phase, through its share of their side. */
function linksWithin(
  cells: CutCell[],
  columns: number,
  phase: Phase,
  numbers: number[],
  conductivity: number,
): Network["links"] {
  const links: Network["links"] = [];
  const link = (a: number, b: number, fluidShare: number, distance: number): void => {
    const share = phase === "fluid" ? fluidShare : 1 - fluidShare;
    if (share > 0)
      links.push({
        from: numbers[a],
        to: numbers[b],
        conductance: (conductivity * share) / distance,
      });
  };
  cells.forEach((cell, k) => {
    if (k % columns > 0) link(k - 1, k, cell.left, cell[phase].x - cells[k - 1][phase].x);
    if (k >= columns) link(k - columns, k, cell.below, cell[phase].y - cells[k - columns][phase].y);
  });
  return links;
}

export interface Cooling {
  /** The filtered design at the grid's vertices. */
  vertices: number[];
  /** For each cell, the number of its part in each phase. Those of the fluid come first. */
  numbers: Record<Phase, number[]>;
  /** Of each fluid part. */
  speeds: number[];
  /** Of each part, above the fluid's bulk temperature. */
  temperatures: number[];
  /** The mean in the floor. */
  temperature: number;
  /** For pumping, in each unit of length. */
  power: number;
}

export function coolingOf(
  vertices: number[],
  { columns, floorRows, spacing, flowRate }: Section,
): Cooling {
  const count = (vertices.length / (columns + 1) - 1) * columns;
  const cells = Array.from({ length: count }, (_, k) => cutCell(cornersOf(vertices, columns, k)));
  const wet = cells.filter((cell) => cell.fluid.area > 0);
  const numbers = {
    fluid: numbering(cells, "fluid", 0),
    solid: numbering(cells, "solid", wet.length),
  };

  // The flow under a unit push, which is then scaled to the flow rate.
  const profile = balance({
    links: linksWithin(cells, columns, "fluid", numbers.fluid, 1),
    leaks: wet.map((cell) => (cell.interface > 0 ? cell.interface / cell.fluid.depth : 0)),
    sources: wet.map((cell) => cell.fluid.area),
  });
  const total = wet.reduce((sum, cell, k) => sum + cell.fluid.area * profile[k], 0);
  const shares = wet.map((cell, k) => (cell.fluid.area * profile[k]) / total);

  const links = [
    ...linksWithin(cells, columns, "fluid", numbers.fluid, AIR.conductivity),
    ...linksWithin(cells, columns, "solid", numbers.solid, SOLID_CONDUCTIVITY),
  ];
  const heated: number[] = [];
  cells.forEach(({ fluid, solid, interface: length }, k) => {
    if (solid.area > 0) heated.push(k < floorRows * columns ? solid.area : 0);
    if (length > 0) {
      const resistance = fluid.depth / AIR.conductivity + solid.depth / SOLID_CONDUCTIVITY;
      links.push({
        from: numbers.fluid[k],
        to: numbers.solid[k],
        conductance: length / resistance,
      });
    }
  });
  // The flow carries off all the heat, so one leak fixes the level and passes none.
  const floorArea = heated.reduce((sum, area) => sum + area, 0);
  const sources = [...shares.map((share) => -share * floorArea), ...heated].map(
    (it) => it * HEATING * spacing ** 2,
  );
  const levels = balance({
    links,
    leaks: sources.map((_, k) => (k === wet.length ? SOLID_CONDUCTIVITY : 0)),
    sources,
  });
  const bulk = shares.reduce((sum, share, k) => sum + share * levels[k], 0);
  const temperatures = levels.map((level) => level - bulk);
  return {
    vertices,
    numbers,
    speeds: profile.map((it) => (flowRate * it) / (total * spacing ** 2)),
    temperatures,
    temperature: heated.reduce(
      (sum, area, k) => sum + (area / floorArea) * temperatures[wet.length + k],
      0,
    ),
    power: (AIR.density * AIR.viscosity * flowRate ** 2) / (total * spacing ** 4),
  };
}

export function simulate(design: number[], section: Section): Cooling {
  const { columns, floorRows, radius } = section;
  const floor = new Array<number>(floorRows * columns).fill(1);
  const field = [...floor, ...filtered([...floor, ...design], columns, radius).slice(floor.length)];
  return coolingOf(atVertices(field, columns), section);
}

/**
 * The logarithms of the floor's temperature and of the pumping power.
 * @differentiable jacobian tangent
 * @wrt design
 */
export function performance(design: number[], section: Section): [number, number] {
  const { temperature, power } = simulate(design, section);
  return [Math.log(temperature), Math.log(power)];
}
