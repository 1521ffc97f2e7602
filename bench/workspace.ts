// Compiles the benchmarks into output/ and runs them on plain Node. A loader such as tsx would
// rewrite the code that is timed, and count towards its memory.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { buildSync, transformSync } from "esbuild";
import { globSync } from "tinyglobby";
import { ADGEN, CHECKOUT } from "../test/tooling/folder.js";

const OUTPUT = path.join(import.meta.dirname, "output");
const SOURCES = ["bench/**/*.ts", "examples/timing.ts", "test/support/{differences,values}.ts"];

const built = (script: string): string => path.join(OUTPUT, "bench", `${script}.js`);

function node(args: readonly string[], input = ""): string {
  return execFileSync(process.execPath, args, {
    cwd: import.meta.dirname,
    encoding: "utf8",
    input,
    stdio: ["pipe", "pipe", "inherit"],
    maxBuffer: Infinity,
  });
}

/** Differentiates the files or folders `files`, named from bench/, and strips the types of every benchmark. */
export function build(files: readonly string[]): void {
  if (files.length > 0) node([ADGEN, ...files]);
  buildSync({
    entryPoints: globSync(SOURCES, { cwd: CHECKOUT, ignore: ["**/node_modules", "bench/output"] }),
    absWorkingDir: CHECKOUT,
    outdir: OUTPUT,
    target: "es2023",
  });
}

/** Puts a module for the `wasm` target beside the built copy of `file`, as `file.wasm.js`. */
export function buildForWasm(file: string): void {
  const text = node([ADGEN, `${file}.ts`, "--target", "wasm", "--stdout"]);
  fs.writeFileSync(built(`${file}.wasm`), transformSync(text, { loader: "ts" }).code);
}

/** Lets the built copy of a folder of bench/ import the packages that are installed in the original. */
export function linkPackages(folder: string): void {
  const link = path.join(OUTPUT, "bench", folder, "node_modules");
  fs.rmSync(link, { force: true });
  fs.symlinkSync(path.join(import.meta.dirname, folder, "node_modules"), link, "junction");
}

/**
 * Runs a built script, which reads `input` and prints its result as JSON. It gets a process of its
 * own, so that its peak memory and V8's feedback are its own.
 */
export function measure<Result>(script: string, args: readonly string[], input?: unknown): Result {
  return JSON.parse(node([built(script), ...args], JSON.stringify(input))) as Result;
}

/** Runs a built script on this process's input and output. */
export function run(script: string): void {
  execFileSync(process.execPath, [built(script)], { stdio: "inherit" });
}
