// `adgen verify`, `adgen graph` and `--checked` as a user runs them.
import { expect, test } from "vitest";
import { ADGEN, ESM_PROJECT, project, SQUARE } from "../tooling/support.js";

test("a call of another file's derivative never uses its missing or stale module", async () => {
  const folder = project({
    ...ESM_PROJECT,
    "inner.ts": SQUARE,
    "outer.ts": `import { fGrad } from "./inner.ad.js";
/** @differentiable */
export const g = (x: number): number => x * fGrad(x).grad.x;
`,
    "main.ts": 'import { gGrad } from "./outer.ad.js";\nconsole.log(gGrad(3).grad.x);\n',
  });
  const slope = async () => {
    expect(await folder.output("node", ADGEN, "verify", "outer.ts", "--at", "[3]")).toMatch(/ok/);
    await folder.output("node", ADGEN, "outer.ts");
    return folder.output("tsx", "main.ts");
  };
  expect(await slope()).toBe("12");
  folder.write({ "inner.ts": SQUARE.replace("x * x", "x * x * x") });
  expect(await slope()).toBe("81");
});

const MODEL = `import { cube } from "./cube";
export class Spring {
  constructor(public k: number) {}
  force(x: number): number {
    return this.k * x;
  }
}
/** @differentiable @wrt spring, x */
export function f(spring: Spring, x: Float64Array, power = 1): number {
  return spring.force(x.subarray(1)[0]) * power + cube(x[0]);
}
function hidden(...xs: number[]): number {
  return xs[0] * xs[1];
}
`;
const cube = (factor: number) => `export const cube = (x: number): number => x ** 3;
/** @partialsOf cube */
export const cubePartials = (x: number): number[] => [${factor} * x * x];
`;

test("verify builds typed arguments, and names the entry that a wrong rule spoils", async () => {
  const at = { spring: { k: 2 }, x: [3, 4] };
  const folder = project({ "model.ts": MODEL, "cube.ts": cube(3), "at.json": at });
  const run = () => folder.adgen("verify", "model.ts", "--at", "at.json");
  expect(await run()).toMatchObject({ status: 0, stdout: expect.stringMatching(/ences +ok +3/) });
  folder.write({ "cube.ts": cube(2) });
  expect(await run()).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/differences +wrong +3 +∂return\/∂x\[0\] +18 +27 /),
  });
  const hidden = await folder.adgen("verify", "model.ts", "--function", "hidden", "--at", "[2,3]");
  expect(hidden).toMatchObject({ status: 0, stdout: expect.stringMatching(/ences +ok +2/) });
  expect(folder.has("model.ad.ts")).toBe(false);
});

test.each([
  [["verify", "model.ts", "--at", "[1,"], 2, "neither a file nor JSON"],
  [["verify", "model.ts", "--at", '[{"k":1},[1,"2"]]'], 2, '"x[1]" must be of type number'],
  [["verify", "model.ts", "--at", '{"sprung":1}'], 2, 'no parameter "sprung"'],
  [["graph", "model.ts", "--function", "f,hidden"], 1, "Choose one with --function"],
  [["graph", "model.ts", "-o", "cube.ts"], 2, "must not be the name of a source"],
  [["graph", "absent.ts"], 1, "does not exist"],
])("%j is an error", async (args, status, phrase) => {
  const folder = project({ "model.ts": MODEL, "cube.ts": cube(3) });
  expect(await folder.adgen(...args)).toMatchObject({
    status,
    stderr: expect.stringContaining(phrase),
  });
});

test("a graph has the partials on its edges, and keeps a key as text", async () => {
  const key = JSON.stringify('"]; <b>&amp;\\N');
  const folder = project({
    "model.ts": `/** @differentiable */
export function f(p: { ${key}: number }, y: number): number[] {
  const x = p[${key}];
  return [Math.sin(x) * y, y];
}
`,
  });
  const graph = (...args: string[]) => folder.output("node", ADGEN, "graph", "model.ts", ...args);
  const edges = Array.from((await graph()).matchAll(/-> \w+ \[label=" (.*) "\]/g), (it) => it[1]);
  expect(edges.sort()).toEqual(["cos(x)", "v₁", "y"]);
  expect(await graph("--format", "svg")).toContain(">p.&quot;]; &lt;b&gt;&amp;amp;\\N</text>");
  expect(await graph("--at", `[{${key}: 1}, 2]`)).toContain("3 entries, 2 column colours");
});

test("--checked is recorded, works with the runtime inlined, and leaves no trace once dropped", async () => {
  const folder = project({
    ...ESM_PROJECT,
    "model.ts": SQUARE.replace("x * x", "Math.abs(x)"),
    "main.ts": `import { takeDerivativeEvents } from "adgen/runtime";
import { fGrad } from "./model.ad.js";
fGrad(0);
console.log(takeDerivativeEvents()[0].position);
`,
  });
  const generate = async (...flags: string[]) => {
    await folder.output("node", ADGEN, "model.ts", ...flags);
    return folder.read("model.ad.ts");
  };
  const plain = await generate();
  expect(await generate("--checked", "--standalone")).toContain('"checked":true');
  expect(await folder.output("tsx", "main.ts")).toBe("model.ts:3:10");
  expect(await generate()).toBe(plain);
});
