// Watch modes, dev servers and errors. Plain builds are in package.test.ts.
import { nodeResolve } from "@rollup/plugin-node-resolve";
import * as esbuild from "esbuild";
import * as rollup from "rollup";
import rollupEsbuild from "rollup-plugin-esbuild";
import * as vite from "vite";
import { describe, expect, onTestFinished, test } from "vitest";
import webpack from "webpack";
import esbuildPlugin from "../../plugins/esbuild.js";
import rollupPlugin from "../../plugins/rollup.js";
import vitePlugin from "../../plugins/vite.js";
import webpackPlugin from "../../plugins/webpack.js";
import { WASM_FILES } from "../wasm/program.js";
import {
  background,
  ESM_PROJECT,
  eventually,
  RECIPES,
  type Folder,
  helper,
  modelWithHelper,
  project,
  REFUSED_HELPER,
} from "./support.js";

/** Starts a watcher that bundles to `out/main.js`, and reports each build's error as `file:line`. */
type Watch = (folder: Folder, built: (error?: string) => void) => Promise<() => unknown>;

function followRollup(watcher: rollup.RollupWatcher, built: (error?: string) => void) {
  watcher.on("event", (event) => {
    if (event.code === "BUNDLE_END") built();
    if (event.code !== "ERROR") return;
    const { loc } = (event.error as { errors?: rollup.RollupError[] }).errors?.[0] ?? event.error;
    built(`${loc?.file}:${loc?.line}`);
  });
  return () => watcher.close();
}

function watchWebpack(loader: string): Watch {
  return async (folder, built) => {
    const compiler = webpack({
      mode: "none",
      context: folder.root,
      entry: "./main.ts",
      output: { path: folder.path("out") },
      module: { rules: [{ test: /\.ts$/, loader }] },
      resolve: { extensionAlias: { ".js": [".ts", ".js"] } },
      plugins: [webpackPlugin()],
    });
    const watching = compiler.watch({}, (error, stats) => {
      const messages = error
        ? [error.message]
        : stats!.compilation.errors.map(({ message }) => message);
      built(messages.length > 0 ? messages.join("\n") : undefined);
    });
    return () => new Promise((resolve) => watching!.close(resolve));
  };
}

const WATCHERS: Record<string, Watch> = {
  async rollup(folder, built) {
    const plugins = [rollupPlugin(), rollupEsbuild(), nodeResolve()];
    const output = { file: folder.path("out/main.js") };
    return followRollup(rollup.watch({ input: folder.path("main.ts"), output, plugins }), built);
  },
  async vite(folder, built) {
    const build = {
      watch: {},
      outDir: "out",
      lib: { entry: "main.ts", formats: ["es" as const], fileName: "main" },
    };
    const watcher = await vite.build({
      root: folder.root,
      logLevel: "silent",
      plugins: [vitePlugin()],
      build,
    });
    return followRollup(watcher as unknown as rollup.RollupWatcher, built);
  },
  async esbuild(folder, built) {
    const reporter: esbuild.Plugin = {
      name: "reporter",
      setup: (build) =>
        build.onEnd(({ errors: [error] }) =>
          built(error && `${error.location?.file}:${error.location?.line}`),
        ),
    };
    const context = await esbuild.context({
      entryPoints: [folder.path("main.ts")],
      outdir: folder.path("out"),
      bundle: true,
      logLevel: "silent",
      plugins: [esbuildPlugin(), reporter],
    });
    await context.watch();
    return () => context.dispose();
  },
  webpack: watchWebpack("esbuild-loader"),
  "webpack with ts-loader": watchWebpack("ts-loader"),
};

test.each(Object.keys(WATCHERS))(
  "%s in watch mode follows a helper through errors",
  async (name) => {
    const folder = project({ ...ESM_PROJECT, ...modelWithHelper(), "helper.ts": REFUSED_HELPER });
    let last: string | undefined = "not built";
    const stop = await WATCHERS[name](folder, (error) => (last = error));
    onTestFinished(async () => void (await stop()));

    // A watcher may report a build before it listens again, so save until it responds.
    const save = (text: string, assertion: () => unknown) => {
      let attempts = 0;
      return eventually(() => {
        if (attempts++ % 30 === 0) folder.write({ "helper.ts": text });
        return assertion();
      });
    };
    const prints = (expected: string) => async () => {
      expect(last).toBeUndefined();
      expect(await folder.output("node", "out/main.js")).toBe(expected);
    };
    const fails = () => expect(last).toContain("helper.ts:2");
    await eventually(fails);
    await save(helper(3), prints("30"));
    await save(helper(4), prints("40"));
    await save(REFUSED_HELPER, fails);
    await save(helper(5), prints("50"));
  },
);

