// What the main thread does with the hook's progress, which on Node 20 is made on the loaders' thread.
import path = require("node:path");
import type { MessagePort } from "node:worker_threads";
import type { Progress } from "./precompile.js" with { "resolution-mode": "import" };

/** `node --watch` sets the variable. tsx tells its child nothing, so any run of its command counts. */
const mayBeWatched =
  process.env.WATCH_REPORT_DEPENDENCIES !== undefined ||
  process.execArgv.some((argument) => /[\\/]tsx[\\/]/.test(argument));

const checked = new Set<string>();
const shown = new Set<string>();
let showing: string | undefined;
let loaders: MessagePort | undefined;

/**
 * A watcher restarts for the files that the program loads, and a generated module need not load its
 * source. So the source is required, in a way that `loadsForShow` keeps from running it.
 */
function showToWatcher(source: string): void {
  if (shown.has(source) || source in require.cache) return;
  shown.add((showing = source));
  try {
    require(source);
  } catch {
    // The watcher has seen it by now.
  }
  showing = undefined;
  delete require.cache[source];
}

/** Takes the place of `module.load(file)`, if that is only for the watcher's sake. */
function loadsForShow(file: string): boolean {
  if (file !== showing) return false;
  // Node reports on the way here, and tsx in its handler. Node's own handler would run the file.
  if (process.env.WATCH_REPORT_DEPENDENCIES === undefined) {
    const handler = require.extensions[path.extname(file)] ?? require.extensions[".js"];
    handler({ id: file, _compile() {} } as unknown as NodeJS.Module, file);
  }
  return true;
}

function isShowing(): boolean {
  return showing !== undefined;
}

function note(progress: Progress): void {
  for (const file of progress.checked) checked.add(file);
  if (mayBeWatched) progress.sources.forEach(showToWatcher);
}

function catchUp(): void {
  const { receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
  for (let report; loaders && (report = receiveMessageOnPort(loaders));) note(report.message);
}

function listenTo(port: MessagePort): void {
  loaders = port;
  if (!mayBeWatched) return;
  port.on("message", note).unref();
  process.on("exit", catchUp);
}

/** A CommonJS entry passes through both threads. */
function isChecked(file: string): boolean {
  if (loaders) catchUp();
  return checked.has(file);
}

export = { isChecked, isShowing, listenTo, loadsForShow, note };
