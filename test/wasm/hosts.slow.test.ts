// A module for the WebAssembly target where users put it.
import { expect, test } from "vitest";
import { ESM_PROJECT, examplesIn, project } from "../tooling/support.js";

/** Prints how many modules were instantiated, and how far the value is from the function's. */
const MAIN = `import { misfitGrad } from "./fit.ad.js";
import { misfit } from "./fit.js";
const engine = (globalThis as unknown as { WebAssembly: { Instance: object } }).WebAssembly;
let instances = 0;
engine.Instance = new Proxy(engine.Instance, {
  construct: (made, args) => (instances++, Reflect.construct(made as never, args)),
});
const [coefficients, ts] = [50, 500].map((n) => new Float64Array(n).map((_, k) => Math.sin(k))) as [Float64Array, Float64Array];
const error = misfitGrad(coefficients, ts).value - misfit(coefficients, ts);
console.log(instances, error);
`;

test("a standalone module type-checks strictly, and runs bundled and in a worker", async () => {
  const compilerOptions = {
    strict: true,
    noUncheckedIndexedAccess: true,
    module: "nodenext",
    target: "es2023",
    types: [],
    skipLibCheck: true,
  };
  const folder = project({
    ...ESM_PROJECT,
    "tsconfig.json": { compilerOptions },
    "fit.ts": examplesIn("guides/webassembly.md").files["fit.ts"],
    "main.ts": MAIN,
    "worker.mjs": 'import { Worker } from "node:worker_threads";\nnew Worker("./main.js");',
  });
  await folder.adgen("fit.ts", "--standalone");
  folder.remove("node_modules/adgen");
  expect(await folder.output("tsc")).toBe("");
  await folder.output("esbuild", "main.ts", "--bundle", "--minify", "--outfile=bundle.js");
  for (const script of ["main.js", "bundle.js", "worker.mjs"])
    expect(await folder.output("node", script)).toBe("1 0");
});
