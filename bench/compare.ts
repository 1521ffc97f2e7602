// `npm run bench [-- problem …]` compares adgen with other ways of getting a gradient. It prints
// the tables of docs/reference/speed.md and, after a run of all problems, draws its chart.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { chooseFrom } from "./choose.js";
import { drawChart } from "./compare/chart.js";
import type { Cost, Request } from "./compare/measure.js";
import { type Method, METHODS, PLAIN } from "./compare/methods.js";
import { type ProblemName, PROBLEMS } from "./compare/problems.js";
import { referenceFor } from "./compare/reference.js";
import { type Column, type Costs, printReport } from "./compare/report.js";
import { build, buildForWasm, linkPackages, measure } from "./workspace.js";

/** The methods take turns, so that a slow spell of the machine decides nothing. */
const PASSES = 2;

/** A method that takes longer to its first result is not run again. */
const PATIENCE_SECONDS = 1.5;

const isQuick = (cost?: Cost): boolean => (cost?.setUpSeconds ?? 0) < PATIENCE_SECONDS;

async function costsOf(
  problem: ProblemName,
  scale: number,
  methods: readonly Method[],
): Promise<Costs> {
  const reference = await referenceFor(problem, scale);
  const costs = new Map<Method, Cost>();
  for (let pass = 1; pass <= PASSES; pass++) {
    console.error(`${PROBLEMS[problem].title} at ${scale} × its size, pass ${pass} of ${PASSES}`);
    for (const method of methods.filter((it) => isQuick(costs.get(it)))) {
      const request: Request = { problem, scale, method, reference };
      const cost = measure<Cost>("compare/measure", [], request);
      if (cost.seconds < (costs.get(method)?.seconds ?? Infinity)) costs.set(method, cost);
    }
  }
  return costs;
}

const names = chooseFrom(PROBLEMS);
build(names.map((name) => `${PROBLEMS[name].file}.ts`));
for (const name of names) buildForWasm(PROBLEMS[name].file);
linkPackages("peers");

const columns: Column[] = [];
for (const name of names) {
  const { title, file } = PROBLEMS[name];
  const small = await costsOf(name, 1, [PLAIN, ...METHODS]);
  const scalable = [...small.keys()].filter((method) => !method.onlySmall?.includes(name));
  const large = await costsOf(name, 10, scalable);
  const compileSeconds = measure<number>("compare/compile", [`${file}.ts`]);
  columns.push({ title, small, large, compileSeconds });
}

console.log(
  `\nNode ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}\n`,
);
printReport(columns);
if (names.length === Object.keys(PROBLEMS).length)
  fs.writeFileSync(
    path.join(import.meta.dirname, "../docs/reference/speed.svg"),
    await drawChart(columns),
  );
