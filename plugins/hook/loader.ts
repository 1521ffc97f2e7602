// The hook for ES modules where Node runs loaders on a thread of their own.
import type { InitializeHook, LoadHook } from "node:module";
import type { MessagePort } from "node:worker_threads";
import { precompileUrl } from "./precompile.js";

let mainThread: MessagePort;

export const initialize: InitializeHook<MessagePort> = (port) => {
  mainThread = port;
};

/** Not `resolve`, which ts-node answers without asking the next loader. */
export const load: LoadHook = (url, context, nextLoad) => {
  const checked = precompileUrl(url);
  if (checked.length > 0) mainThread.postMessage(checked);
  return nextLoad(url, context);
};
