// What a run over a whole package finds, writes and removes, under its configuration or with none.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { runOnce } from "../../cli/run.js";
import { Disk } from "../../src/files/disk.js";
import { jobFor } from "../../src/files/outputs.js";
import { Compiler } from "../../transforms/driver/compile.js";
import { generateFiles } from "../../transforms/driver/index.js";
import { findInputs, projectInputs } from "../../transforms/driver/inputs.js";
import { ESM_PROJECT, examplesIn, type Folder, helper, project, SQUARE } from "./support.js";

const SUM = `/** @differentiable grad
 * @param {number[]} x */
export function f(x) { return x.reduce((sum, item) => sum + item * item, 0); }
`;
const TYPED_SUM = SUM.replace("f(x)", "f(x: number[])");

const configured = (adgen: unknown) => ({
  ...ESM_PROJECT,
  "package.json": { type: "module", adgen },
});

/** `adgen` in `folder`, with no arguments unless `inputs` are given. */
async function run(folder: Folder, { check = false, inputs = [] as string[], options = {} } = {}) {
  const { outcomes, problems } = await runOnce(
    inputs.length > 0 || "project" in options
      ? findInputs(
          inputs.map((input) => folder.path(input)),
          { options },
        )
      : projectInputs(folder.root, { options }),
    check,
  );
  const statuses = outcomes.map(({ job, status }) => [
    job.output.slice(folder.root.length + 1),
    status,
  ]);
  return { files: Object.fromEntries(statuses), problems };
}

