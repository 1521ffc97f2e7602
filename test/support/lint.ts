import js from "@eslint/js";
import { ESLint } from "eslint";
import path from "node:path";
import tseslint from "typescript-eslint";

/** What the rules that project scaffolds switch on find in `files`. */
export async function lintProblems(files: string[]) {
  const eslint = new ESLint({
    cwd: path.dirname(files[0]),
    overrideConfigFile: true,
    overrideConfig: [js.configs.recommended, ...tseslint.configs.recommended],
  });
  return (await eslint.lintFiles(files)).flatMap(({ filePath, messages }) =>
    messages.map(({ line, message }) => `${path.basename(filePath)}:${line}: ${message}`),
  );
}
