// What adgen/register adds to a run in which every output is fresh.
// Run `npm run build`, then `npx tsx bench/hook.ts [rounds]`.
import { spawnSync } from "node:child_process";
import { median } from "../examples/timing.js";
import { ESM_PROJECT, Folder, modelWithHelper } from "../test/tooling/folder.js";

const ROUNDS = Number(process.argv[2] ?? 31);
const TS_NODE_ESM =
  'import { register } from "node:module"; register("ts-node/esm", import.meta.url);';

const SETUPS = [
  { name: "ts-node, CommonJS", type: "commonjs", hook: "-r", loader: ["-r", "ts-node/register"] },
  {
    name: "ts-node, ES modules",
    type: "module",
    hook: "--import",
    loader: ["--import", "./ts-node.mjs"],
  },
  { name: "tsx, CommonJS", type: "commonjs", hook: "--import", loader: ["--import", "tsx"] },
  { name: "tsx, ES modules", type: "module", hook: "--import", loader: ["--import", "tsx"] },
];

function milliseconds(folder: Folder, args: readonly string[]): number {
  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: folder.root,
    encoding: "utf8",
  });
  if (stdout.trim() !== "30") throw new Error(`node ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return performance.now() - start;
}

console.log(`Node ${process.version}, median of ${ROUNDS} alternating runs\n`);
console.log("| Program | Without the hook | With it | Ratio |\n|---|---|---|---|");
for (const { name, type, hook, loader } of SETUPS) {
  const folder = new Folder();
  try {
    folder.link();
    const sources = modelWithHelper(type === "module" ? ".js" : "");
    folder.write({
      ...ESM_PROJECT,
      ...sources,
      "package.json": { type },
      "ts-node.mjs": TS_NODE_ESM,
    });
    const commands = [
      [...loader, "main.ts"],
      [hook, "adgen/register", ...loader, "main.ts"],
    ];
    milliseconds(folder, commands[1]);
    const rounds = Array.from({ length: ROUNDS }, () =>
      commands.map((args) => milliseconds(folder, args)),
    );
    const [plain, hooked] = commands.map((_, index) => median(rounds.map((round) => round[index])));
    console.log(
      `| ${name} | ${plain.toFixed(0)} ms | ${hooked.toFixed(0)} ms | ${(hooked / plain).toFixed(2)} |`,
    );
  } finally {
    folder.remove();
  }
}
