// The hook for ES modules where Node runs loaders on a thread of their own.
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import type { MessagePort } from "node:worker_threads";
import { type Listener, precompileUrl, supplyMissing } from "./precompile.js";

let tellMainThread: Listener;

export const initialize: InitializeHook<MessagePort> = (port) => {
  tellMainThread = (progress) => port.postMessage(progress);
};

export const resolve: ResolveHook = async (specifier, context, nextResolve) => {
  try {
    return await nextResolve(specifier, context);
  } catch (error) {
    supplyMissing(specifier, error, tellMainThread);
    return nextResolve(specifier, context);
  }
};

/** Not in `resolve`, which ts-node answers without asking the next loader. */
export const load: LoadHook = (url, context, nextLoad) => {
  precompileUrl(url, tellMainThread);
  return nextLoad(url, context);
};
