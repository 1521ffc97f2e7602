// Gives the fresh text of a generated module. For any other file, it writes the modules that the
// file imports, so that they are there when the imports are resolved.
import type * as Sessions from "../bundler/session.js" with { "resolution-mode": "import" };
import type * as Render from "../../src/report/render.js" with { "resolution-mode": "import" };
import fs = require("node:fs");

interface Context {
  readonly resourcePath: string;
  addDependency(file: string): void;
  emitWarning(warning: Error): void;
}

const { Session } = require("../bundler/session.js") as typeof Sessions;
const { formatProblem } = require("../../src/report/render.js") as typeof Render;
const session = new Session();

export = async function load(this: Context, text: string): Promise<string> {
  const own = await session.load(this.resourcePath);
  const modules = own ? [own] : await session.missingImportsOf(this.resourcePath);
  for (const file of modules.flatMap(({ watchFiles }) => watchFiles)) this.addDependency(file);
  const problems = modules.flatMap((module) => module.problems);
  const messages = problems.map((problem) => formatProblem(problem));
  if (problems.some(({ category }) => category !== "warning"))
    throw new Error(messages.join("\n\n"));
  for (const message of messages) this.emitWarning(new Error(message));
  return own ? fs.readFileSync(own.output, "utf8") : text;
};
