// `npm run bench [-- problem …]` compares adgen with other ways of getting a gradient. It prints
// the tables of docs/speed.md and, after a run of all problems, draws docs/speed.svg.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { chooseFrom } from "./choose.js";
import { drawChart } from "./compare/chart.js";
import type { Cost, Request } from "./compare/measure.js";
import { type Method, METHODS, PLAIN } from "./compare/methods.js";
import { type ProblemName, PROBLEMS } from "./compare/problems.js";
import { referenceFor } from "./compare/reference.js";
import { type Column, printReport } from "./compare/report.js";
import { build, linkPackages, measure } from "./workspace.js";

/** A method that takes longer for one call is not tried at ten times the size. */
const PATIENCE_SECONDS = 1;

async function costsOf(
  problem: ProblemName,
  scale: number,
  methods: readonly Method[],
): Promise<Map<Method, Cost>> {
  const reference = await referenceFor(problem, scale);
  const costs = new Map<Method, Cost>();
  for (const method of methods) {
    console.error(`${PROBLEMS[problem].title} × ${scale}: ${method.title}`);
    const request: Request = { problem, scale, method, reference };
    costs.set(method, measure<Cost>("compare/measure", [], request));
  }
  return costs;
}

const names = chooseFrom(PROBLEMS);
build(names.map((name) => `${PROBLEMS[name].file}.ts`));
linkPackages("peers");

const columns: Column[] = [];
for (const name of names) {
  const { title, file } = PROBLEMS[name];
  const small = await costsOf(name, 1, [PLAIN, ...METHODS]);
  const quick = [...small.keys()].filter(
    (method) => small.get(method)!.seconds < PATIENCE_SECONDS && !method.onlySmall?.includes(name),
  );
  const large = await costsOf(name, 10, quick);
  const compileSeconds = measure<number>("compare/compile", [`${file}.ts`]);
  columns.push({ title, small, large, compileSeconds });
}

console.log(
  `\nNode ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}\n`,
);
printReport(columns);
if (names.length === Object.keys(PROBLEMS).length)
  fs.writeFileSync(path.join(import.meta.dirname, "../docs/speed.svg"), await drawChart(columns));
