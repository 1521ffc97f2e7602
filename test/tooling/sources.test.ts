// Source files and projects as people have them.
import fs from "node:fs";
import { describe, expect, test, vi } from "vitest";
import {
  compileFile,
  compileString,
  formatProblem,
  generateFiles,
} from "../../transforms/driver/index.js";
import * as pipeline from "../../transforms/pipeline.js";
import { ESM_PROJECT, helper, modelWithHelper, project, SQUARE } from "./support.js";

describe("a file gives the same module", () => {
  const text = `// Größe\n/** @differentiable\n * @wrt θ */\nexport function f(θ: number, k: number): number {\n  return k * θ * θ;\n}\n`;
  const utf16 = (content: string) => Buffer.from(content, "utf16le");
  const [comment, ...code] = text.split(/(?<=\n)/);

  test.each([
    ["with a byte-order mark", `\ufeff${text}`],
    ["with CRLF", text.replaceAll("\n", "\r\n")],
    ["with CR", text.replaceAll("\n", "\r")],
    ["in UTF-16LE", utf16(`\ufeff${text}`)],
    ["in UTF-16BE", utf16(`\ufeff${text}`).swap16()],
    ["in UTF-16 with no mark", utf16(text)],
    [
      "with a Latin-1 comment",
      Buffer.concat([Buffer.from(comment, "latin1"), Buffer.from(code.join(""))]),
    ],
  ])("%s", async (_, content) => {
    const folder = project({ "a/my modèle.ts": text, "b/my modèle.ts": content });
    const expected = await compileFile(folder.path("a/my modèle.ts"));
    expect(expected.code).toContain("θ");
    expect(await compileFile(folder.path("b/my modèle.ts"))).toEqual(expected);
  });
});

test.each([
  [
    "a Latin-1 name",
    Buffer.from("// é\nconst café = 1;", "latin1"),
    "a.ts:2:10: error: This character is neither",
  ],
  [
    "a picture",
    Buffer.from("89504e470d0a1a0a0000000d49484452", "hex"),
    "error: The file is not text",
  ],
])("%s is refused", async (_, content, message) => {
  const { problems } = await compileFile(project({ "a.ts": content }).path("a.ts"));
  expect(problems.map((problem) => formatProblem(problem))).toEqual([
    expect.stringContaining(message),
  ]);
});

test("a file's name stays text in the header and in imports", async () => {
  const name = `it's "a" \u2028 \${b}`;
  const folder = project({ [`${name}.ts`]: SQUARE });
  const generate = async () => (await generateFiles([folder.path(`${name}.ts`)]))[0];
  expect(await generate()).toMatchObject({ status: "written", problems: [] });
  folder.write({ [`${name}.ts`]: SQUARE.replace("x * x", "x * x * x") });
  expect(await generate()).toMatchObject({ status: "written", problems: [] });
});

test.each([
  ["a#b.ts", 'an import cannot hold "#"'],
  ["100%.ts", 'an import cannot hold "%"'],
  ["twin.tsx", '"./twin.js" leads to "twin.ts"'],
  ["a\\b.ts", "has a backslash"],
])("%s is refused where the output must import it", async (name, message) => {
  const text = `export const k = [3];\n${SQUARE.replace("x * x", "k[0] * x")}`;
  const folder = project({ ...ESM_PROJECT, "twin.ts": "", [name]: text });
  const { problems } = await compileFile(folder.path(name));
  expect(problems).toMatchObject([
    { category: "invalid", message: expect.stringContaining(message) },
  ]);
});

test.each([
  [{}, "", "./model.ts"],
  [{ devDependencies: { typescript: "6" } }, "", "./model.js"],
  [{}, 'import "./empty.js";', "./model.js"],
  [{ devDependencies: { typescript: "6" } }, 'import "./empty.ts";', "./model.ts"],
])("with no tsconfig, %j and %j give %s", async (manifest, imports, specifier) => {
  const folder = project({
    "package.json": { type: "module", ...manifest },
    "empty.ts": "",
    "model.ts": `${imports}export const k = [3];\n${SQUARE.replace("x * x", "k[0] * x")}`,
  });
  expect((await compileFile(folder.path("model.ts"))).code).toContain(`from "${specifier}";`);
});

