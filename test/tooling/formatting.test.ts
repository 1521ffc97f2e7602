import * as prettier from "prettier";
import { expect, test } from "vitest";
import { layOut } from "../../src/output/layout.js";

const origin = { file: { path: "model.ts", text: "" }, start: 0, end: 0 };
const generated = (text: string) => text.split("\n").map((line) => ({ text: line, origin }));
const copied = (text: string) => text.split("\n").map((line) => ({ text: line }));

const LINES = [
  ...copied(
    "const text = `\nt1 = (2);\n`;\nconst sum = 1 +\n(t2 * 3);\nconst old = <number>sum;\n",
  ),
  ...generated(`function f(x: number[]): number {
const t1 = (x[0] * (x[10] + 1e-7));
const t2 = (x[3] * (x[27] + 1e-7));

// line 3: y = (x * 2)
let dy12 = (((t1 === 0) || (t2 === 0)) ? 0 : ((t1 * t2) + (Math.atan2(t1, t2) * Math.log1p(0.25))));
let dy34 = (((t2 === 0) || (t1 === 0)) ? 0 : ((t2 * t1) + (Math.atan2(t2, t1) * Math.log1p(0.25))));
for (let i = 0; (i < 4); i++) {
(x as unknown as number[])[i] += (-(dy12 % (dy34 ** 2)));
if ((t1 > 7)) break;
if ((t2 > 8))
throw x[9];
if ((t1 !== 0)) x[1] += (t1 - (t2 - 5));
// line 4: the end of a block
}
return (dy12 + dy34);
}`),
];

test.each<prettier.Options>([
  {},
  { printWidth: 30, semi: false },
  { useTabs: true, tabWidth: 8, endOfLine: "crlf" },
  { printWidth: 200, tabWidth: 3, endOfLine: "cr" },
])("the layout is Prettier's under %o", async (options) => {
  for (const lines of [LINES, [...LINES, ...generated("{\nt1 = (5.0 + 17);\n}")]]) {
    const code = lines.map(({ text }) => text).join("\n");
    const expected = await prettier.format(code, { ...options, parser: "typescript" });
    expect(await layOut(lines, options)).toBe(expected);
  }
});
