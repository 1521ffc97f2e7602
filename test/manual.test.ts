import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { DOCS, examplesIn, PAGES } from "./tooling/support.js";

const anchorsIn = (file: string) =>
  Array.from(fs.readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("the links in %s lead somewhere", (page) => {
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
