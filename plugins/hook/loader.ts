// The hook for ES modules where Node runs loaders on a thread of their own.
import type { LoadHook } from "node:module";
import { precompileUrl } from "./precompile.js";

/** Not `resolve`, which ts-node answers without asking the next loader. */
export const load: LoadHook = (url, context, nextLoad) => {
  precompileUrl(url);
  return nextLoad(url, context);
};
