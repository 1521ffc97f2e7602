// The package as a user gets it, driven by the real tools with the manual's own examples.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { CHECKOUT, examplesIn, Folder, RECIPES } from "./support.js";

const manual = examplesIn("guides/runtimes.md").text.split("## Runtimes that")[0];
const examples = Object.fromEntries(Object.entries(RECIPES).filter(([name]) => name !== "app.ts"));
const PRINTED = "9 4.5 6";

const { packages } = JSON.parse(fs.readFileSync(path.join(CHECKOUT, "package-lock.json"), "utf8"));
const locked = (...names: string[]) =>
  names.map((name) => `${name}@${packages[`node_modules/${name}`].version}`);
const TOOLS = locked(
  "tsx",
  "vite",
  "rollup",
  "rollup-plugin-esbuild",
  "@rollup/plugin-node-resolve",
  "esbuild",
  "webpack",
  "esbuild-loader",
);
const TYPESCRIPT_6 = locked("typescript", "ts-node");

/** A git repository of the work tree with nothing built, and beside it the packed checkout. */
const origin = new Folder();
const addresses = { tarball: "", git: `git+${pathToFileURL(origin.path("repository"))}` };

beforeAll(async () => {
  const tarball = await origin.output("npm", "pack", CHECKOUT, "--silent", "--ignore-scripts");
  addresses.tarball = origin.path(tarball);
  for (const name of fs
    .readdirSync(CHECKOUT)
    .filter((name) => !/^(?:\.git|node_modules|dist)$/.test(name))) {
    fs.cpSync(path.join(CHECKOUT, name), origin.path(`repository/${name}`), { recursive: true });
  }
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  for (const args of [["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]]) {
    await origin.output("git", "-C", "repository", ...identity, ...args);
  }
});
afterAll(() => origin.remove());

test("publint and are-the-types-wrong find nothing", async () => {
  const bin = (name: string) => path.join(CHECKOUT, "node_modules/.bin", name);
  expect(await origin.output(bin("publint"), "run", addresses.tarball, "--strict")).toContain(
    "All good",
  );
  expect(await origin.output(bin("attw"), addresses.tarball)).toContain("No problems found");
});

const hookCommands = Array.from(
  manual.matchAll(/\| `([^`\n]*adgen\/register.* main\.ts)`/g),
  (match) => match[1],
);

test("the manual gives the commands for the hook, which are run below", () => {
  expect(hookCommands).toHaveLength(4);
});

describe.each([
  ["tarball", "TypeScript 6", TYPESCRIPT_6],
  ["git", "TypeScript 6", TYPESCRIPT_6],
  ["tarball", "TypeScript 7", ["typescript@7"]],
  ["tarball", "no TypeScript", []],
] as const)("installed from a %s address beside %s", (from, _, typescript) => {
  let user: Folder;
  const compilerOptions = {
    strict: true,
    module: "node16",
    target: "es2023",
    types: [],
    skipDefaultLibCheck: true,
  };

  beforeAll(async () => {
    user = new Folder();
    user.write({
      ...examples,
      "package.json": { type: "module" },
      "tsconfig.json": { compilerOptions },
    });
    const quietly = ["--prefer-offline", "--no-audit", "--no-fund"];
    await user.output("npm", "install", ...quietly, addresses[from], ...TOOLS, ...typescript);
    expect(user.has("node_modules/typescript")).toBe(typescript.length > 0);
  });
  afterAll(() => user.remove());
  beforeEach(() => user.remove("model.ad.ts"));

  test("the command", async () => {
    await user.output("adgen", "model.ts");
    expect(await user.output("tsx", "main.ts")).toBe(PRINTED);
  });

  test("the library", async () => {
    expect(await user.output("node", "library.mjs")).toContain("export function cubeGrad(");
  });

  test.runIf(typescript.length > 0)("tsc accepts the output and the library's types", async () => {
    const usage = `import { compileFile, type Problem } from "adgen";
export const problems: Promise<readonly Problem[]> = compileFile("model.ts", { standalone: true }).then((r) => r.problems);`;
    user.write({ "types.mts": usage, "types.cts": usage });
    await user.output("adgen", "model.ts");
    expect(await user.output("tsc", "--noEmit")).toBe("");
  });

  test.each(
    hookCommands.filter((line) => typescript === TYPESCRIPT_6 || !line.includes("ts-node")),
  )("%s", async (line) => {
    const [command, ...args] = line.replace(/^(ts-node .*) main/, "$1 commonjs/main").split(" ");
    user.write({
      "commonjs/package.json": {},
      "commonjs/model.ts": examples["model.ts"],
      "commonjs/main.ts": examples["main.ts"].replace(".ad.js", ".ad"),
    });
    expect(await user.output(command, ...args).finally(() => user.remove("commonjs"))).toBe(
      PRINTED,
    );
  });

  const webpack = `require("webpack")(require("./webpack.config.cjs"), (error, stats) => {
    if (error || stats.hasErrors() || stats.hasWarnings()) throw error ?? new Error(stats.toString());
  });`;
  test.each([
    ["Vite", ["vite", "build", "--ssr", "main.ts", "--outDir", "out"], "out/main.js"],
    ["Rollup", ["rollup", "-c", "--failAfterWarnings"], "out/rollup.mjs"],
    ["esbuild", ["node", "build.mjs"], "out/esbuild.js"],
    ["webpack", ["node", "--input-type=commonjs", "-e", webpack], "out/webpack.js"],
  ])("%s", async (_, [command, ...args], bundle) => {
    await user.output(command, ...args);
    expect([await user.output("node", bundle), user.has("model.ad.ts")]).toEqual([PRINTED, true]);
  });
});
