import type { Plugin } from "rollup";
import type { BuildOptions } from "../src/files/job.js";
import { plugin } from "./bundler/plugin.js";

/** Keeps imported `.ad` modules fresh under Rollup. */
export default function adgen(options?: BuildOptions): Plugin {
  return plugin.rollup(options);
}
