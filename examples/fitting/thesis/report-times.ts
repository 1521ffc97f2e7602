import { startTable } from "../../table.js";
import { geometricMean } from "../../timing.js";
import type { Problem } from "./problems.js";
import { timeJacobians } from "./timing.js";
import { VARIANTS } from "./variants.js";

const milliseconds = (seconds: number): string => (1000 * seconds).toFixed(1);

export function reportTimes(problems: Problem[]): void {
  console.log("\n3. The time of one Jacobian of R at p̄");
  console.log("Differences take (parameters + 1) solves. Each ratio is to them.\n");
  const printRow = startTable(
    "problem          ",
    "lmder: differences, ms",
    "   AD",
    "@implicit",
    "hybrj: differences, ms",
    "   AD",
  );
  const printRatios = (name: string, ratios: number[], lmderTime = "", hybrjTime = ""): void => {
    const [lmderAd, implicit, hybrjAd] = ratios.map((ratio) => ratio.toFixed(2));
    printRow(name, lmderTime, lmderAd, implicit, hybrjTime, hybrjAd);
  };

  const rows = problems.map((problem) => {
    const [lmderAd, lmderTime, hybrjAd, hybrjTime, implicit] = timeJacobians(problem, VARIANTS);
    const ratios = [lmderAd / lmderTime, implicit / lmderTime, hybrjAd / hybrjTime];
    printRatios(problem.name, ratios, milliseconds(lmderTime), milliseconds(hybrjTime));
    return ratios;
  });
  const means = rows[0].map((_, k) => geometricMean(rows.map((ratios) => ratios[k])));
  printRatios("geometric mean", means);
}
