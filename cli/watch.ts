// Runs again whenever an input, or anything that an output was made from, changes.
import { once } from "node:events";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type FSWatcher, watch as watchPaths } from "chokidar";
import { Disk, editablePaths } from "../src/files/disk.js";
import { commonFolder, foldersAbove, isFile, isSource, statOf } from "../src/files/paths.js";
import { messageOf } from "../src/report/problem.js";
import type { Inputs } from "./inputs.js";
import type { Run } from "./report.js";
import { runOnce } from "./run.js";

/** An editor's save is several events. */
const SETTLE_MILLISECONDS = 15;
/** Chokidar drops changes that follow another within 50 ms, so a second pass looks for those. */
const RECHECK_MILLISECONDS = 60;

interface Interests {
  /** Present or not. */
  readonly files: readonly string[];
  /** To be searched for new inputs. */
  readonly folders: readonly string[];
}

function interestsOf({ folders }: Inputs, { outcomes }: Run): Interests {
  const files = new Set(outcomes.flatMap(({ observations }) => editablePaths(observations)));
  return { files: [...files].sort(), folders };
}

async function startWatcher(
  { files, folders }: Interests,
  onChange: () => void,
): Promise<FSWatcher> {
  const wanted = new Set([...files, ...folders].flatMap((file) => [file, ...foldersAbove(file)]));
  const isSearched = (file: string): boolean =>
    folders.some((folder) => file.startsWith(folder + path.sep)) &&
    !/^(?:node_modules$|\.)/.test(path.basename(file)) &&
    (isSource(file) || (statOf(file)?.isDirectory() ?? false));
  // One watch from above, rather than one a file, also sees a missing file or folder appear.
  const present = files.filter(isFile).map((file) => path.dirname(file));
  let root = commonFolder([...folders, ...present, process.cwd()]);
  while (!statOf(root)) root = path.dirname(root);
  const watcher = watchPaths(root, {
    ignoreInitial: true,
    ignorePermissionErrors: true,
    ignored: (file) => !wanted.has(path.resolve(file)) && !isSearched(path.resolve(file)),
  });
  watcher.on("all", onChange);
  watcher.on("error", (error) => process.stderr.write(`Cannot watch: ${messageOf(error)}\n`));
  await new Promise<void>((resolve) => watcher.once("ready", resolve));
  return watcher;
}

/** Where every output was fresh, the first save would otherwise wait for the compiler to load. */
async function warmUp({ outcomes }: Run): Promise<void> {
  const job = outcomes.at(0)?.job;
  if (!job || outcomes.some(({ status }) => status !== "unchanged")) return;
  const { Compiler } = await import("../transforms/driver/compile.js");
  await new Compiler([job], new Disk()).compile(job);
}

export async function watch(findInputs: () => Inputs, print: (run: Run) => void): Promise<never> {
  const changes = new EventTarget();
  let watcher: FSWatcher | undefined;
  let [watched, reported] = ["", ""];
  let isRecheckDue = false;
  for (;;) {
    const changed = once(changes, "change").then(() => true);
    const inputs = findInputs();
    const run = await runOnce(inputs, false);
    const report = JSON.stringify(run.problems);
    if (report !== reported || run.outcomes.some(({ status }) => status === "written")) print(run);
    reported = report;

    const interests = interestsOf(inputs, run);
    if (JSON.stringify(interests) === watched) {
      const recheck: Promise<boolean>[] = isRecheckDue ? [sleep(RECHECK_MILLISECONDS, false)] : [];
      isRecheckDue = await Promise.race([changed, ...recheck]);
      if (isRecheckDue) await sleep(SETTLE_MILLISECONDS);
      continue;
    }
    // The next pass starts at once, to catch what changed before the new watcher was ready.
    changes.dispatchEvent(new Event("change"));
    if (!watcher) {
      await warmUp(run);
      process.stderr.write("Watching for changes.\n");
    }
    await watcher?.close();
    watcher = await startWatcher(interests, () => changes.dispatchEvent(new Event("change")));
    watched = JSON.stringify(interests);
  }
}
