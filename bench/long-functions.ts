// The gradient of straight-line functions whose adjoints are too long for V8 to optimise in one piece.
// Run `npm run build`, then `npx tsx bench/long-functions.ts`.
import { buildSync } from "esbuild";
import { ADGEN, ESM_PROJECT, Folder } from "../test/tooling/folder.js";
import type { Stage } from "./long-functions/measure.js";
import { duration, figure, printTable } from "./markdown.js";
import { straightLine } from "./straight-line.js";
import { build, measure } from "./workspace.js";

async function rowsFor(statements: number): Promise<string[][]> {
  const folder = new Folder();
  try {
    folder.write({ ...ESM_PROJECT, "f.ts": straightLine(statements) });
    folder.link();
    await folder.output("node", ADGEN, "f.ts");
    buildSync({ entryPoints: ["f.ts", "f.ad.ts"], absWorkingDir: folder.root, outdir: "." });
    return measure<Stage[]>("long-functions/measure", [folder.path("f")]).map(
      ({ calls, plain, gradient }) => [
        figure(statements),
        figure(calls),
        duration(plain),
        figure(gradient / plain),
      ],
    );
  } finally {
    folder.remove();
  }
}

build([]);
const rows = [...(await rowsFor(1000)), ...(await rowsFor(10_000))];
printTable(["Statements", "After calls", "Function", "Gradient ÷ function"], rows);
