// Runs TypeScript modules straight from text, so that a test runs what was just compiled.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { transformSync } from "esbuild";
import * as runtime from "../../src/runtime/index.js";
import type { Values } from "./values.js";

export const ROOT = path.resolve(import.meta.dirname, "../..");

type Body = (module: object, require: (specifier: string) => unknown) => void;
const compiled = new Map<string, { text: string; body: Body }>();

function compile(file: string, text: string): Body {
  if (compiled.get(file)?.text !== text) {
    const { code } = transformSync(text, { loader: "ts", format: "cjs", sourcefile: file });
    const body = vm.compileFunction(`"use strict";${code}`, ["module", "require"], {
      filename: file,
    });
    compiled.set(file, { text, body: body as Body });
  }
  return compiled.get(file)!.body;
}

/** One set of module instances. `texts` stand in for the files of their names. */
export class Modules {
  private readonly loaded = new Map<string, { exports: Values }>();

  constructor(private readonly texts: ReadonlyMap<string, string>) {}

  load(file: string): Values {
    let module = this.loaded.get(file);
    if (!module) {
      this.loaded.set(file, (module = { exports: {} }));
      const text = this.texts.get(file) ?? fs.readFileSync(file, "utf8");
      compile(file, text)(module, (specifier: string) => this.require(specifier, file));
    }
    return module.exports;
  }

  private require(specifier: string, from: string): unknown {
    if (specifier === "adgen/runtime") return runtime;
    if (specifier === "adgen/solvers") return this.load(path.join(ROOT, "src/solvers/index.ts"));
    if (!specifier.startsWith(".")) return createRequire(from)(specifier);
    const target = path.resolve(path.dirname(from), specifier);
    const found = [`${target.replace(/\.js$/, "")}.ts`, target].find(
      (file) => this.texts.has(file) || fs.existsSync(file),
    );
    if (!found) throw new Error(`${from} imports ${specifier}, which does not exist.`);
    return found.includes("node_modules") || (found.endsWith(".js") && !this.texts.has(found))
      ? createRequire(from)(found)
      : this.load(found);
  }
}
