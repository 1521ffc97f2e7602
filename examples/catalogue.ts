// Finds the examples, and the derivatives that each one needs.
import fs from "node:fs";
import path from "node:path";
import { globSync } from "tinyglobby";

/** A folder examples/FIELD/NAME with a main.ts. */
export interface Example {
  field: string;
  name: string;
  main: string;
  /** What follows the command on the first line of main.ts. */
  summary: string;
}

export function findExamples(): Example[] {
  const files = globSync("*/*/main.ts", { cwd: import.meta.dirname });
  return files.sort().map((file) => {
    const main = path.join(import.meta.dirname, file);
    const [heading] = fs.readFileSync(main, "utf8").split("\n");
    return {
      field: path.dirname(path.dirname(file)),
      name: path.basename(path.dirname(file)),
      main,
      summary: heading.replace(/^\/\/ (`.*?`: )?/, ""),
    };
  });
}

/** The sources whose generated modules `entries` import, directly or not. */
export function sourcesToDifferentiate(...entries: string[]): string[] {
  const reached = new Set(entries);
  const sources = new Set<string>();
  for (const file of reached) {
    const imports = fs.readFileSync(file, "utf8").matchAll(/from "(\..*?)(\.ad)?\.js"/g);
    for (const [, stem, isGenerated] of imports) {
      const source = path.resolve(path.dirname(file), `${stem}.ts`);
      reached.add(source);
      if (isGenerated) sources.add(source);
    }
  }
  return [...sources];
}
