import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

const source = (folder: string): string =>
  fileURLToPath(new URL(`src/${folder}/index.ts`, import.meta.url));

/** So that no core idles at the end, while another has only begun a long file. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (moduleId.includes(".slow.") ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  resolve: { alias: { "adgen/runtime": source("runtime"), "adgen/solvers": source("solvers") } },
  test: {
    include: ["test/**/*.test.ts"],
    maxWorkers: "100%",
    // A worker loads the compiler and warms it up once, instead of for five seconds in each file.
    isolate: false,
    setupFiles: ["test/support/reset.ts"],
    sequence: { sequencer: SlowFirst },
    // Bounds on a hang, not on speed: many tests start a compiler or a bundler.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
