// A module for the WebAssembly target where users put it.
import { expect, test } from "vitest";
import { ESM_PROJECT, project } from "../tooling/support.js";
import { WASM_FILES } from "./program.js";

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
    ...WASM_FILES,
    "worker.mjs": 'import { Worker } from "node:worker_threads";\nnew Worker("./main.js");',
  });
  await folder.adgen("fit.ts", "--standalone");
  folder.remove("node_modules/adgen");
  expect(await folder.output("tsc")).toBe("");
  await folder.output("esbuild", "main.ts", "--bundle", "--minify", "--outfile=bundle.js");
  for (const script of ["main.js", "bundle.js", "worker.mjs"])
    expect(await folder.output("node", script)).toBe("1 0");
});
