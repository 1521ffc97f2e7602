// The twelve problems: each data set with its initial values fixed, and "extended" to fit them too.
import { NODES } from "./basis.js";
import type { System } from "./collocation.js";
import { DATA_SETS, type DataSet } from "./data.js";

/** With five nodes in each, this gives the thesis's 40 unknowns for each state. */
const THESIS_INTERVALS = 8;

export interface Problem {
  name: string;
  data: DataSet;
  system: System;
  pBar: number[];
  p0: number[];
}

/** The data joined by straight lines. */
function interpolate({ t, y }: DataSet, time: number): number[] {
  const after = t.findIndex((measuredAt) => measuredAt > time);
  const share = (time - t[after - 1]) / (t[after] - t[after - 1]);
  return y.map((row) => row[after - 1] + share * (row[after] - row[after - 1]));
}

export function discretise(data: DataSet, isExtended: boolean, intervals: number): Problem {
  const start = data.t[0];
  const width = (data.t[data.t.length - 1] - start) / intervals;
  const initial = data.y.map((row) => row[0]);
  const times = Array.from({ length: intervals }, (_, interval) =>
    NODES.map((node) => start + (interval + node) * width),
  ).flat();
  const x0 = times.slice(isExtended ? 1 : 0).flatMap((time) => interpolate(data, time));
  const fittedInitial = isExtended ? initial : [];
  return {
    name: isExtended ? `${data.model} ext.` : data.model,
    data,
    system: { model: data.model, start, intervals, width, initial, isExtended, x0 },
    pBar: [...data.pBar, ...fittedInitial],
    p0: [...data.p0, ...fittedInitial],
  };
}

export const PROBLEMS: Problem[] = DATA_SETS.flatMap((data) =>
  [false, true].map((isExtended) => discretise(data, isExtended, THESIS_INTERVALS)),
);
