import path from "node:path";
import * as prettier from "prettier";
import { Refusal } from "../diagnostics.js";
import type { Disk, Observations } from "../files/disk.js";
import { foldersAbove } from "../files/paths.js";
import { messageOf } from "../report/problem.js";
import { layOut } from "./layout.js";
import type { OutputLine } from "./source-map.js";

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

/** Call before each run: Prettier remembers settings, and a watcher outlives them. */
export function forgetSettings(): Promise<void> {
  return prettier.clearConfigCache();
}

function refuseSettings(error: unknown): never {
  throw new Refusal({
    category: "invalid",
    message: `The Prettier settings for the output cannot be used: ${messageOf(error).split("\n", 2).join(" ")}`,
    hint: "Mend them; `prettier --check` on any file beside the output shows the same error.",
  });
}

/** Formats `lines` as the user's Prettier settings would format the file `output`. */
export async function format(
  lines: readonly OutputLine[],
  output: string,
  disk: Disk,
  seen: Observations,
): Promise<string> {
  for (const folder of foldersAbove(output)) {
    for (const name of SETTINGS_FILES) disk.read(path.join(folder, name), seen);
  }
  const settings = await prettier
    .resolveConfig(output, { editorconfig: true })
    .catch(refuseSettings);
  const options: prettier.Options = {
    ...settings,
    filepath: output,
    requirePragma: false,
    insertPragma: false,
    // A plugin may reorder imports, and with them side effects, or rewrite the user's strings.
    plugins: [],
  };
  try {
    return await layOut(lines, options);
  } catch (error) {
    // Settings that fail on any code are the user's to mend; otherwise the code is at fault.
    await layOut([{ text: "0;" }], options).catch(refuseSettings);
    throw error;
  }
}
