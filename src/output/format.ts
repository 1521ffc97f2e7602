import type * as prettier from "prettier";
import type { Diagnostic } from "../diagnostics.js";
import type { Disk, Observations } from "../files/disk.js";
import { messageOf } from "../report/problem.js";
import { layOut } from "./layout.js";
import { settingsFor } from "./prettier-settings.js";
import type { OutputLine } from "./source-map.js";

function optionsFor(output: string, settings: prettier.Options | null): prettier.Options {
  return {
    ...settings,
    filepath: output,
    requirePragma: false,
    insertPragma: false,
    // A plugin may reorder imports, and with them side effects, or rewrite the user's strings.
    plugins: [],
  };
}

/** Formats `lines` as the user's Prettier settings would format the file `output`. */
export async function format(
  lines: readonly OutputLine[],
  output: string,
  disk: Disk,
  seen: Observations,
): Promise<{ code: string; warning?: Diagnostic }> {
  try {
    return { code: await layOut(lines, optionsFor(output, await settingsFor(output, disk, seen))) };
  } catch (error) {
    // If this fails too, the code is at fault and not the settings.
    const code = await layOut(lines, optionsFor(output, null));
    const cause = messageOf(error).split("\n", 2).join(" ");
    const message = `The Prettier settings cannot be used, so the output has the default layout: ${cause}`;
    const hint = "`prettier --check` on any file beside the output shows the same error.";
    return { code, warning: { category: "warning", message, hint } };
  }
}
