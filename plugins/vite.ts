import type { Plugin } from "vite";
import type { BuildOptions } from "../src/files/job.js";
import { plugin } from "./bundler/plugin.js";

/** Keeps imported `.ad` modules fresh under Vite. */
export default function adgen(options?: BuildOptions): Plugin {
  return plugin.vite(options);
}
