import fs from "node:fs";
import path from "node:path";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { ADGEN, CHECKOUT, ESM_PROJECT, examplesIn, project } from "./tooling/support.js";

/** The commands of a page that start with `npx`, each with the lines that it prints. */
const stepsIn = (page: string) =>
  examplesIn(page)
    .blocks.filter(({ language }) => language === "console")
    .flatMap(({ code }) => code.split(/^\$ npx /m).slice(1))
    .map((step) => step.trim().split("\n"));

const DOCS = path.join(CHECKOUT, "docs");
const pages = ["../README.md", ...globSync("**/*.md", { cwd: DOCS }).sort()];

const anchorsIn = (file: string) =>
  Array.from(fs.readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("the links in %s lead somewhere", (page) => {
  const prose = examplesIn(page).text.replace(/^```[^]*?^```$/gm, "");
  const broken = Array.from(prose.matchAll(/\]\(([^\s:)]+)\)/g), ([, link]) => link).filter(
    (link) => {
      const [name, anchor] = link.split("#");
      const file = path.join(DOCS, name ? path.join(path.dirname(page), name) : page);
      return !fs.existsSync(file) || (anchor !== undefined && !anchorsIn(file).includes(anchor));
    },
  );
  expect(broken).toEqual([]);
});

test.each(pages.filter((page) => stepsIn(page).length > 0))(
  "the commands in %s print what it shows, from code that type-checks",
  async (page) => {
    const folder = project({ ...ESM_PROJECT, ...examplesIn(page).files });
    for (const [command, ...printed] of stepsIn(page)) {
      const [tool, ...args] = command.split(" ");
      const [program, ...leading] = tool === "adgen" ? ["node", ADGEN] : [tool];
      const { status, stdout, stderr } = await folder.run(program, [...leading, ...args]);
      expect([status, stdout.trim()], stderr).toEqual([0, printed.join("\n")]);
      expect(stderr).not.toContain("warning");
    }
    expect(await folder.output("tsc", "--noEmit")).toBe("");
  },
);