test.each(Object.keys(WATCHERS))("%s bundles the WebAssembly target", async (name) => {
  const folder = project({ ...ESM_PROJECT, ...WASM_FILES });
  const stop = await WATCHERS[name](folder, () => {});
  onTestFinished(async () => void (await stop()));
  await eventually(async () => expect(await folder.output("node", "out/main.js")).toBe("1 0"));
});

test("Rollup's type-checking plugin finds the module on a first build", async () => {
  const config = RECIPES["rollup.config.mjs"];
  const folder = project({
    ...ESM_PROJECT,
    ...modelWithHelper(),
    "rollup.config.mjs": config
      .replace("rollup-plugin-esbuild", "@rollup/plugin-typescript")
      .replace("esbuild()", "esbuild({ noEmitOnError: true })"),
  });
  await folder.output("rollup", "-c", "--failAfterWarnings");
  expect(await folder.output("node", "out/rollup.mjs")).toBe("30");
});

test("options reach the output, and warnings the bundler", async () => {
  const files = modelWithHelper();
  const folder = project({
    ...ESM_PROJECT,
    ...files,
    "model.ts": `${files["model.ts"]}/* é */ // @passive\n`,
  });
  const plugins = [esbuildPlugin({ standalone: true })];
  const entryPoints = [folder.path("main.ts")];
  const { warnings } = await esbuild.build({
    entryPoints,
    plugins,
    bundle: true,
    write: false,
    logLevel: "silent",
  });
  expect(warnings).toMatchObject([
    { location: { line: 6, column: 12, lineText: "/* é */ // @passive" } },
  ]);
  expect(folder.read("model.ad.ts")).toContain('// Options: {"standalone":true}');
});

describe("Vite's dev server", () => {
  test("regenerates on a change to a helper, and reports errors with their position", async () => {
    const folder = project({ ...ESM_PROJECT, ...modelWithHelper(), "helper.ts": REFUSED_HELPER });
    const server = await vite.createServer({
      root: folder.root,
      logLevel: "silent",
      plugins: [vitePlugin()],
      server: { middlewareMode: true, ws: false },
    });
    onTestFinished(() => server.close());
    const slope = async () => (await server.ssrLoadModule("/model.ad.ts")).fGrad(5).grad.x;
    const failure = { plugin: "adgen", loc: { file: folder.path("helper.ts"), line: 2 } };

    expect((await server.transformRequest("/main.ts"))?.code).toContain('"/model.ad.ts"');
    await expect(server.transformRequest("/model.ad.ts")).rejects.toMatchObject(failure);
    folder.write({ "helper.ts": helper(3) });
    await eventually(async () => expect(await slope()).toBe(30));

    // With no request, for the editor's sake.
    const before = folder.read("model.ad.ts");
    folder.write({ "helper.ts": helper(4) });
    await eventually(() => expect(folder.read("model.ad.ts")).not.toBe(before));
    await eventually(async () => expect(await slope()).toBe(40));

    await server.transformRequest("/model.ad.ts");
    folder.write({ "helper.ts": REFUSED_HELPER });
    await eventually(() =>
      expect(server.transformRequest("/model.ad.ts")).rejects.toMatchObject(failure),
    );
  });

  test("lets `vitest related` find the tests of a helper", async () => {
    const folder = project({
      ...ESM_PROJECT,
      ...modelWithHelper(),
      "vite.config.mjs": RECIPES["vite.config.mjs"],
      "model.test.ts": 'import { test } from "vitest"; import "./model.ad"; test("a", () => {});',
      "other.test.ts": 'throw new Error("unrelated");',
    });
    expect(await folder.output("vitest", "related", "--run", "helper.ts")).toContain("1 passed");
  });

  test("serves Vitest, which runs again when a helper changes", async () => {
    const folder = project({
      ...ESM_PROJECT,
      ...modelWithHelper(),
      "vite.config.mjs": RECIPES["vite.config.mjs"],
      "model.test.ts": `import { test } from "vitest";
import { fGrad } from "./model.ad";
test("slope", () => console.log("slope is", fGrad(5).grad.x));`,
    });
    const vitest = background(folder, "vitest", "--watch");
    await eventually(() =>
      expect(vitest.stdout).toMatch(/slope is 30[^]*Waiting for file changes/),
    );
    folder.write({ "helper.ts": helper(4) });
    await eventually(() => expect(vitest.stdout).toContain("slope is 40"));
  });
});