test("`paths` start at the tsconfig that has them, though another extends it", async () => {
  const { "helper.ts": scale, "model.ts": source } = modelWithHelper("");
  const folder = project({
    "tsconfig.json": { extends: "./config/base.json" },
    "config/base.json": { compilerOptions: { target: "es2022", paths: { "@/*": ["./lib/*"] } } },
    "config/lib/helper.ts": scale,
    "model.ts": source.replace("./helper", "@/helper"),
  });
  expect(await compileFile(folder.path("model.ts"))).toMatchObject({
    problems: [],
    code: expect.stringContaining("3 * x"),
  });
});

describe("imported files", () => {
  const compileWith = async (files: object) => {
    const folder = project({ ...ESM_PROJECT, ...modelWithHelper(), ...files });
    return compileFile(folder.path("model.ts"));
  };

  test.each([
    [{ "helper.ts": `${helper(3)}let = ;` }, "helper.ts", 2, "Expression expected"],
    [
      { "helper.ts": " ".repeat(2 ** 24 + 1) },
      "model.ts",
      1,
      "The imported file is larger than the limit",
    ],
    [{ "tsconfig.json": '{\n"compilerOptions": {' }, "tsconfig.json", 2, "expected"],
    [{ "tsconfig.json": { extends: "./none.json" } }, "model.ts", undefined, "none.json"],
  ])("a fault in case %# is reported where it is", async (files, file, line, phrase) => {
    const { code, problems } = await compileWith(files);
    expect([code, problems[0].line, problems[0].category]).toEqual([undefined, line, "invalid"]);
    expect(problems[0].file).toMatch(new RegExp(`/${file}$`));
    expect(problems[0].message).toContain(phrase);
  });

  test.each([
    { ".prettierrc": { tabWidth: "wide" } },
    { "prettier.config.js": 'export { default } from "not-installed";' },
  ])("Prettier settings that cannot be used are a warning: %j", async (files) => {
    const { code, problems } = await compileWith(files);
    expect(code).toBe((await compileWith({})).code);
    expect(problems).toMatchObject([
      { category: "warning", message: expect.stringContaining("Prettier") },
    ]);
  });

  test("type errors, unresolved imports and unknown options are left to other tools", async () => {
    const { code, problems } = await compileWith({
      "helper.ts": `import "./later.ad.js";\nimport "nowhere";\nconst s: string = 1;\n${helper(3)}`,
      "tsconfig.json": {
        compilerOptions: { fromTheFuture: true, lib: ["es5"], strictNullChecks: false },
      },
    });
    expect([problems, code]).toEqual([[], expect.stringContaining("fGrad")]);
  });

  test("an ignored tag in a helper draws a warning", async () => {
    const { problems } = await compileWith({ "helper.ts": `/** @Passive */\n${helper(3)}` });
    expect(problems).toMatchObject([{ category: "warning", line: 1, column: 5 }]);
  });
});

