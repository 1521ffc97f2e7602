// Installs the locked dependencies if they are missing, then builds dist/.
// With --if-changed, it builds only when a source differs from those of the last build.
// It is JavaScript and imports no package up front, because it runs in a clone with nothing installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

const SOURCE_FOLDERS = ["cli", "plugins", "transforms", "src"];
const PROJECTS = ["tsconfig.json", "tsconfig.cjs.json"];
const STAMP = "dist/.sources";

/** @type {(folder: string) => string[]} */
const filesUnder = (folder) =>
  fs
    .readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map((name) => path.resolve(folder, name))
    .filter((file) => fs.statSync(file).isFile())
    .sort();

/** @type {(file: string) => Record<string, any> | undefined} */
const readJson = (file) =>
  fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, "utf8")) : undefined;

/** @returns {void} */
function installIfNeeded() {
  const { packages } = readJson("package-lock.json") ?? {};
  const { dependencies, devDependencies } = packages[""];
  const isInstalled = Object.keys({ ...dependencies, ...devDependencies })
    .map((name) => `node_modules/${name}`)
    .every((folder) => readJson(`${folder}/package.json`)?.version === packages[folder].version);
  if (isInstalled) return;
  const command = "npm ci --include=dev --ignore-scripts --no-audit --no-fund";
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(1);
}

/** @returns {string} */
function hashOfSources() {
  const hash = createHash("sha256");
  for (const file of [
    ...SOURCE_FOLDERS.flatMap(filesUnder),
    ...PROJECTS,
    "package.json",
    "package-lock.json",
  ]) {
    hash.update(`${path.relative(".", file)}\0`).update(fs.readFileSync(file));
  }
  return hash.digest("hex");
}

/** @returns {boolean} Whether the sources are free of type errors. */
function build() {
  const emitted = new Set();
  let isClean = true;
  for (const project of PROJECTS) {
    const tsc = ["node_modules/typescript/bin/tsc", "-p", project, "--listEmittedFiles"];
    const { status, stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: "utf8" });
    for (const line of (stdout + stderr).split(/\r?\n/).filter(Boolean)) {
      if (line.startsWith("TSFILE: ")) emitted.add(path.resolve(line.slice("TSFILE: ".length)));
      else console.error(line);
    }
    isClean &&= status === 0;
  }
  for (const file of filesUnder("dist")) if (!emitted.has(file)) fs.rmSync(file);
  fs.mkdirSync("dist/cjs", { recursive: true });
  fs.writeFileSync("dist/cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');
  fs.chmodSync("dist/cli/main.js", 0o755);
  return isClean;
}

/**
 * Every hooked run loads these, and one file loads in a fraction of the time of ten.
 * @returns {Promise<void>}
 */
async function bundleHook() {
  const esbuild = await import("esbuild");
  const { compilerHash } = await import("../dist/src/files/compiler-hash.js");
  const contents = `export const compilerHash = () => ${JSON.stringify(compilerHash())};`;
  await esbuild.build({
    entryPoints: ["dist/plugins/hook/loader.js", "dist/plugins/hook/precompile.js"],
    outdir: "dist/plugins/hook",
    allowOverwrite: true,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    plugins: [
      {
        name: "hash",
        setup: (build) => build.onLoad({ filter: /compiler-hash\.js$/ }, () => ({ contents })),
      },
    ],
  });
}

process.chdir(path.join(import.meta.dirname, ".."));
// Under `prepare`, npm has just installed, perhaps newer versions than the lockfile's.
if (process.env.npm_lifecycle_event !== "prepare" || !fs.existsSync("node_modules/typescript")) {
  installIfNeeded();
}
const hash = hashOfSources();
const isCurrent = fs.existsSync(STAMP) && fs.readFileSync(STAMP, "utf8") === hash;
if (!(isCurrent && process.argv.includes("--if-changed"))) {
  if (!build()) process.exit(1);
  await bundleHook();
  fs.writeFileSync(STAMP, hash);
}
