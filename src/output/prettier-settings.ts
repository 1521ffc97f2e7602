// The user's Prettier settings for an output.
import { once } from "node:events";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import * as prettier from "prettier";
import { type Disk, holdsFile, type Observations } from "../files/disk.js";
import { foldersAbove, isScript } from "../files/paths.js";

const SCRIPT_EXTENSIONS = ["js", "mjs", "cjs", "ts", "mts", "cts"];

/** Where Prettier looks for settings. It does not say what it tried, and a new file matters too. */
const SETTINGS_FILES = [
  ".editorconfig",
  "package.json",
  "package.yaml",
  ".prettierrc",
  ...["json", "json5", "yaml", "yml", "toml", ...SCRIPT_EXTENSIONS].map(
    (end) => `.prettierrc.${end}`,
  ),
  ...SCRIPT_EXTENSIONS.map((end) => `prettier.config.${end}`),
];

/** The content that each script of settings had when Node imported it, which it does only once. */
const imported = new Map<string, string>();

const RESOLVE_AFRESH = `
const { parentPort, workerData: [library, output] } = process.getBuiltinModule("node:worker_threads");
import(library)
  .then(({ default: prettier }) => prettier.resolveConfig(output, { editorconfig: true }))
  .then((settings) => parentPort.postMessage({ ...settings, plugins: [] }));`;

async function resolveAfresh(output: string): Promise<prettier.Options> {
  const library = pathToFileURL(createRequire(import.meta.url).resolve("prettier")).href;
  const worker = new Worker(RESOLVE_AFRESH, { eval: true, workerData: [library, output] });
  const [settings] = await once(worker, "message").finally(() => worker.terminate());
  return settings as prettier.Options;
}

/** Call before each run: Prettier remembers settings, and a watcher outlives them. */
export function forgetSettings(): Promise<void> {
  return prettier.clearConfigCache();
}

/** Rejects if they cannot be loaded. */
export function settingsFor(
  output: string,
  disk: Disk,
  seen: Observations,
): Promise<prettier.Options | null> {
  let hasChanged = false;
  for (const folder of foldersAbove(output)) {
    for (const file of SETTINGS_FILES.map((name) => path.join(folder, name))) {
      disk.read(file, seen);
      const state = seen.get(file)!;
      if (!isScript(file) || !holdsFile(state)) continue;
      if (!imported.has(file)) imported.set(file, state);
      hasChanged ||= imported.get(file) !== state;
    }
  }
  return hasChanged
    ? resolveAfresh(output)
    : prettier.resolveConfig(output, { editorconfig: true });
}
