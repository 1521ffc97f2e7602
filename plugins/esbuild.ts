import type { Plugin } from "esbuild";
import type { BuildOptions } from "../src/files/job.js";
import { plugin } from "./bundler/plugin.js";

/** Keeps imported `.ad` modules fresh under esbuild. */
export default function adgen(options?: BuildOptions): Plugin {
  return plugin.esbuild(options);
}
