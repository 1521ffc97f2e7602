import { toSvg } from "../../examples/plot.js";
import { figure } from "../markdown.js";
import { ADGEN, ADGEN_WASM, METHODS } from "./methods.js";
import { type Column, ratioOf } from "./report.js";

/** A panel of bars for each problem. They start at 1, the time of the function. */
export function drawChart(columns: readonly Column[]): Promise<string> {
  const values = columns.flatMap(({ title: problem, small }) =>
    METHODS.map((method) => {
      const ratio = ratioOf(small, method);
      // A label stays to the right of the axis even where its bar goes left.
      const end = Math.max(ratio, 1);
      return {
        problem,
        method: method.title,
        ratio,
        end,
        label: figure(ratio),
        isOurs: method === ADGEN || method === ADGEN_WASM,
      };
    }),
  );
  const ratios = values.map(({ ratio }) => ratio);
  const scale = {
    type: "log" as const,
    domain: [Math.min(1, ...ratios), 12 * Math.max(...ratios)],
    nice: false,
  };
  const x = { type: "quantitative", scale, axis: null } as const;
  return toSvg({
    title: {
      text: "Time of the value and gradient ÷ time of the plain function",
      subtitle: "Shorter is faster. The scale is logarithmic.",
      anchor: "start",
      offset: 12,
    },
    data: { values },
    facet: {
      column: {
        field: "problem",
        title: null,
        sort: columns.map(({ title }) => title),
        header: { labelAnchor: "start", labelFontWeight: "bold", labelFontSize: 12 },
      },
    },
    spacing: 10,
    spec: {
      width: 130,
      height: { step: 22 },
      encoding: {
        y: {
          field: "method",
          title: null,
          sort: METHODS.map(({ title }) => title),
          axis: { ticks: false, domain: false, labelFontSize: 12, labelPadding: 8, labelLimit: 0 },
        },
      },
      layer: [
        {
          mark: { type: "bar", height: 15 },
          encoding: {
            x: { ...x, field: "ratio" },
            x2: { datum: 1 },
            color: { condition: { test: "datum.isOurs", value: "#1f6feb" }, value: "#afb8c1" },
          },
        },
        {
          mark: { type: "text", align: "left", dx: 4 },
          encoding: { x: { ...x, field: "end" }, text: { field: "label" } },
        },
      ],
    },
    config: { view: { stroke: null } },
  });
}
