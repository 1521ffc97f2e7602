import { duration, figure, printTable } from "../markdown.js";
import type { Cost } from "./measure.js";
import { type Method, METHODS, PLAIN } from "./methods.js";

export type Costs = ReadonlyMap<Method, Cost>;

/** What was measured on one problem. */
export interface Column {
  readonly title: string;
  readonly compileSeconds: number;
  readonly small: Costs;
  /** At ten times the size, without the methods that are not tried there. */
  readonly large: Costs;
}

export const ratioOf = (costs: Costs, method: Method): number =>
  costs.get(method)!.seconds / costs.get(PLAIN)!.seconds;

const megabytes = (cost?: Cost): string => (cost ? figure(cost.bytes / 1e6) : "–");

function growthOf({ small, large }: Column, method: Method): string {
  if (!large.has(method)) return "–";
  const growth = large.get(method)!.seconds / small.get(method)!.seconds;
  return `${figure(ratioOf(large, method))} (${figure(growth)} ×)`;
}

export function printReport(columns: readonly Column[]): void {
  const row = (title: string, cell: (column: Column) => string): string[] => [
    title,
    ...columns.map(cell),
  ];
  const rows = (
    methods: readonly Method[],
    cell: (column: Column, method: Method) => string,
  ): string[][] => methods.map((method) => row(method.title, (column) => cell(column, method)));
  const print = (heading: string, ...body: string[][]): void =>
    printTable(
      row(heading, ({ title }) => title),
      body,
    );

  print(
    "Gradient ÷ function",
    ...rows(METHODS, ({ small }, method) => figure(ratioOf(small, method))),
    row("Time of the function", ({ small }) => duration(small.get(PLAIN)!.seconds)),
  );
  print("At ten times the size", ...rows(METHODS, growthOf));
  print(
    "Peak MB, small / large",
    ...rows(
      [PLAIN, ...METHODS],
      ({ small, large }, method) =>
        `${megabytes(small.get(method))} / ${megabytes(large.get(method))}`,
    ),
  );
  print(
    "Set-up",
    row("adgen, once in the build", ({ compileSeconds }) => duration(compileSeconds)),
    ...rows(METHODS, ({ small }, method) => duration(small.get(method)!.setUpSeconds)),
  );
}
