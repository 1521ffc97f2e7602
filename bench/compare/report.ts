import { duration, figure, printTable } from "../markdown.js";
import type { Cost } from "./measure.js";
import { type Method, METHODS, PLAIN } from "./methods.js";

/** What was measured on one problem. */
export interface Column {
  readonly title: string;
  readonly compileSeconds: number;
  readonly small: ReadonlyMap<Method, Cost>;
  /** At ten times the size, without the methods that were too slow to try. */
  readonly large: ReadonlyMap<Method, Cost>;
}

export function printReport(columns: readonly Column[]): void {
  const row = (title: string, cell: (column: Column) => string): string[] => [
    title,
    ...columns.map(cell),
  ];
  const rows = (
    methods: readonly Method[],
    cell: (small: Cost, large?: Cost) => string,
  ): string[][] =>
    methods.map((method) =>
      row(method.title, ({ small, large }) => cell(small.get(method)!, large.get(method))),
    );
  const print = (heading: string, ...body: string[][]): void =>
    printTable(
      row(heading, ({ title }) => title),
      body,
    );
  const megabytes = (cost?: Cost): string => (cost ? figure(cost.bytes / 1e6) : "–");

  print(
    "Gradient ÷ function",
    ...rows(METHODS, ({ ratio }) => figure(ratio)),
    row("Time of the function", ({ small }) => duration(small.get(PLAIN)!.seconds)),
  );
  print(
    "At ten times the size",
    ...rows(METHODS, (small, large) =>
      large ? `${figure(large.ratio)} (${figure(large.seconds / small.seconds)} ×)` : "–",
    ),
  );
  print(
    "Peak MB, small / large",
    ...rows([PLAIN, ...METHODS], (small, large) => `${megabytes(small)} / ${megabytes(large)}`),
  );
  print(
    "Set-up",
    row("adgen, once in the build", ({ compileSeconds }) => duration(compileSeconds)),
    ...rows(METHODS, ({ setUpSeconds }) => duration(setUpSeconds)),
  );
}
