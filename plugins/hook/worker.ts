// Generates the jobs on standard input, and ends its standard output with the report.
import { json } from "node:stream/consumers";
import type { Job } from "../../src/files/job.js";
import { generate } from "../../transforms/driver/generate.js";
import { reportOn } from "./report.js";

const outcomes = await generate((await json(process.stdin)) as Job[]);
process.stdout.write(`\n${JSON.stringify(reportOn(outcomes))}`);
