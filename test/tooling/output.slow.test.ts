// --standalone and --source-map.
import { expect, test } from "vitest";
import * as runtime from "../../src/runtime/index.js";
import { inlineRuntime } from "../../src/output/standalone.js";
import { lintProblems } from "../support/lint.js";
import { type Folder, project } from "./support.js";

const STRICTEST = {
  "package.json": { type: "module" },
  "tsconfig.json": {
    compilerOptions: {
      ...{
        strict: true,
        noUnusedLocals: true,
        noUnusedParameters: true,
        noUncheckedIndexedAccess: true,
        exactOptionalPropertyTypes: true,
        noImplicitReturns: true,
        noImplicitOverride: true,
        noFallthroughCasesInSwitch: true,
        noPropertyAccessFromIndexSignature: true,
        erasableSyntaxOnly: true,
        verbatimModuleSyntax: true,
        declaration: true,
      },
      ...{ module: "nodenext", target: "es2023", types: [], skipDefaultLibCheck: true },
    },
  },
};

const PRODUCT = `/** @differentiable */
export function product(x: number[]): number {
  let p = 1;
  for (const factor of x) {
    p *= factor;
    if (factor < 0) throw new RangeError("negative");
  }
  return p;
}
`;

const call = (x: string) => `import { productGrad } from "./model.ad.js";
console.log(JSON.stringify(productGrad(${x}).grad));`;

test("a standalone module compiles and runs where adgen is not installed", async () => {
  const folder = project({ ...STRICTEST, "model.ts": PRODUCT, "main.ts": call("[2, 3, 4]") });
  expect((await folder.adgen("model.ts", "--stdout")).stdout).toContain('from "adgen/runtime"');
  await folder.adgen("model.ts", "--standalone");
  folder.remove("node_modules/adgen");
  expect(await folder.output("tsc")).toBe("");
  expect(await folder.output("node", "main.js")).toBe('{"x":[12,8,6]}');
});

test("every export of the runtime can be inlined, also beside names like the runtime's own", async () => {
  const inline = (name: string, more = "") =>
    inlineRuntime(
      [
        { text: `import { ${name} as wanted } from "adgen/runtime";` },
        { text: `export { wanted };${more}` },
      ],
      true,
    )
      .map(({ text }) => text)
      .join("\n");
  const files = Object.keys(runtime).map((name) => {
    const declared = Array.from(
      inline(name).matchAll(/^ ?(?:function|const|let|class) (\w+)/gm),
      (match) => match[1],
    );
    const rivals = new Set(declared.filter((other) => other !== "wanted"));
    return [
      `${name}.ts`,
      inline(name, [...rivals].map((rival) => `export const ${rival} = "mine";`).join("")),
    ];
  });
  const folder = project({ ...STRICTEST, ...Object.fromEntries(files) });
  expect(files.some(([, text]) => text.includes('"mine"'))).toBe(true);
  folder.remove("node_modules/adgen");
  expect(await folder.output("tsc", "--noEmit")).toBe("");
  expect(await lintProblems(files.map(([name]) => folder.path(name)))).toEqual([]);
});

async function topFrame(folder: Folder, command: string, ...args: string[]) {
  const { stderr } = await folder.run(command, args);
  return /RangeError: negative\n.*\/(.*?:\d+):\d+/.exec(stderr)?.[1] ?? stderr;
}

test.each([[[]], [["--standalone"]]])(
  "with --source-map %j a stack trace leads to the user's line",
  async (flags) => {
    const folder = project({
      ...STRICTEST,
      ".prettierrc": { printWidth: 30, semi: false },
      "model.ts": PRODUCT,
      "main.ts": call("[2, -1]"),
    });
    await folder.adgen("model.ts", ...flags);
    expect(await topFrame(folder, "tsx", "main.ts")).toMatch(/^model\.ad\.ts:/);

    await folder.adgen("model.ts", "--source-map", ...flags);
    expect(await topFrame(folder, "tsx", "main.ts")).toBe("model.ts:6");
    await folder.output("esbuild", "main.ts", "--bundle", "--sourcemap", "--outfile=out.js");
    expect(await topFrame(folder, "node", "--enable-source-maps", "out.js")).toBe("model.ts:6");
  },
);