describe("the configuration", () => {
  test("of the manual serves the command, with nothing else to say", async () => {
    const folder = project({
      ...examplesIn("reference/configuration.md").files,
      "src/a.ts": TYPED_SUM,
      "other/b.ts": SQUARE,
      "vendor/easing.js": "/** @param {number} t */\nexport const ease = (t) => t * t;",
    });
    expect((await folder.adgen()).stdout).toBe(
      "Wrote src/a.ad.ts\nWrote vendor/easing.ad.js and vendor/easing.ad.d.ts\n2 written\n",
    );
    expect(folder.read("src/a.ad.ts")).not.toContain("adgen/runtime");
    expect(await folder.adgen("--check")).toMatchObject({ status: 0, stdout: "2 unchanged\n" });
  });

  test("gives the same bytes by every route, and a change to it takes hold", async () => {
    const folder = project({ ...configured({ standalone: true }), "a.ts": TYPED_SUM });
    await generateFiles([folder.path("a.ts")]);
    const options = { standalone: true, checked: false, project: folder.path("tsconfig.json") };
    expect((await run(folder, { check: true, options })).files).toEqual({ "a.ad.ts": "unchanged" });
    folder.write(configured({}));
    await run(folder);
    expect(folder.read("a.ad.ts")).toContain("adgen/runtime");
  });

  test("yields to other options, which a run keeps unless it names its inputs", async () => {
    const folder = project({ ...configured({ standalone: true }), "a.ts": TYPED_SUM });
    await generateFiles([folder.path("a.ts")], { standalone: false });
    expect((await run(folder)).files).toEqual({ "a.ad.ts": "unchanged" });
    const { problems } = await run(folder, { check: true, inputs: ["."] });
    expect(problems).toMatchObject([{ hint: expect.stringContaining("made with other options") }]);
  });

  test("places the outputs, also for an import of one that is missing", async () => {
    const folder = project({
      ...configured({ include: ["src"], exclude: ["src/old"], outDir: "gen", emit: "js" }),
      "src/deep/a.ts": SQUARE,
      "src/old/b.ts": SQUARE,
    });
    expect(jobFor(folder.path("gen/deep/a.ad"))).toMatchObject({
      source: folder.path("src/deep/a.ts"),
      output: folder.path("gen/deep/a.ad.js"),
    });
    expect((await run(folder)).files).toEqual({ "gen/deep/a.ad.js": "written" });
    folder.remove("src/deep");
    expect((await run(folder)).files).toEqual({ "gen/deep/a.ad.js": "removed" });
    expect(fs.readdirSync(folder.path("gen/deep"))).toEqual([]);
  });

  test("loads the files of rules, and observes them", async () => {
    const folder = project({
      ...configured({ rules: ["rules.ts"] }),
      "a.ts": SQUARE,
      "rules.ts": helper(2),
    });
    const job = jobFor(folder.path("a.ad.ts"))!;
    const { code } = await new Compiler([job], new Disk()).run(job, ({ source }) => ({
      code: source.ruleFiles.map(({ text }) => text).join(),
    }));
    expect(code).toBe(helper(2));
    await run(folder);
    folder.write({ "rules.ts": "let a = ;" });
    expect((await run(folder)).problems).toMatchObject([
      { file: folder.path("rules.ts"), line: 1 },
    ]);
  });

  test("a rule from such a file serves a package's calls of another, without tracing", async () => {
    const folder = project({
      ...configured({ rules: ["rules.ts"] }),
      "node_modules/bits/package.json": { name: "bits", type: "module" },
      "node_modules/bits/index.d.ts": "export function flip(x: number): number;",
      "node_modules/bits/index.js": `const wide = new Float64Array(1), words = new Uint32Array(wide.buffer);
export function flip(x) { wide[0] = x; words[1] ^= 1 << 31; return wide[0]; }`,
      "node_modules/outer/package.json": { name: "outer", type: "module" },
      "node_modules/outer/index.d.ts": "export function g(x: number): number;",
      "node_modules/outer/index.js":
        'import { flip } from "bits";\nexport const g = (x) => flip(x) * x;',
      "rules.ts":
        'import { flip } from "bits";\n/** @partialsOf flip */\nexport const slope = (_x: number) => -1;',
      "a.ts":
        'import { g } from "outer";\n/** @differentiable grad */\nexport const f = (x: number) => g(x);',
      "main.ts": 'import { fGrad } from "./a.ad.js";\nconsole.log(fGrad(3).grad.x);',
    });
    await run(folder);
    expect(folder.read("a.ad.ts")).not.toContain("tracedProgram");
    expect(await folder.output("tsx", "main.ts")).toBe("-6");
  });

  test.each([
    [{ standalon: true }, "`adgen.standalon` is not a setting."],
    [{ include: "src" }, "`adgen.include` must be a list, each item a string."],
    [{ target: "gpu" }, '`adgen.target` must be one of "script", "wasm".'],
    [{ select: { "a.ts": {} } }, '`adgen.select["a.ts"]` must name its `functions`.'],
    [{ rules: ["none.ts"] }, "`adgen.rules` names none.ts, which is not a file."],
    [[], "`adgen` must be an object."],
  ])("%j is refused", async (adgen, message) => {
    const folder = project({ ...configured(adgen), "a.ts": SQUARE });
    expect((await run(folder)).problems).toMatchObject([
      { file: folder.path("package.json"), message },
    ]);
    expect(folder.has("a.ad.ts")).toBe(false);
  });
});

test("a tsconfig's brackets are letters, as they are to tsc", async () => {
  const folder = project({ "tsconfig.json": { include: ["(g)/[id]"] }, "(g)/[id]/a.ts": SQUARE });
  const { files } = await run(folder, { options: { project: folder.path("tsconfig.json") } });
  expect(files).toEqual({ "(g)/[id]/a.ad.ts": "written" });
});

test("an output that was put elsewhere by hand is kept fresh there", async () => {
  const folder = project({ ...ESM_PROJECT, "a.ts": SQUARE });
  await runOnce(
    findInputs([folder.path("a.ts")], { options: {}, outDir: folder.path("gen") }),
    false,
  );
  folder.write({ "a.ts": SQUARE.replace("x * x", "x") });
  expect((await run(folder)).files).toEqual({ "gen/a.ad.ts": "written" });
});

