import fs from "node:fs";
import path from "node:path";
import { globSync } from "tinyglobby";
import { onTestFinished, vi } from "vitest";
import { CHECKOUT, type Files, Folder } from "./folder.js";

export * from "./folder.js";

/** A project that lasts for one test. */
export function project(files: Files) {
  const folder = new Folder();
  onTestFinished(() => folder.remove());
  folder.write(files);
  folder.link();
  return folder;
}

/** Starts a process that is stopped when the test ends. Its output so far is in the result. */
export function background(folder: Folder, command: string, ...args: string[]) {
  const { child, result, finished } = folder.start(command, args);
  onTestFinished(async () => {
    child.kill();
    await finished;
  });
  return result;
}

export function eventually(assertion: () => unknown) {
  return vi.waitFor(assertion, { timeout: 60_000, interval: 100 });
}

export const DOCS = path.join(CHECKOUT, "docs");
export const PAGES = ["../README.md", ...globSync("**/*.md", { cwd: DOCS }).sort()];

/** The fenced blocks of a page of the manual. A block that opens with `// name` is that file. */
export function examplesIn(page: string) {
  const text = fs.readFileSync(path.join(DOCS, page), "utf8");
  const blocks = Array.from(text.matchAll(/^```(\w+)\n([^]*?)^```$/gm), ([, language, code]) => {
    return { language, code, name: /^\/\/ (\S+)\n/.exec(code)?.[1] };
  });
  const files = Object.fromEntries(
    blocks.flatMap(({ name, code }) =>
      name ? [[name, name.endsWith(".json") ? code.replace(/.*\n/, "") : code]] : [],
    ),
  );
  return { text, blocks, files };
}

/** The files of the recipes for bundlers and runtimes. */
export const RECIPES = Object.assign(
  {},
  ...["integration.md", "guides/bundlers.md", "guides/runtimes.md", "reference/library.md"].map(
    (page) => examplesIn(page).files,
  ),
) as Record<string, string>;

/** An environment that makes a process, or its child, fail on loading the compiler. */
export const WITHOUT_COMPILER = {
  NODE_OPTIONS: `--require ${JSON.stringify(path.join(import.meta.dirname, "forbid-compiler.cjs"))}`,
};
