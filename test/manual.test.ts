import { expect, test } from "vitest";
import { ADGEN, ESM_PROJECT, examplesIn, project } from "./tooling/support.js";

test.each([
  "../README.md",
  "interface.md",
  "long-loops.md",
  "rules.md",
  "one-shot.md",
  "architecture.md",
])("the commands in %s print what it shows, from code that type-checks", async (page) => {
  const { blocks, files } = examplesIn(page);
  const folder = project({ ...ESM_PROJECT, ...files });
  const [session, ...others] = blocks.filter(({ language }) => language === "console");
  expect(others).toEqual([]);
  for (const step of session.code.split(/^\$ npx /m).slice(1)) {
    const [command, ...printed] = step.trim().split("\n");
    const [tool, ...args] = command.split(" ");
    const output = await (tool === "adgen"
      ? folder.output("node", ADGEN, ...args)
      : folder.output(tool, ...args));
    expect(output).toBe(printed.join("\n"));
  }
  expect(await folder.output("tsc", "--noEmit")).toBe("");
});
