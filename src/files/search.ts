// Finds scripts on disk. Installed packages and hidden folders are never searched.
import { createRequire } from "node:module";
import path from "node:path";
import type * as Tinyglobby from "tinyglobby";
import { isScript, statOf } from "./paths.js";

/** On demand: every hooked run pays for what this module imports. */
function library(): typeof Tinyglobby {
  return createRequire(import.meta.url)("tinyglobby") as typeof Tinyglobby;
}

export function isGlob(pattern: string, cwd: string): boolean {
  return !statOf(path.resolve(cwd, pattern)) && library().isDynamicPattern(pattern);
}

/** The folder that holds all that a glob can match, or the path itself if it is no glob. */
export function baseOf(pattern: string, cwd: string): string {
  if (!isGlob(pattern, cwd)) return path.resolve(cwd, pattern);
  const parts = pattern.split("/");
  const firstDynamic = parts.findIndex((part) => part !== "" && library().isDynamicPattern(part));
  return path.resolve(cwd, [...parts.slice(0, firstDynamic), "."].join("/"));
}

function glob(pattern: string, cwd: string): string[] {
  return library()
    .globSync(pattern, { cwd, ignore: ["**/node_modules/**"] })
    .map((file) => path.resolve(cwd, file))
    .filter(isScript)
    .sort();
}

/** The scripts in a folder, or the one that `root` itself is. */
export function scriptsUnder(root: string): string[] {
  const stats = statOf(root);
  if (stats?.isDirectory()) return glob("**/*", root);
  return stats && isScript(root) ? [root] : [];
}

/** The scripts that a file name, a folder name or a glob stands for. */
export function scriptsMatching(pattern: string, cwd: string): string[] {
  return isGlob(pattern, cwd) ? glob(pattern, cwd) : scriptsUnder(path.resolve(cwd, pattern));
}
