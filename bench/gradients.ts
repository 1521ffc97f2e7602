// The time of a generated derivative against that of its function.
// Run `npm run build`, then `npx tsx bench/gradients.ts [problem …]`.
import { geometricMean } from "../examples/timing.js";
import { chooseFrom } from "./choose.js";
import { GRADBENCH, PROBLEMS } from "./gradients/problems.js";
import { duration, printTable } from "./markdown.js";
import { build, measure } from "./workspace.js";

const names = chooseFrom(PROBLEMS);
build(names.map((name) => `${PROBLEMS[name].file}.ts`));
const results = names.map((name) => {
  const [plain, derivative] = measure<number[]>("gradients/measure", [name]);
  return { name, plain, ratio: derivative / plain };
});
const rows = results.map(({ name, plain, ratio }) => [
  name,
  PROBLEMS[name].size,
  duration(plain),
  ratio.toFixed(2),
]);
const averaged = results.filter(({ name }) => name in GRADBENCH);
if (averaged.length > 1) {
  const mean = geometricMean(averaged.map(({ ratio }) => ratio));
  rows.push(["Geometric mean", averaged.map(({ name }) => name).join(", "), "", mean.toFixed(2)]);
}
printTable(["Problem", "Size", "Function", "Derivative ÷ function"], rows);
