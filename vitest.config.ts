import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (folder: string): string =>
  fileURLToPath(new URL(`src/${folder}/index.ts`, import.meta.url));

export default defineConfig({
  resolve: { alias: { "adgen/runtime": source("runtime"), "adgen/solvers": source("solvers") } },
  test: {
    include: ["test/**/*.test.ts"],
    // Bounds on a hang, not on speed: many tests start a compiler or a bundler.
    testTimeout: 180_000,
    hookTimeout: 600_000,
  },
});
