// The time and memory of a gradient through a long iteration, with each tag and with none.
// Run `npm run build`, then `npx tsx bench/long-loops.ts [diffusion | pendulums]`.
import path from "node:path";
import { inWorkspace, SECONDS } from "./workspace.js";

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

const script = (file: string, name: string, size: number, steps: number): string => `
import { peakTapeSize } from "adgen/runtime";
import { ${name}Grad as fGrad } from "./${file}.ad.js";
import { ${name} as f } from "./${file}.js";
${SECONDS}
const x = Float64Array.from({ length: ${size} }, (_, i) => 1 + Math.sin(i / 40));
let grad;
const tasks = [() => f(x, ${steps}), () => ([grad] = Object.values(fGrad(x, ${steps}).grad))];
const rounds = Array.from({ length: 3 }, () => tasks.map(seconds));
const [plain, gradient] = [0, 1].map((k) => Math.min(...rounds.map((round) => round[k])));
const moved = (h) => f(x.map((value, k) => value + h * Math.cos(k / 7)), ${steps});
const [slope, difference] = [grad.reduce((sum, value, k) => sum + value * Math.cos(k / 7), 0), (moved(1e-5) - moved(-1e-5)) / 2e-5];
if (!(Math.abs(slope - difference) <= 1e-5 * Math.abs(difference))) throw new Error(slope + " is not " + difference);
console.log(JSON.stringify([gradient / plain, peakTapeSize(), process.resourceUsage().maxRSS * 1024]));`;

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(bytes < 1e6 ? 3 : 0)} MB`;
const chosen = Object.entries(PROBLEMS).filter(([file]) => file === (process.argv[2] ?? file));

inWorkspace(
  path.join(import.meta.dirname, "long-loops"),
  chosen.map(([file]) => `${file}.ts`),
  (measure) => {
    console.log(
      `Node ${process.version}\n\n| Problem | Tag | Gradient ÷ function | Tape | Whole process |\n|---|---|---|---|---|`,
    );
    for (const [file, { size, steps, tags }] of chosen)
      for (const [name, tag] of Object.entries(tags)) {
        const [ratio, tape, memory] = measure(script(file, name, size, steps)) as number[];
        console.log(
          `| ${file} | ${tag} | ${ratio.toFixed(1)} | ${megabytes(tape)} | ${megabytes(memory)} |`,
        );
      }
  },
);
