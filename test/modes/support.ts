import path from "node:path";
import { formatProblem } from "../../src/report/render.js";
import { compileString, type Options } from "../../transforms/driver/index.js";
import { FIXTURES, outputOf, STRICT } from "../support/fixtures.js";
import { Modules } from "../support/load.js";
import { typeProblems } from "../support/types.js";

/** The exports of a source and of its generated module, which must type-check. */
export async function compiled(text: string, options: Options = {}) {
  const fileName = path.join(FIXTURES, "model.ts");
  const { code, problems } = await compileString(text, { ...options, fileName });
  if (code === undefined) throw new Error(problems.map((it) => formatProblem(it)).join("\n"));
  const output = outputOf(fileName);
  const texts = new Map([
    [fileName, text],
    [output, code],
  ]);
  const illTyped = typeProblems(STRICT, [output], texts);
  if (illTyped.length > 0) throw new Error(JSON.stringify(illTyped, undefined, 2));
  const modules = new Modules(texts);
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the types are in the text
  return { ...modules.load(fileName), ...modules.load(output) } as Record<string, any>;
}
