import fs from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { Progress } from "../../cli/report.js";
import {
  ADGEN,
  background,
  ESM_PROJECT,
  eventually,
  examplesIn,
  helper,
  modelWithHelper,
  project,
  REFUSED_HELPER,
  SQUARE,
} from "./support.js";

const UNTAGGED = "export function g(a: number, b: number): number {\n  return a * b;\n}\n";

describe("the manual", () => {
  const { text, blocks, files } = examplesIn("reference/cli.md");

  test("shows what the commands print", async () => {
    const folder = project({ ...ESM_PROJECT, ...files });
    const sessions = blocks.filter(({ language }) => language === "console");
    const steps = sessions.flatMap(({ code }) => code.split(/^\$ adgen /m).slice(1));
    expect(steps).toHaveLength(4);
    for (const step of steps) {
      const [command, ...printed] = step.split("\n");
      const { stdout, stderr } = await folder.adgen(...command.split(" "));
      expect(stderr + stdout).toBe(printed.join("\n"));
    }
  });

  test("lists the options of --help", async () => {
    const { stdout, status } = await project({}).adgen("help");
    const flags = (table: string, pattern: RegExp) =>
      Array.from(table.matchAll(pattern), (match) => match[1]);
    expect(status).toBe(0);
    expect(flags(stdout, /^ {2}(?:-\w, )?(--[\w-]+)/gm)).toEqual([
      "--version",
      ...flags(text.slice(text.indexOf("## Options")), /^\| `(?:-\w, )?(--[\w-]+)/gm),
      "--help",
    ]);
  });
});

describe("inputs", () => {
  const tree = {
    ...ESM_PROJECT,
    "src/a.ts": SQUARE,
    "src/deep/b.ts": SQUARE,
    "src/plain.ts": `// Tag it with \`@differentiable\` later.\n${UNTAGGED}`,
    "src/node_modules/x/c.ts": SQUARE,
    "src/a.js": "/** @differentiable */ export const f = (x) => x * x;",
    "other/d.ts": SQUARE,
  };
  const outputsOf = async (files: object, ...args: string[]) => {
    const { stdout, status } = await project({ ...tree, ...files }).adgen(...args, "--json");
    expect(status).toBe(0);
    return JSON.parse(stdout).files.map(({ output }: { output: string }) => output);
  };

  test("a folder gives its tagged files", async () => {
    expect(await outputsOf({}, "src")).toEqual(["src/a.ad.ts", "src/deep/b.ad.ts"]);
  });

  test("globs and files mix, and a file counts once", async () => {
    const outputs = await outputsOf({}, "other/d.ts", "*/*.ts");
    expect(outputs).toEqual(["other/d.ad.ts", "src/a.ad.ts"]);
  });

  test("--out-dir keeps the layout", async () => {
    expect(await outputsOf({}, "src", "--out-dir", "gen")).toEqual([
      "gen/a.ad.ts",
      "gen/deep/b.ad.ts",
    ]);
  });

  test("--project gives what the tsconfig and its references list", async () => {
    const files = {
      "tsconfig.json": { files: ["other/d.ts"], references: [{ path: "./tsconfig.app.json" }] },
      "tsconfig.app.json": { include: ["src"], exclude: ["src/deep"] },
    };
    expect(await outputsOf(files, "--project", ".")).toEqual(["other/d.ad.ts", "src/a.ad.ts"]);
  });

  test("a search keeps up with outputs whose source has no tag", async () => {
    const folder = project({ "a.ts": SQUARE, "lib.ts": helper(3) });
    await folder.adgen("a.ts");
    await folder.adgen("lib.ts", "--function", "scale");
    folder.write({ "a.ts": UNTAGGED, "lib.ts": helper(4) });
    const { files } = JSON.parse((await folder.adgen(".", "--json")).stdout);
    expect(files).toMatchObject([
      { source: "a.ts", status: "failed" },
      { source: "lib.ts", status: "written" },
    ]);
  });

  test("an output in another folder still runs", async () => {
    const files = modelWithHelper();
    const folder = project({
      ...ESM_PROJECT,
      ...files,
      "main.ts": files["main.ts"].replace("./", "./gen/"),
    });
    await folder.adgen("model.ts", "--out-dir", "gen");
    expect(await folder.output("tsx", "main.ts")).toBe("30");
  });

  test("--function differentiates untagged JavaScript", async () => {
    const folder = project({
      ...ESM_PROJECT,
      "lib.js": "/** @param {number} a\n@param {number} b */\nexport const g = (a, b) => a * b;",
    });
    folder.write({
      "main.ts":
        'import * as ad from "./lib.ad.js"; console.log(Object.keys(ad), ad.gGrad(2, 7).grad);',
    });
    await folder.adgen("lib.js", "--function", "g", "--wrt", "a", "--mode", "grad");
    expect(await folder.output("tsx", "main.ts")).toBe("[ 'gGrad' ] { a: 7 }");
  });
});

describe("errors", () => {
  test("each faulty input gets a plain message, and the others are still generated", async () => {
    const folder = project({
      ...ESM_PROJECT,
      "syntax.ts": `${SQUARE}const = 1;`,
      "untagged.ts": UNTAGGED,
      "notes.md": "",
      "huge.ts": SQUARE + " ".repeat(16 * 2 ** 20),
      "deep.ts": `${SQUARE}const y = ${"(".repeat(100_000)}1${")".repeat(100_000)};`,
      "good.ts": SQUARE,
    });
    const inputs = [
      "missing.ts",
      "syntax.ts",
      "untagged.ts",
      "notes.md",
      "huge.ts",
      "deep.ts",
      "*.mts",
      "good.ts",
    ];
    const { status, stderr } = await folder.adgen(...inputs);
    expect(status).toBe(1);
    expect(stderr).toContain("missing.ts: error: The file does not exist.");
    expect(stderr).toContain("syntax.ts:5:7: error: Variable declaration expected.");
    expect(stderr).toContain("untagged.ts: error: No function is tagged `@differentiable`.");
    expect(stderr).toContain(
      "notes.md: error: This is not a TypeScript or JavaScript source file.",
    );
    expect(stderr).toContain("huge.ts: error: The file is larger than the limit of 16 MiB.");
    expect(stderr).toContain("deep.ts: error: The file is nested too deeply to parse.");
    expect(stderr).toContain("*.mts: error: No source file matches this glob.");
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(fs.readdirSync(folder.root).filter((name) => name.includes(".ad."))).toEqual([
      "good.ad.ts",
    ]);
  });

  test("a folder without a tag is an error", async () => {
    const { status, stderr } = await project({ "src/a.ts": UNTAGGED }).adgen("src");
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining("src: error: No function in the files"),
    ]);
  });

  test("a refusal leaves the earlier output, and --json gives its position and calls", async () => {
    const folder = project({ ...ESM_PROJECT, ...modelWithHelper() });
    await folder.adgen("model.ts");
    const before = folder.identity("model.ad.ts");
    folder.write({ "helper.ts": REFUSED_HELPER });
    const { status, stdout, stderr } = await folder.adgen("model.ts", "--json");
    const { files, problems } = JSON.parse(stdout);
    expect([status, stderr, folder.identity("model.ad.ts")]).toEqual([1, "", before]);
    expect(files).toEqual([{ source: "model.ts", output: "model.ad.ts", status: "failed" }]);
    expect(problems[0]).toMatchObject({
      category: "unsupported",
      file: "helper.ts",
      line: 2,
      frame: expect.stringContaining("> 2 |   return JSON"),
      calls: [{ callee: "scale", file: "model.ts", line: 4, column: 10 }],
    });
  });

  test("a file that adgen did not generate is never overwritten", async () => {
    const folder = project({ "model.ts": SQUARE, "model.ad.ts": "export const mine = 1;" });
    const { status, stderr } = await folder.adgen("model.ts");
    expect([status, folder.read("model.ad.ts")]).toEqual([1, "export const mine = 1;"]);
    expect(stderr).toContain("model.ad.ts exists and was not generated by adgen");
  });

  test("two sources cannot share an output, in one run or in two", async () => {
    const folder = project({ "model.ts": SQUARE, "model.tsx": SQUARE });
    const message = "model.tsx: error: model.ad.ts is also the output of model.ts.";
    expect((await folder.adgen("model.ts", "model.tsx")).stderr).toContain(message);
    expect((await folder.adgen("model.tsx")).stderr).toContain(message);
  });

  test("an output that cannot be written is reported", async () => {
    const { status, stderr } = await project({ "model.ts": SQUARE, gen: "" }).adgen(
      "model.ts",
      "--out-dir",
      "gen",
    );
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining("gen/model.ad.ts cannot be written"),
    ]);
  });

  test.each([
    [[], "name a file"],
    [["a.ts", "--chek"], "Did you mean --check?"],
    [["a.ts", "--wrt", "x"], "need --function"],
    [["a.ts", "--function", "f", "--mode", "gard"], "Did you mean `grad`?"],
    [["--function", "f", "--mode", "grad", "a.ts"], "Name the files before --mode"],
    [["a.ts", "--project", "none.json"], "no such tsconfig"],
    [["a.ts", "--check", "--watch"], "cannot be used with"],
    [["a.ts", "b.ts", "--stdout"], "--stdout takes one input"],
    [["verfy", "a.ts"], "Did you mean `verify`?"],
    [["graph", "a.ts", "-o", "a.png"], "can be .svg or .dot"],
    [["ir", "a.ts", "--after", "nothing"], "is not a pass"],
  ])("%j is wrong usage", async (args, message) => {
    const { status, stderr } = await project({ "a.ts": SQUARE, "b.ts": SQUARE }).adgen(...args);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

describe("printing", () => {
  test("--stdout gives the bytes of the file, which are the same in any folder and any company", async () => {
    const [alone, together] = [
      project({ "a.ts": SQUARE }),
      project({ "a.ts": SQUARE, ...modelWithHelper() }),
    ];
    const { stdout } = await alone.adgen("a.ts", "--stdout");
    await together.adgen("model.ts", "a.ts");
    expect(stdout).toMatch(/^\/\/ Code generated from "a.ts" by adgen. Do not edit.\n/);
    expect([alone.has("a.ad.ts"), together.read("a.ad.ts")]).toEqual([false, stdout]);
  });

  test("ir prints the code list after any pass", async () => {
    const { PASSES } = await import("../../transforms/passes/prepare.js");
    const folder = project({ "a.ts": SQUARE.replace(/\bx\b/g, "width") });
    for (const args of [[], ["--after", PASSES[PASSES.length - 1]]]) {
      const { status, stdout } = await folder.adgen("ir", "a.ts", ...args);
      expect([status, stdout, folder.has("a.ad.ts")]).toEqual([
        0,
        expect.stringContaining("width"),
        false,
      ]);
    }
  });

  test.skipIf(process.platform !== "linux")("colour appears on a terminal only", async () => {
    const folder = project({});
    const env = { NO_COLOR: undefined, CI: undefined, TERM: "xterm-256color" };
    const onTerminal = ["-qec", `node "${ADGEN}" none.ts`, "/dev/null"];
    expect((await folder.run("script", onTerminal, env)).stdout).toContain("\u001b[31merror");
    expect((await folder.run("script", onTerminal, { ...env, NO_COLOR: "1" })).stdout).toContain(
      "none.ts: error",
    );
    expect((await folder.run("node", [ADGEN, "none.ts"], env)).stderr).toContain("none.ts: error");
  });

  test("progress starts after two seconds, and a log gets a line every two", () => {
    vi.useFakeTimers();
    const written: string[] = [];
    const progress = new Progress({
      isTTY: false,
      write: (text: string) => written.push(text),
    } as never);
    for (let done = 0; done < 5; done++) {
      progress.show({ source: `${done}.ts`, output: "", options: {} }, done, 5);
      vi.advanceTimersByTime(1000);
    }
    vi.useRealTimers();
    expect(written).toEqual(["[3/5] 2.ts\n", "[5/5] 4.ts\n"]);
  });
});

test("--check writes nothing, and fails on a missing or stale output", async () => {
  const folder = project({ ...ESM_PROJECT, ...modelWithHelper() });
  const check = () => folder.adgen("model.ts", "--check");
  expect(await check()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("model.ad.ts is missing"),
  });
  expect([folder.has("model.ad.ts"), folder.has("node_modules/.cache")]).toEqual([false, false]);

  await folder.adgen("model.ts");
  folder.remove("node_modules/.cache");
  folder.write({ "model.ad.ts": folder.read("model.ad.ts").replaceAll("\n", "\r\n") });
  expect((await check()).status).toBe(0);

  const before = folder.identity("model.ad.ts");
  folder.write({ "helper.ts": helper(4) });
  expect(await check()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("is out of date"),
  });
  expect(folder.identity("model.ad.ts")).toBe(before);
});

test("--watch follows helpers, survives errors, and finds new inputs", async () => {
  const folder = project({ ...ESM_PROJECT, ...modelWithHelper() });
  const watcher = background(folder, "node", ADGEN, ".", "--watch");
  const writes = () => watcher.stdout.split("Wrote model.ad.ts").length - 1;
  await eventually(() => expect(writes()).toBe(1));

  folder.write({ "helper.ts": REFUSED_HELPER });
  await eventually(() => expect(watcher.stderr).toContain("helper.ts:2:"));
  folder.write({ "helper.ts": helper(4) });
  await eventually(() => expect(writes()).toBe(2));
  expect(await folder.output("tsx", "main.ts")).toBe("40");

  folder.write({ "new/folder/b.ts": SQUARE });
  await eventually(() => expect(folder.has("new/folder/b.ad.ts")).toBe(true));
  folder.remove("model.ad.ts");
  await eventually(() => expect(writes()).toBe(3));
});

test("--watch survives a folder that vanishes, and removes the output of a renamed source", async () => {
  const folder = project({ ...ESM_PROJECT, "src/a.ts": SQUARE });
  const watcher = background(folder, "node", ADGEN, "src", "--watch");
  await eventually(() => expect(watcher.stderr).toContain("Watching"));
  fs.renameSync(folder.path("src"), folder.path("away"));
  await eventually(() => expect(watcher.stderr).toContain("src: error: The file does not exist"));
  fs.renameSync(folder.path("away/a.ts"), folder.path("away/b.ts"));
  fs.renameSync(folder.path("away"), folder.path("src"));
  await eventually(() => expect(watcher.stdout).toMatch(/Wrote src.b.ad.ts\nRemoved src.a.ad.ts/));
  folder.write({ "src/b.ts": SQUARE.replace("x * x", "777 * x") });
  await eventually(() => expect(folder.read("src/b.ad.ts")).toContain("777"));
});
