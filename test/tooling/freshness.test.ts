import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Disk } from "../../src/files/disk.js";
import { freshReceipt } from "../../src/files/freshness.js";
import { generateFiles } from "../../transforms/driver/index.js";
import {
  ADGEN,
  CHECKOUT,
  ESM_PROJECT,
  type Folder,
  helper,
  modelWithHelper,
  project,
  SQUARE,
  WITHOUT_COMPILER,
} from "./support.js";

const FILES = {
  ...modelWithHelper(""),
  "package.json": { type: "module" },
  "tsconfig.json": { extends: "./base.json" },
  "base.json": { compilerOptions: { module: "preserve", lib: ["es2023"] } },
};

const generate = async (folder: Folder) =>
  (await generateFiles([folder.path("model.ts")]))[0].status;

function isFresh(folder: Folder, options = {}) {
  const job = { source: folder.path("model.ts"), output: folder.path("model.ad.ts"), options };
  return freshReceipt(job, new Disk()) !== undefined;
}

test.each([
  ["the source", { "model.ts": SQUARE }],
  ["a helper", { "helper.ts": helper(4) }],
  ["an extended tsconfig", { "base.json": {} }],
  ["package.json", { "package.json": {} }],
  ["a new Prettier file", { ".prettierrc": { semi: false } }],
  ["the output", { "model.ad.ts": "" }],
])("a change to %s makes the output stale, whatever the time stamps say", async (_, change) => {
  const folder = project(FILES);
  await generate(folder);
  expect(isFresh(folder)).toBe(true);
  folder.write(change);
  fs.utimesSync(folder.path(Object.keys(change)[0]), 0, 0);
  expect(isFresh(folder)).toBe(false);
});

test("so does a new file that an import now resolves to, and so do other options", async () => {
  const folder = project({ ...FILES, "helper/index.ts": helper(3) });
  folder.remove("helper.ts");
  await generate(folder);
  expect([isFresh(folder), isFresh(folder, { standalone: true })]).toEqual([true, false]);
  folder.write({ "helper.ts": helper(4) });
  expect(isFresh(folder)).toBe(false);
});

test("saving the same content, or changing an unrelated file, does not", async () => {
  const folder = project({ ...FILES, "other.ts": SQUARE });
  await generateFiles([folder.path("model.ts"), folder.path("other.ts")]);
  folder.write({ ...FILES, "other.ts": "", "main.ts": "" });
  expect(isFresh(folder)).toBe(true);
});

test("an output that comes out the same is not rewritten", async () => {
  const folder = project(FILES);
  await generate(folder);
  const before = folder.identity("model.ad.ts");
  folder.write({ "model.ts": `${FILES["model.ts"]}// A remark.\n` });
  expect([isFresh(folder), await generate(folder), isFresh(folder)]).toEqual([
    false,
    "unchanged",
    true,
  ]);
  expect(folder.identity("model.ad.ts")).toBe(before);
});

test("a process that outlives a script of Prettier settings follows it", async () => {
  const folder = project({ ...FILES, "prettier.config.js": "export default { semi: true };" });
  await generate(folder);
  folder.write({ "prettier.config.js": "export default { semi: false };" });
  expect(await generate(folder)).toBe("written");
  expect(folder.read("model.ad.ts")).not.toMatch(/;$/m);
});

test("a fresh run repeats its warnings without the compiler; another adgen compiles again", async () => {
  const folder = project({
    "model.ts": `${SQUARE}// @checkpoint\n`,
    "copy/package.json": { type: "module", version: "9.9.9" },
  });
  const first = await folder.adgen("model.ts");
  const second = await folder.run("node", [ADGEN, "model.ts"], WITHOUT_COMPILER);
  expect(first.stderr).toContain("model.ts:5:4: warning");
  expect(second).toEqual({ status: 0, stdout: "1 unchanged\n", stderr: first.stderr });

  fs.cpSync(path.join(CHECKOUT, "dist"), folder.path("copy/dist"), { recursive: true });
  const other = await folder.run("node", ["copy/dist/cli/main.js", "model.ts"], WITHOUT_COMPILER);
  expect(other.stderr).toContain("The compiler was loaded.");
});

test("a generated module that a source imports is made first, and kept fresh", async () => {
  const folder = project({
    ...ESM_PROJECT,
    ...modelWithHelper(),
    "outer.ts": `import "./main.js";\n${SQUARE}`,
  });
  const statuses = async () =>
    (await generateFiles([folder.path("outer.ts")])).map(({ output, status }) => [
      path.basename(output),
      status,
    ]);
  expect(await statuses()).toEqual([
    ["outer.ad.ts", "written"],
    ["model.ad.ts", "written"],
  ]);
  folder.write({ "helper.ts": helper(4) });
  expect((await statuses())[1]).toEqual(["model.ad.ts", "written"]);
  expect(await folder.output("tsx", "main.ts")).toBe("40");
});

test("processes that generate at once all succeed, and leave one whole file", async () => {
  const folder = project({ ...ESM_PROJECT, ...modelWithHelper() });
  const before = fs.readdirSync(folder.root);
  const runs = await Promise.all(Array.from({ length: 4 }, () => folder.adgen("model.ts")));
  expect(runs.map(({ status }) => status)).toEqual([0, 0, 0, 0]);
  expect(fs.readdirSync(folder.root).filter((name) => !before.includes(name))).toEqual([
    "model.ad.ts",
  ]);
  expect(folder.read("model.ad.ts")).toBe((await folder.adgen("model.ts", "--stdout")).stdout);
});
