import { expect, test } from "vitest";
import { MAX_NESTING } from "../../src/frontend/lower/lowering.js";
import { MAX_LOAD_SECONDS } from "../../src/frontend/packages/sandbox.js";
import { MAX_CALL_DEPTH, MAX_SPECIALISATIONS } from "../../src/frontend/specialise/instances.js";
import { ESM_PROJECT, examplesIn, project } from "../tooling/support.js";

test.for(["language.md", "packages.md"])("the session in %s prints what it shows", async (page) => {
  const { blocks, files } = examplesIn(page);
  const folder = project({ ...ESM_PROJECT, ...files });
  const { code } = blocks.find(({ language }) => language === "console")!;
  const [generate, run, ...printed] = code.trim().split("\n");
  const { status, stderr } = await folder.adgen(...generate.split(" ").slice(2));
  expect([status, stderr.includes("warning")]).toEqual([0, false]);
  expect(await folder.output("tsx", ...run.split(" ").slice(2))).toBe(printed.join("\n"));
});

test("the manual states the limits", () => {
  const limits = examplesIn("language.md")
    .text.split("## Limits")[1]
    .match(/\d+(?= +\|)/g)!;
  expect(limits.slice(0, 3).map(Number)).toEqual([
    MAX_NESTING,
    MAX_CALL_DEPTH,
    MAX_SPECIALISATIONS,
  ]);
  expect(examplesIn("packages.md").text).toMatch(
    new RegExp(`at most ${MAX_LOAD_SECONDS}\\s+seconds`),
  );
});
