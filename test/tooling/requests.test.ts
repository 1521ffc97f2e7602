import { ts } from "ts-morph";
import { describe, expect, test } from "vitest";
import type { Selection } from "../../src/files/job.js";
import { findRequests } from "../../src/frontend/tags/requests.js";
import { MODES } from "../../src/frontend/tags/modes.js";

const F = "export function f(a: number, b: number, größe: number) { return a; }";

function read(text: string, selection?: Selection) {
  const file = ts.createSourceFile("model.ts", text, ts.ScriptTarget.ESNext, true);
  const { requests, diagnostics } = findRequests(file, selection);
  return {
    requests: requests.map(({ name, modes, wrt }) => ({ name, modes, wrt })),
    diagnostics: diagnostics.map(({ category, message, hint, at }) => {
      return { category, text: `${message} ${hint}`, marked: at && text.slice(at.start, at.end) };
    }),
  };
}

describe("tags", () => {
  test.each([
    "/** @differentiable grad tangent @wrt a, größe */",
    "/**@differentiable grad,tangent\n@wrt a größe*/",
    "/** The loss. @differentiable grad tangent\n * @wrt größe,a - the unknowns\n * @param a first */",
    "/**\n * @differentiable grad\n *   tangent\n * @wrt\n *   a,\n *   größe\n *\n * Some more words.\n */",
    "/**\n\t@differentiable grad tangent\n\tIt is smooth everywhere\n\t@wrt a\n\t@wrt größe\n**/",
    "/** @differentiable grad tangent */\n// A remark.\n/** @wrt a, größe */",
    "/** Write `@wrt b`, or mail a@wrt.example.\n * @differentiable grad tangent grad @wrt a, größe */",
  ])("%j", (comment) => {
    const requests = [{ name: "f", modes: ["grad", "tangent"], wrt: ["a", "größe"] }];
    expect(read(`const x = 1; ${comment}\n${F}`)).toEqual({ requests, diagnostics: [] });
  });

  test.each([
    "export const f = (x: number) => x;",
    "export const f = (function (x: number) { return x; }) satisfies unknown;",
    "export default function f(x: number) { return x; }",
    "function f(x: number) { return x; }\nexport { f };",
    "export function f(x: number): number;\nexport function f(x: number) { return x; }",
  ])("count on %j", (code) => {
    const requests = [{ name: "f", modes: [], wrt: undefined }];
    expect(read(`/** @differentiable */\n${code}`)).toEqual({ requests, diagnostics: [] });
  });

  test("do not count in strings, or in the middle of a remark", () => {
    const text = "const s = `\n/** @differentiable */`, t = '// @wrt x';\n// see @differentiable\n";
    expect(read(text + F)).toEqual({ requests: [], diagnostics: [] });
  });
});

test.each([
  [`// @differentiable\n${F}`, "warning", "@differentiable", "only in a `/** … */` comment"],
  [`/* @differentiable */\n${F}`, "warning", "@differentiable", "only in a `/** … */` comment"],
  ["function g() {\n// @checkpoint 4\nfor (;;); }", "warning", "@checkpoint", "/** @checkpoint */"],
  ["function g() { /** @fixedpoint u */ for (;;); }", "invalid", "@fixedpoint", "`@fixedPoint`?"],
  ["/** @pasive */ function g() {}", "warning", "@pasive", "`@passive`?"],
  [`/** @Differentiable */\n${F}`, "invalid", "@Differentiable", "`@differentiable`?"],
  [`/** @diferentiable */\n${F}`, "invalid", "@diferentiable", "`@differentiable`?"],
  [`/** @differentiable @wtr a */\n${F}`, "invalid", "@wtr", "`@wrt`?"],
  [`/** @differentiable adjont */\n${F}`, "invalid", "adjont", "`adjoint`?"],
  [`/** @differentiable reverse */\n${F}`, "invalid", "reverse", "The modes are `tangent`"],
  [`/** @differentiable @wrt a\n * grösse */\n${F}`, "invalid", "grösse", "not a parameter of `f`"],
  [`/** @differentiable @wrt A */\n${F}`, "invalid", "A", "Did you mean `a`?"],
  [`/** @differentiable @wrt c */\n${F}`, "invalid", "c", "are `a`, `b`, `größe`"],
  [`/** @differentiable @wrt */\n${F}`, "invalid", "@wrt", "names no parameter"],
  [`/** @wrt a */\n${F}`, "invalid", "@wrt", "not tagged `@differentiable`"],
  ["/** @differentiable */ function f(x: number) {}", "invalid", "f", "not exported"],
  ["/** @differentiable */ export const k = 1;", "invalid", "@differentiable", "would be ignored"],
  [
    "/** @differentiable */ export let f = () => 1;",
    "invalid",
    "@differentiable",
    "would be ignored",
  ],
  [
    "/** @differentiable */ export declare function f(): 1;",
    "invalid",
    "@differentiable",
    "with a body",
  ],
  [
    "export function f() { /** @differentiable */ function f() {} }",
    "invalid",
    "@differentiable",
    "top-level",
  ],
  [
    "export function f() { /** @differentiable */ }",
    "invalid",
    "@differentiable",
    "would be ignored",
  ],
  [`${F}\n/** @differentiable */`, "invalid", "@differentiable", "would be ignored"],
  [
    "export const a = { /** @differentiable */ m() {} };",
    "invalid",
    "@differentiable",
    "a method of a top-level class",
  ],
])("%j gets a message", (text, category, marked, phrase) => {
  expect(read(text).diagnostics).toEqual([
    { category, marked, text: expect.stringContaining(phrase) },
  ]);
});

test("every mode is accepted", () => {
  for (const mode of MODES)
    expect(read(`/** @differentiable ${mode} */\n${F}`).requests).toEqual([
      { name: "f", modes: [mode] },
    ]);
});

test("named functions replace the tagged ones, and their own tags are the defaults", () => {
  const text = `/** @differentiable grad @wrt b */\n${F}\nconst loss = (x: number) => x;`;
  expect(read(text, { functions: ["loss"] }).requests).toEqual([{ name: "loss", modes: [] }]);
  expect(read(text, { functions: ["f"], wrt: ["a"] }).requests).toEqual([
    { name: "f", modes: ["grad"], wrt: ["a"] },
  ]);
  expect(read(text, { functions: ["los"] }).diagnostics[0].text).toContain("Did you mean `loss`?");
});
