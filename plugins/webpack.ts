import type { WebpackPluginInstance } from "webpack";
import type { BuildOptions } from "../src/files/job.js";
import { plugin } from "./bundler/plugin.js";

/** Keeps imported `.ad` modules fresh under webpack. */
export default function adgen(options?: BuildOptions): WebpackPluginInstance {
  return plugin.webpack(options);
}