describe("the output fits the project's module settings", () => {
  // The state is exported and may change, so the generated module has to import it.
  const model = (imports = "") => `${imports}export const state = { factor: 3 };
/** @differentiable */
export function f(x: number): number {
  return state.factor * x * x;
}
`;
  const bundler = { module: "esnext", moduleResolution: "bundler" };

  test.each([
    ["module", { module: "node16" }, "model.ts", "", "./model.js"],
    ["commonjs", { module: "node16" }, "model.ts", "", "./model"],
    ["commonjs", { module: "commonjs" }, "model.ts", "", "./model"],
    ["commonjs", { module: "node16" }, "model.mts", "", "./model.mjs"],
    ["module", { module: "node16" }, "model.cts", "", "./model.cjs"],
    ["module", { module: "node16", jsx: "react-jsx" }, "model.tsx", "", "./model.js"],
    ["module", bundler, "model.ts", "", "./model"],
    ["module", bundler, "model.ts", 'import "./empty.js";\n', "./model.js"],
    ["module", { ...bundler, allowImportingTsExtensions: true }, "model.ts", "", "./model.ts"],
  ])("%s %j %s %j", async (type, options, name, imports, specifier) => {
    const strict = {
      strict: true,
      noUnusedLocals: true,
      noEmit: true,
      skipDefaultLibCheck: true,
      types: [],
      lib: ["es2023"],
    };
    const folder = project({
      "package.json": { type },
      "tsconfig.json": { compilerOptions: { ...strict, ...options } },
      "empty.ts": "export {};",
      [name]: model(imports),
    });
    const [{ output }] = await generateFiles([folder.path(name)]);
    expect(fs.readFileSync(output, "utf8")).toContain(`from "${specifier}";`);
    expect(await folder.output("tsc")).toBe("");
    folder.write({
      "main.cjs": `import(${JSON.stringify(output)}).then((m) => console.log((m.default ?? m).fGrad(5).grad.x));`,
    });
    expect(await folder.output("tsx", "main.cjs")).toBe("30");
  });

  test("`paths` of the referenced tsconfig that lists the file", async () => {
    const { "helper.ts": scale, "model.ts": source, "main.ts": main } = modelWithHelper("");
    const folder = project({
      "tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }] },
      "tsconfig.app.json": { compilerOptions: { ...bundler, paths: { "@/*": ["./lib/*"] } } },
      "lib/helper.ts": scale,
      "model.ts": source.replace("./helper", "@/helper"),
      "main.ts": main,
    });
    await generateFiles([folder.path("model.ts")]);
    expect(await folder.output("tsx", "--tsconfig", "tsconfig.app.json", "main.ts")).toBe("30");
  });
});

test("the output is formatted with the project's Prettier settings", async () => {
  const folder = project({
    ".editorconfig": "[*]\nindent_style = tab\n",
    ".prettierrc": {
      semi: false,
      overrides: [{ files: "*.ad.ts", options: { endOfLine: "crlf" } }],
    },
    "model.ts": SQUARE,
  });
  await generateFiles([folder.path("model.ts")]);
  expect(folder.read("model.ad.ts")).toMatch(/\r\n\treturn .*[^;]\r\n/);
  expect((await folder.run("prettier", ["--check", "model.ad.ts"])).status).toBe(0);
});

test("an exception in the compiler fails that file alone, with a stack only on request", async () => {
  const folder = project({ "a.ts": SQUARE, "b.ts": SQUARE });
  const crashOnce = () =>
    vi.spyOn(pipeline, "differentiate").mockImplementationOnce(() => {
      throw new TypeError("boom");
    });
  crashOnce();
  expect(await generateFiles([folder.path("a.ts"), folder.path("b.ts")])).toMatchObject([
    { status: "failed", problems: [{ category: "internal", message: "boom" }] },
    { status: "written" },
  ]);
  crashOnce();
  vi.stubEnv("ADGEN_DEBUG", "1");
  const { problems } = await compileString(SQUARE).finally(() => vi.unstubAllEnvs());
  expect(problems[0].message).toMatch(/^TypeError: boom\n\s+at /);
});

test("a string is compiled as the file of that name would be, and nothing is written", async () => {
  const { "model.ts": text, ...others } = modelWithHelper();
  const folder = project({ ...ESM_PROJECT, ...others });
  const fromString = await compileString(text, { fileName: folder.path("model.ts") });
  expect([folder.has("model.ts"), folder.has("model.ad.ts")]).toEqual([false, false]);
  folder.write({ "model.ts": text, "model.ad.ts": fromString.code! });
  expect(await compileFile(folder.path("model.ts"))).toEqual(fromString);
  expect(await folder.output("tsx", "main.ts")).toBe("30");
  await expect(compileString(text, { wrt: ["x"] })).rejects.toThrow(TypeError);
});

test("a code frame shows only a part of a very long line", async () => {
  const { problems } = await compileString(`${"0;".repeat(50_000)}const = 1;`);
  expect(problems[0].column).toBe(100_007);
  expect(problems[0].frame).toMatch(/^> 1 \| [0;]{73}const = 1;\n {4}\| {80}\^$/);
});
