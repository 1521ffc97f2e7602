// adgen as a tool for GradBench. It differentiates functions/, then speaks the protocol.
// Run `npm run build`, and give GradBench the command `npx tsx bench/gradbench/tool.ts`.
import { build, run } from "../workspace.js";

build(["gradbench/functions"]);
run("gradbench/serve");
