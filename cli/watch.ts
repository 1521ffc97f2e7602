// Runs again whenever an input, or anything that an output was made from, changes.
import { once } from "node:events";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type FSWatcher, watch as watchPaths } from "chokidar";
import { Disk, editablePaths } from "../src/files/disk.js";
import { folderAround, foldersAbove, isFile, isScript, statOf } from "../src/files/paths.js";
import { messageOf } from "../src/report/problem.js";
import type { Inputs } from "../transforms/driver/inputs.js";
import type { Run } from "./report.js";
import { runOnce } from "./run.js";

/** An editor's save is several events. */
const SETTLE_MILLISECONDS = 15;
/** Chokidar drops changes that follow another within 50 ms, so a second pass looks for those. */
const RECHECK_MILLISECONDS = 60;
/** A folder that has vanished cannot be watched, so it is looked for this often. */
const RETRY_MILLISECONDS = 500;

interface Interests {
  /** Present or not. */
  readonly files: readonly string[];
  /** To be searched for new inputs. */
  readonly folders: readonly string[];
}

function interestsOf({ roots }: Inputs, { outcomes }: Run): Interests {
  const files = new Set(outcomes.flatMap(({ observations }) => editablePaths(observations)));
  return { files: [...files].sort(), folders: roots.filter(statOf) };
}

async function startWatcher(
  { files, folders }: Interests,
  onChange: () => void,
): Promise<FSWatcher> {
  const wanted = new Set([...files, ...folders].flatMap((file) => [file, ...foldersAbove(file)]));
  const isSearched = (file: string): boolean =>
    folders.some((folder) => file.startsWith(folder + path.sep)) &&
    !/^(?:node_modules$|\.)/.test(path.basename(file)) &&
    (isScript(file) || (statOf(file)?.isDirectory() ?? false));
  // One watch from above, rather than one a file, also sees a missing file or folder appear.
  let root = folderAround([...folders, ...files.filter(isFile), process.cwd()]);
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
  let roots: readonly string[] = [];
  let present = "";
  const presence = (): string => roots.map((root) => statOf(root)?.ino).join();
  // This also keeps the process alive while there is nothing to watch.
  setInterval(() => {
    if (presence() === present) return;
    watched = "";
    changes.dispatchEvent(new Event("change"));
  }, RETRY_MILLISECONDS);
  for (;;) {
    const changed = once(changes, "change").then(() => true);
    const inputs = findInputs();
    roots = inputs.roots.filter((root) => !isFile(root));
    present = presence();
    // A source may be gone only for a moment, and what --function recorded cannot be made up again.
    const orphans = inputs.orphans.filter(({ options }) => !options.functions);
    const run = await runOnce({ ...inputs, orphans }, false);
    const report = JSON.stringify(run.problems);
    const hasActed = run.outcomes.some(
      ({ status }) => status === "written" || status === "removed",
    );
    if (report !== reported || hasActed) print(run);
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
