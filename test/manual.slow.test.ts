import path from "node:path";
import { expect, test } from "vitest";
import { ADGEN, DOCS, ESM_PROJECT, examplesIn, PAGES, project } from "./tooling/support.js";

/** The commands of a page that start with `npx` or `node`, each with the lines that it prints. */
const stepsIn = (page: string) =>
  examplesIn(page)
    .blocks.filter(({ language }) => language === "console")
    .flatMap(({ code }) => code.split(/^\$ (?:npx |(?=node ))/m).slice(1))
    .map((step) => step.trim().split("\n"));

test.each(PAGES.filter((page) => stepsIn(page).length > 0))(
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
    const needsNode = examplesIn(page).text.includes('from "node:');
    expect(await folder.output("tsc", "--noEmit", ...(needsNode ? ["--types", "node"] : []))).toBe(
      "",
    );
    // A picture that the commands draw is the one that the page shows.
    for (const [, picture] of examplesIn(page).text.matchAll(/!\[.*\]\((.*\.svg)\)/g))
      if (folder.has(picture))
        await expect(folder.read(picture)).toMatchFileSnapshot(
          path.join(DOCS, page, "..", picture),
        );
  },
);
