// The time and memory of a gradient through a long iteration, with each tag and with none.
// Run `npm run build`, then `npx tsx bench/long-loops.ts [diffusion | pendulums]`.
import { chooseFrom } from "./choose.js";
import type { Cost } from "./long-loops/measure.js";
import { printTable } from "./markdown.js";
import { build, measure } from "./workspace.js";

const PROBLEMS = {
  diffusion: {
    size: 2000,
    steps: 20_000,
    tags: {
      recorded: "none",
      checkpointed: "`@checkpoint`",
      fixedPoint: "`@fixedPoint`",
      implicit: "`@implicit`",
    },
  },
  pendulums: { size: 100, steps: 1_000_000, tags: { ring: "`@checkpoint`" } },
};

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(bytes < 1e6 ? 3 : 0)} MB`;
const chosen = chooseFrom(PROBLEMS).map((file) => [file, PROBLEMS[file]] as const);

build(chosen.map(([file]) => `long-loops/${file}.ts`));
console.log(`Node ${process.version}\n`);
printTable(
  ["Problem", "Tag", "Gradient ÷ function", "Tape", "Whole process"],
  chosen.flatMap(([file, { size, steps, tags }]) =>
    Object.entries(tags).map(([name, tag]) => {
      const args = [file, name, size, steps].map(String);
      const { ratio, tape, memory } = measure<Cost>("long-loops/measure", args);
      return [file, tag, ratio.toFixed(1), megabytes(tape), megabytes(memory)];
    }),
  ),
);
