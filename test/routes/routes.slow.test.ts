// Each recipe of the manual, with the real tool.
import fs from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { examplesIn, Folder, RECIPES, scaledSquare } from "../tooling/support.js";
import { Tools } from "./tools.js";

const tools = new Tools();
beforeAll(() => tools.install());
afterAll(() => tools.remove());

const recipes = (...names: string[]) => Object.fromEntries(names.map((it) => [it, RECIPES[it]]));

const runtimes = examplesIn("guides/runtimes.md").text;

test.each(["Node 24", "Bun", "Deno"])("%s", async (name) => {
  const line = new RegExp(`\\| ${name} +\\| \`(.*)\``).exec(runtimes)![1];
  const [command, ...args] = line.split(" ");
  const folder = tools.project({
    ...recipes("model.ts", "app.ts"),
    "package.json": { type: "module", dependencies: { adgen: "*" } },
  });
  fs.symlinkSync(tools.path("node_modules/adgen"), folder.path("node_modules/adgen"));
  const run = () => folder.output(command === "node" ? tools.node : command, ...args);
  expect(await run()).toBe("6");
  // The output now imports its source, and holds classes of the runtime.
  folder.write({
    "package.json": { type: "module", dependencies: { adgen: "*" }, adgen: { standalone: true } },
    "model.ts": `export const factors = [4];
/** @differentiable grad sparse-jacobian */
export const energy = (k: number, x: number): number => factors[0] * k * x;`,
  });
  expect(await run()).toBe("8");
});

test("create-vite's build and lint", async () => {
  const folder = tools.project({});
  const template = ["--no-interactive", "--template", "react-ts", "--eslint"];
  await folder.output("create-vite", "app", ...template);
  const npm = (...args: string[]) => folder.output("npm", "--prefix", "app", ...args);
  const recipe = examplesIn("integration.md").blocks.find(({ language }) => language === "sh")!;
  await npm(...recipe.code.trim().split(" ").slice(1));
  folder.write({
    "app/src/rosenbrock.ts": examplesIn("../README.md").files["rosenbrock.ts"],
    "app/src/main.tsx": "import { fGrad } from './m.ad.ts'; document.title = `${fGrad(1).grad.x}`;",
    "app/src/m.ts": scaledSquare(777),
  });
  await npm("run", "build");
  const script = fs.readdirSync(folder.path("app/dist/assets")).find((it) => it.endsWith(".js"))!;
  expect(folder.read(`app/dist/assets/${script}`)).toMatch(/777|1554/);
  expect(folder.has("app/src/rosenbrock.ad.ts")).toBe(true);
  await npm("run", "lint", "--", "--max-warnings", "0");
});

test("Next with Turbopack, where only Turbopack can follow the import", async () => {
  const folder = tools.project({
    "package.json": { type: "module", adgen: { include: ["app"] } },
    "next.config.mjs": RECIPES["next.config.mjs"].replace(
      "reactStrictMode: true",
      'typescript: { ignoreBuildErrors: true }, turbopack: { resolveAlias: { far: "./lib/m.ad.ts" } }',
    ),
    "app/layout.tsx": "export default ({ children }) => <html><body>{children}</body></html>;",
    "app/near.ts": scaledSquare(2),
    "app/page.tsx": `import { fGrad } from "far"; import * as near from "./near.ad";
export default () => <p id="slope">{near.fGrad(1).grad.x + fGrad(1).grad.x}</p>;`,
    "lib/m.ts": scaledSquare(1),
  });
  await folder.output("adgen", "lib");
  folder.write({ "lib/m.ts": scaledSquare(777) });
  expect(await folder.output("next", "build")).toContain("Turbopack");
  expect(folder.read(".next/server/app/index.html")).toContain('<p id="slope">1558</p>');
});

test("Jest, also where only its own mapping leads to the module", async () => {
  const folder = tools.project({
    "tests/package.json": {},
    "tests/tsconfig.json": { compilerOptions: { module: "commonjs", types: ["jest"] } },
    "tests/jest.config.mjs": RECIPES["jest.config.mjs"].replace(
      "preset:",
      'moduleNameMapper: { "^far$": "<rootDir>/../lib/m.ad.ts" }, preset:',
    ),
    "tests/near.ts": scaledSquare(2),
    "tests/a.test.ts": `import * as near from "./near.ad";
test("slopes", () => {
  expect([near.fGrad(1).grad.x, jest.requireActual("far").fGrad(1).grad.x]).toEqual([4, 1554]);
});`,
    "lib/m.ts": scaledSquare(1),
  });
  await folder.output("adgen", "lib");
  folder.write({ "lib/m.ts": scaledSquare(777) });
  const { status, stderr } = await folder.run("jest", ["--config", "tests/jest.config.mjs"]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("1 passed")]);
});

test("tsup, with declarations", async () => {
  const compilerOptions = { module: "preserve", ignoreDeprecations: "6.0", skipLibCheck: true };
  const folder = tools.project({
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions },
    "tsup.config.js": `import adgen from "adgen/esbuild";
export default { entry: ["index.ts"], format: ["esm"], dts: true, esbuildPlugins: [adgen()] };`,
    "m.ts": scaledSquare(777),
    "index.ts": 'export { fGrad } from "./m.ad";',
    "main.js": 'import { fGrad } from "./dist/index.js"; console.log(fGrad(1).grad.x);',
  });
  await folder.output("tsup");
  expect(await folder.output("node", "main.js")).toBe("1554");
  expect(folder.read("dist/index.d.ts")).toContain("declare function fGrad(");
});

test("a published library runs and type-checks where adgen is not installed", async () => {
  const library = tools.project(examplesIn("guides/publishing.md").files);
  await library.output("npm", "pack");
  const user = new Folder();
  onTestFinished(() => user.remove());
  user.write({
    "package.json": { type: "module" },
    "main.ts": `import { energyGrad } from "springs";
const slopes: number[] = energyGrad(2, [3, 1]).grad.x;
console.log(slopes.join());`,
  });
  await user.output("npm", "install", "--no-audit", library.path("springs-1.0.0.tgz"));
  await user.output(tools.path("node_modules/.bin/tsc"), "--module", "nodenext", "main.ts");
  expect([await user.output("node", "main.js"), user.has("node_modules/adgen")]).toEqual([
    "6,2",
    false,
  ]);
});
