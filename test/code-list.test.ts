// What `adgen ir` prints after each pass.
import path from "node:path";
import { expect, test } from "vitest";
import { PASS_NAMES } from "../transforms/pipeline.js";
import { Batch, FIXTURES } from "./support/fixtures.js";

const source = path.join(FIXTURES, "calls/damped-sum.ts");
const batch = new Batch([source]);

test.each(PASS_NAMES)("the code list after %s", async (pass) => {
  const { code, problems } = await batch.codeList(source, pass);
  expect(problems).toEqual([]);
  expect(code).toContain("loop");
  await expect(code).toMatchFileSnapshot(`code-lists/${pass}.txt`);
});
