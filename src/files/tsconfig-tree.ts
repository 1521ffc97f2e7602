// Reads tsconfig files for those who must not load the compiler.
import { createRequire } from "node:module";
import path from "node:path";
import type * as GetTsconfig from "get-tsconfig";
import { tsconfigAt } from "./paths.js";

export type PathsMatcher = (specifier: string) => string[];

/** On demand: every hooked run pays for what this module imports. */
function library(): typeof GetTsconfig {
  return createRequire(import.meta.url)("get-tsconfig") as typeof GetTsconfig;
}

/** `tsconfig` and all that it references. Throws if one cannot be read. */
export function tsconfigTree(tsconfig: string): GetTsconfig.TsConfigResult[] {
  const tree: GetTsconfig.TsConfigResult[] = [];
  const pending = new Set([tsconfig]);
  for (const file of pending) {
    const config = library().parseTsconfig(file);
    tree.push({ path: file, config });
    for (const reference of config.references ?? []) {
      pending.add(tsconfigAt(path.resolve(path.dirname(file), reference.path)));
    }
  }
  return tree;
}

/** Maps a specifier to the places that `paths` and `baseUrl` give it. */
export function pathsMatcher(tsconfig: string): PathsMatcher {
  try {
    const matchers = tsconfigTree(tsconfig).flatMap(
      (node) => library().createPathsMatcher(node) ?? [],
    );
    return (specifier) =>
      matchers.flatMap((match) => match(specifier)).map((file) => path.resolve(file));
  } catch {
    // The tool that is running reports a broken tsconfig in its own words.
    return () => [];
  }
}
