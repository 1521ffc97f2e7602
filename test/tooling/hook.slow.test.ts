import { describe, expect, test } from "vitest";
import {
  background,
  ESM_PROJECT,
  eventually,
  RECIPES,
  helper,
  modelWithHelper,
  project,
  REFUSED_HELPER,
  SQUARE,
  WITHOUT_COMPILER,
} from "./support.js";

const ESM = {
  ...ESM_PROJECT,
  ...modelWithHelper(),
  "ts-node.mjs": RECIPES["ts-node.mjs"],
};
const COMMONJS = { ...ESM_PROJECT, ...modelWithHelper(""), "package.json": {} };

describe.each([
  ["ts-node -r adgen/register", COMMONJS],
  ["node -r adgen/register -r ts-node/register", COMMONJS],
  ["node --import adgen/register --import ./ts-node.mjs", ESM],
  ["node --import ./ts-node.mjs --import adgen/register", ESM],
  ["node --import adgen/register --import tsx", ESM],
  ["node --import tsx --import adgen/register", ESM],
  ["tsx --import adgen/register", COMMONJS],
  ["tsx -r adgen/register", COMMONJS],
])("%s", (commandLine, files) => {
  const [command, ...args] = commandLine.split(" ");

  test("generates when stale, only then loads the compiler, and throws its errors", async () => {
    // The type checker meets the import through `entry.ts`, before `main.ts` is loaded.
    const folder = project({
      ...files,
      "entry.ts": `import "./main${files === ESM ? ".js" : ""}";`,
    });
    const run = (env = {}) => folder.run(command, [...args, "entry.ts"], env);
    expect(await run()).toMatchObject({ status: 0, stdout: "30\n" });
    expect(await run(WITHOUT_COMPILER)).toMatchObject({ status: 0, stdout: "30\n" });
    folder.write({ "helper.ts": helper(4) });
    expect(await run()).toMatchObject({ status: 0, stdout: "40\n" });
    folder.write({ "helper.ts": REFUSED_HELPER });
    expect(await run()).toMatchObject({
      stdout: "",
      stderr: expect.stringMatching(/helper.ts:2:\d+: error/),
    });
  });
});

test("ts-node checks calls against the generated types", async () => {
  const folder = project({ ...COMMONJS, "main.ts": COMMONJS["main.ts"].replace("(5)", '("5")') });
  const { status, stderr } = await folder.run("ts-node", ["-r", "adgen/register", "main.ts"]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("TS2345")]);
});

test("the hook follows `paths`, and passes over comments and the user's own .ad modules", async () => {
  const folder = project({
    "tsconfig.json": { compilerOptions: { paths: { "@/*": ["./src/*"] } } },
    "src/square.ts": SQUARE,
    "banner.ts": "export {};",
    "banner.ad.ts": "export const text = 'sale';",
    "old.ts": "export {};",
    "main.ts": `// import "./old.ad";
import { text } from "./banner.ad";
import("@/square.ad").then(({ fGrad }) => console.log(text, fGrad(4).grad.x));`,
  });
  expect(await folder.output("tsx", "--import", "adgen/register", "main.ts")).toBe("sale 8");
});

test("the hook keeps to the options that an output was made with", async () => {
  const untagged = (factor: number) => ({ "lib/scale.ts": helper(factor) });
  const main = 'import { scaleGrad } from "./gen/scale.ad.js"; console.log(scaleGrad(1).grad.x);';
  const folder = project({ ...ESM_PROJECT, ...untagged(3), "main.ts": main });
  await folder.adgen("lib/scale.ts", "--function", "scale", "--out-dir", "gen");
  folder.write(untagged(4));
  expect(await folder.output("tsx", "--import", "adgen/register", "main.ts")).toBe("4");
});

test.each([
  ["tsx watch --import adgen/register", ESM],
  ["tsx watch --import adgen/register", COMMONJS],
  ["node --watch --import tsx --import adgen/register", ESM],
])("%s runs again on an edit, also after an error (%#)", async (commandLine, files) => {
  const helperWith = (text: string) => ({ "helper.ts": `${text}console.log("helper ran");` });
  const folder = project({ ...files, ...helperWith(REFUSED_HELPER) });
  const [command, ...args] = commandLine.split(" ");
  const watcher = background(folder, command, ...args, "main.ts");
  await eventually(() => expect(watcher.stderr).toContain("helper.ts:2"));
  for (const factor of [3, 4]) {
    // A watcher may not be listening yet, so save until it responds.
    let attempts = 0;
    await eventually(() => {
      if (attempts++ % 150 === 5) folder.write(helperWith(helper(factor)));
      expect(watcher.stdout).toContain(`${factor}0\n`);
    });
  }
  expect(watcher.stdout).not.toContain("helper ran");
});
