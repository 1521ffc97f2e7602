// The time and memory of the simulation and of its gradient, each in a process of its own.
import { execFileSync } from "node:child_process";
import { startTable } from "../../table.js";
import { secondsOf } from "../../timing.js";
import { objectiveGrad } from "./model.ad.js";
import { makeComposite, objective } from "./model.js";

const TASKS = { simulation: objective, gradient: objectiveGrad };

/** The first call also finds the matrix's pattern and an ordering, which later ones reuse. */
function measure(task: keyof typeof TASKS, refine: number): number[] {
  const composite = makeComposite(refine);
  const seconds = [0, 1].map(() => secondsOf(() => TASKS[task](composite.points, composite)));
  return [...seconds, process.resourceUsage().maxRSS / 1024];
}

export function printCost(refine: number): void {
  const printRow = startTable("           ", "first call, s", "second call, s", "peak memory, MB");
  for (const task of Object.keys(TASKS)) {
    const args = [...process.execArgv, import.meta.filename, task, String(refine)];
    const [first, second, peak] = JSON.parse(String(execFileSync(process.execPath, args)));
    printRow(task, first.toFixed(2), second.toFixed(2), peak.toFixed(0));
  }
}

if (process.argv[1] === import.meta.filename)
  console.log(JSON.stringify(measure(process.argv[2] as keyof typeof TASKS, +process.argv[3])));