test("an output without a source is reported, and removed unless it was edited", async () => {
  const folder = project({ ...ESM_PROJECT, "a.ts": SQUARE, "b.ts": SQUARE, "mine.ad.ts": "" });
  await run(folder, { options: { sourceMap: true } });
  folder.write({
    "a.ad.ts": folder.read("a.ad.ts").replaceAll("\n", "\r\n"),
    "b.ad.ts": `${folder.read("b.ad.ts")}export const mine = 1;\n`,
    // What tsc makes of an output has its header.
    "lib/a.ad.js": folder.read("a.ad.ts"),
  });
  for (const name of ["a.ts", "b.ts", "node_modules/.cache"]) folder.remove(name);
  expect(await run(folder, { check: true })).toMatchObject({
    files: { "a.ad.ts": "orphaned", "b.ad.ts": "orphaned" },
    problems: [{ category: "invalid" }, { category: "invalid" }],
  });
  expect(await run(folder)).toEqual({
    files: { "a.ad.ts": "removed", "b.ad.ts": "orphaned" },
    problems: [expect.objectContaining({ category: "warning", file: folder.path("b.ad.ts") })],
  });
  const left = ["a.ad.ts", "b.ad.ts", "mine.ad.ts", "lib/a.ad.js"].map((name) => folder.has(name));
  expect(left).toEqual([false, true, true, true]);
});

describe("JavaScript", () => {
  const call = "console.log(fGrad([1, 2]).grad.x.join());";

  test.each([
    ["module", SUM, `import { fGrad } from "./a.ad.js"; ${call}`],
    [
      "commonjs",
      `const k = [1];\n${SUM.replace("export ", "").replace("sum + ", "sum + k[0] * ")}module.exports = { f, k };`,
      `const { fGrad } = require("./a.ad.js"); ${call}`,
    ],
  ])("of type %s runs as it is", async (type, source, main) => {
    const folder = project({
      "package.json": { type },
      "a.js": source,
      "dist/a.js": source,
      "main.js": main,
    });
    expect(await run(folder)).toEqual({ files: { "a.ad.js": "written" }, problems: [] });
    expect(await folder.output("node", "main.js")).toBe("2,4");
    expect(folder.read("a.ad.d.ts")).toContain("export declare function fGrad(x: number[])");
  });

  test("keeps the text of a template", async () => {
    const folder = project({
      "package.json": { type: "module" },
      "a.js": `const text = \`a\n\n  b\n  \`;\n${SUM.replace("{ return", "{ console.log(JSON.stringify(text)); return")}`,
      "main.js": `import { fGrad } from "./a.ad.js"; ${call}`,
    });
    await run(folder);
    expect(await folder.output("node", "main.js")).toBe('"a\\n\\n  b\\n  "\n2,4');
  });

  test("standalone and with a source map, it leads a stack trace to the source", async () => {
    const folder = project({
      "package.json": { type: "module", adgen: { standalone: true, sourceMap: true } },
      "a.js": SUM.replace("{ return", '{\nif (x[0] > 0) throw new Error("stop");\nreturn'),
      "main.js": `import { fGrad } from "./a.ad.js"; ${call}`,
    });
    await run(folder);
    folder.remove("node_modules/adgen");
    const { stderr } = await folder.run("node", ["--enable-source-maps", "main.js"]);
    expect(stderr).toMatch(/Error: stop\n.*\/a\.js:4:/);
  });

  test("a named file gets TypeScript, and each output that exists is kept fresh", async () => {
    const folder = project({ "package.json": { type: "module" }, "a.js": SUM });
    expect((await run(folder, { inputs: ["a.js"] })).files).toEqual({ "a.ad.ts": "written" });
    await generateFiles([folder.path("a.js")], { emit: "js" });
    folder.write({ "a.js": SUM.replace("item * item", "item") });
    const { files } = await run(folder, { inputs: ["a.js"] });
    expect(files).toEqual({ "a.ad.ts": "written", "a.ad.js": "written" });
  });

  test.each([
    [false, {}],
    [true, { "a.ad.ts": "written" }],
  ])("under a tsconfig with allowJs %s, a search gives %j", async (allowJs, files) => {
    const folder = project({
      "package.json": {},
      "tsconfig.json": { compilerOptions: { allowJs, outDir: "lib", lib: ["es2023"] } },
      "a.js": SUM,
      "lib/a.js": SUM,
    });
    expect((await run(folder)).files).toEqual(files);
  });
});
