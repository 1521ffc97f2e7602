import path from "node:path";
import { isError } from "../../src/report/problem.js";
import type { Callable } from "../support/check.js";
import { Batch, FIXTURES } from "../support/fixtures.js";

export type Exports = Record<string, Callable>;

/** Compiles all the texts at once. `@F` stands for the start of the tagged function `f`. */
export function compileAll(texts: Record<string, string>) {
  const fileOf = (name: string) => path.join(FIXTURES, `${name.replaceAll(/\W+/g, "-")}.ts`);
  const files = new Map(
    Object.entries(texts).map(([name, text]) => [
      fileOf(name),
      text.replace("@F", "\n/** @differentiable grad */\nexport function f"),
    ]),
  );
  const batch = new Batch([...files.keys()], files);
  return {
    async errors(name: string) {
      const { problems } = await batch.compile(fileOf(name));
      return problems.filter(isError).map(({ message }) => message);
    },
    code: (name: string) => batch.code(fileOf(name)),
    async load(name: string) {
      const { original, derived } = await batch.load(fileOf(name));
      return { ...original, ...derived } as Exports;
    },
  };
}
