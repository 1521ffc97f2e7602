// Modules that are reached in ways that only the host can follow. Each is first missing, then stale.
import fs from "node:fs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import * as esbuild from "esbuild";
import { rollup } from "rollup";
import rollupEsbuild from "rollup-plugin-esbuild";
import * as vite from "vite";
import { expect, test } from "vitest";
import webpack from "webpack";
import esbuildPlugin from "../../plugins/esbuild.js";
import rollupPlugin from "../../plugins/rollup.js";
import vitePlugin from "../../plugins/vite.js";
import webpackPlugin from "../../plugins/webpack.js";
import { generateFiles } from "../../transforms/driver/index.js";
import { type Folder, project, scaledSquare } from "./support.js";

const NAMES = ["imports", "workspace", "alias"];
const models = (factor: number) =>
  Object.fromEntries(NAMES.map((name) => [`physics/${name}.ts`, scaledSquare(factor)]));

function workspace(...specifiers: string[]) {
  const folder = project({
    "package.json": { type: "module", imports: { "#physics/*": { import: "./physics/*" } } },
    "physics/package.json": { name: "physics", type: "module", exports: { "./*": "./*.ts" } },
    "main.ts": `${specifiers.map((it, k) => `import * as m${k} from "${it}";`).join("\n")}
console.log([${specifiers.map((_, k) => `m${k}`)}].map((m) => m.fGrad(1).grad.x).join());`,
    ...models(1),
  });
  fs.symlinkSync(folder.path("physics"), folder.path("node_modules/physics"));
  return folder;
}

/** Bundles `main.ts` to `out/main.js`, with `@physics` as an alias. */
const BUNDLERS: Record<string, (folder: Folder) => Promise<unknown>> = {
  esbuild: (folder) =>
    esbuild.build({
      absWorkingDir: folder.root,
      entryPoints: ["main.ts"],
      outdir: "out",
      bundle: true,
      alias: { "@physics": "./physics" },
      plugins: [esbuildPlugin()],
    }),
  async rollup(folder) {
    const alias = {
      name: "alias",
      resolveId: (id: string) => (id.startsWith("@physics") ? folder.path(id.slice(1)) : null),
    };
    const plugins = [rollupPlugin(), alias, rollupEsbuild(), nodeResolve()];
    const bundle = await rollup({ input: folder.path("main.ts"), plugins });
    return bundle.write({ file: folder.path("out/main.js") });
  },
  vite: (folder) =>
    vite.build({
      root: folder.root,
      logLevel: "silent",
      resolve: { alias: { "@physics": folder.path("physics") } },
      plugins: [vitePlugin()],
      build: { outDir: "out", lib: { entry: "main.ts", formats: ["es"], fileName: "main" } },
    }),
  webpack: (folder) =>
    new Promise((resolve, reject) => {
      const config: webpack.Configuration = {
        mode: "none",
        context: folder.root,
        entry: "./main.ts",
        output: { path: folder.path("out") },
        module: { rules: [{ test: /\.ts$/, loader: "esbuild-loader" }] },
        resolve: { alias: { "@physics": folder.path("physics") } },
        plugins: [webpackPlugin()],
      };
      webpack(config, (error, stats) =>
        error || stats!.hasErrors() ? reject(error ?? new Error(String(stats))) : resolve(stats),
      );
    }),
};

const BY_PACKAGE = ["#physics/imports.ad.ts", "physics/workspace.ad"];

test.each(Object.keys(BUNDLERS))("%s, through imports, a workspace and an alias", async (name) => {
  const folder = workspace(...BY_PACKAGE, "@physics/alias.ad.ts");
  await BUNDLERS[name](folder);
  expect(await folder.output("node", "out/main.js")).toBe("2,2,2");
  folder.write(models(5));
  await BUNDLERS[name](folder);
  expect(await folder.output("node", "out/main.js")).toBe("10,10,10");
});

test("the hook, through imports and a workspace", async () => {
  const folder = workspace(...BY_PACKAGE);
  expect(await folder.output("tsx", "--import", "adgen/register", "main.ts")).toBe("2,2");
  folder.write(models(5));
  expect(await folder.output("tsx", "--import", "adgen/register", "main.ts")).toBe("10,10");
});

test("esbuild without bundling, where the output is an entry point", async () => {
  const folder = project({
    "package.json": { type: "module" },
    "src/main.ts": 'import { fGrad } from "./model.ad.js"; console.log(fGrad(1).grad.x);',
  });
  for (const factor of [1, 5]) {
    folder.write({ "src/model.ts": scaledSquare(factor) });
    const plugins = [esbuildPlugin()];
    await esbuild.build({
      absWorkingDir: folder.root,
      entryPoints: ["src/*.ts"],
      outdir: "out",
      plugins,
    });
    expect(await folder.output("node", "out/main.js")).toBe(String(2 * factor));
  }
});

test("Vite, in a worker", async () => {
  const folder = project({
    "index.html": '<script type="module" src="./main.ts"></script>',
    "main.ts": 'new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });',
    "worker.ts": 'import { fGrad } from "./model.ad.ts"; console.log(fGrad(1).grad.x);',
  });
  for (const factor of [1, 5]) {
    folder.write({ "model.ts": scaledSquare(factor) });
    await vite.build({ root: folder.root, logLevel: "silent", plugins: [vitePlugin()] });
    const worker = fs.readdirSync(folder.path("dist/assets")).find((it) => it.startsWith("worker"));
    expect(await folder.output("node", `dist/assets/${worker}`)).toBe(String(2 * factor));
  }
});

test("a module whose source is gone draws a warning", async () => {
  const folder = workspace("./physics/alias.ad.ts");
  await generateFiles([folder.path("physics/alias.ts")]);
  folder.remove("physics/alias.ts");
  const { stderr } = await folder.run("tsx", ["--import", "adgen/register", "main.ts"]);
  expect(stderr).toContain(
    "alias.ad.ts: warning: It was generated from physics/alias.ts, which is gone",
  );
});
