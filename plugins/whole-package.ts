// For hosts that start before they say what they will load: all that a package has or imports.
import { ImportScanner } from "../src/files/imports.js";
import { scriptsUnder } from "../src/files/search.js";
import { generate } from "../transforms/driver/generate.js";
import { projectInputs } from "../transforms/driver/inputs.js";
import type { Report } from "./hook/freshen.js";
import { reportOn } from "./hook/report.js";

/** Does what `adgen` alone does in `folder`, but removes nothing, and follows imports out of it. */
export async function generatePackage(folder: string): Promise<Report> {
  const { jobs, searched, problems } = projectInputs(folder, { options: {} });
  const taken = new Set(jobs.map(({ output }) => output));
  const imported = new ImportScanner().jobsBelow(scriptsUnder(folder));
  const outcomes = await generate(
    [...jobs, ...imported.filter(({ output }) => !taken.has(output))],
    { mayBeUntagged: ({ source }) => searched.has(source) },
  );
  return reportOn([{ problems, observations: new Map() }, ...outcomes]);
}
