// Prints the seconds that a new process takes to load the compiler and differentiate one file.
import { compileFile, formatProblem } from "adgen";
import { cpuSeconds } from "../../examples/timing.js";

const { code, problems } = await compileFile(process.argv[2]);
if (code === undefined) throw new Error(problems.map((it) => formatProblem(it)).join("\n"));
console.log(cpuSeconds());
