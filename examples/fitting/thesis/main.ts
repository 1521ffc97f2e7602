// `npm run example -- thesis [MODEL …]`: Rosemblun's experiment of differentiating the solvers.
// See docs/examples/thesis.md.
import { DATA_SETS } from "./data.js";
import { PROBLEMS } from "./problems.js";
import { reportConvergence } from "./report-convergence.js";
import { reportFits } from "./report-fits.js";
import { reportTimes } from "./report-times.js";

const models: string[] = DATA_SETS.map(({ model }) => model);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : models;
const unknown = chosen.find((model) => !models.includes(model));
if (unknown !== undefined) {
  console.error(`There is no model "${unknown}". Choose from: ${models.join(", ")}`);
  process.exit(2);
}

const problems = PROBLEMS.filter(({ data }) => chosen.includes(data.model));
await reportConvergence(problems);
await reportFits(problems);
reportTimes(problems);
