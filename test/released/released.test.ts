// stored/ holds programs and what adgen 0.1.0 generated for them. Users have such files in their
// repositories, so they must run on today's runtime as they are. Never regenerate or edit them.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import * as runtime from "../../src/runtime/index.js";
import { check } from "../support/check.js";
import { Modules } from "../support/load.js";
import { typeProblems } from "../support/types.js";

const stored = (name = "") => path.join(import.meta.dirname, "stored", name);
const files = fs.readdirSync(stored()).sort();
const names = files.flatMap((file) => /^(.*)\.ad\.ts$/.exec(file)?.[1] ?? []);
const load = (file: string) => new Modules(new Map()).load(stored(file));

test("the stored files are untouched", () => {
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(fs.readFileSync(stored(file)));
  expect(hash.digest("hex").slice(0, 16)).toBe("2de952456e6c9836");
});

test.each(names)("%s.ad.ts gives the right derivatives", (name) => {
  const { f, points, tolerance } = load(`${name}.ts`);
  const wrt = /@wrt (.*) \*\//.exec(fs.readFileSync(stored(`${name}.ts`), "utf8"))?.[1].split(", ");
  const { compared } = check({ f, derived: load(`${name}.ad.ts`), wrt, tolerance }, points);
  expect(compared).toBeGreaterThan(0);
});

test.each(["checked", "standalone"])("%s.ad.ts reports its kink to today's runtime", (name) => {
  runtime.takeDerivativeEvents();
  load(`${name}.ad.ts`).fGrad(0, 4);
  expect(runtime.takeDerivativeEvents()).toMatchObject([
    { kind: "kink", message: "Math.abs at 0" },
  ]);
});

test("the stored files pass the type checker", () => {
  const outputs = names.map((name) => stored(`${name}.ad.ts`));
  expect(typeProblems(stored("tsconfig.json"), outputs, new Map())).toEqual([]);
});

test("the runtime has every export that it was released with", () => {
  const released = `Checkpoints FixedPoint MovingShadows addShadow checkApart checkFactors checkFinite
    checkPrimitives checkShadow checkSharing checkUnchanged clearShadow closeGradient closeTape
    copyShadow hasKeys hessianOf hvpOf jacobianOf joinNodes linearise noteEvent openGradient
    openTape peakTapeSize position refitShadow releaseTape residue rowsOf setTapeLimit
    shadowsOf sparseHessianOf sparseJacobianOf stopGradient takeDerivativeEvents tangentsOf
    throwOnDerivativeEvents verifyDerivatives zerosLike`;
  expect(Object.keys(runtime)).toEqual(expect.arrayContaining(released.split(/\s+/)));
});
