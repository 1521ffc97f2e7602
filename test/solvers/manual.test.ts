import { afterAll, beforeAll, expect, test } from "vitest";
import { ADGEN, ESM_PROJECT, examplesIn, Folder } from "../tooling/support.js";

const { blocks, files } = examplesIn("solvers.md");
const sessions = blocks
  .filter(({ language }) => language === "console")
  .map(({ code }) => code.trim().split("\n"));

const folder = new Folder();
const argumentsOf = (line: string) => line.split(" ").slice(2);

beforeAll(async () => {
  folder.write({ ...ESM_PROJECT, ...files });
  folder.link();
  for (const [generate] of sessions) await folder.output("node", ADGEN, ...argumentsOf(generate));
});
afterAll(() => folder.remove());

test.for(sessions)("docs/solvers.md shows what is printed after %s", async ([, run, ...shown]) => {
  expect(await folder.output("tsx", ...argumentsOf(run))).toBe(shown.join("\n"));
});

test("the examples of docs/solvers.md type-check", async () => {
  expect(await folder.output("tsc", "--noEmit")).toBe("");
});
