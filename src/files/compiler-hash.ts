// In the hook's bundle, the build replaces this module by its answer.
import fs from "node:fs";
import path from "node:path";
import { hashOf } from "./disk.js";
import { CODE_ROOT, readManifest } from "./paths.js";

let hash: string | undefined;

function codeUnder(folder: string): Buffer[] {
  return fs
    .readdirSync(path.join(CODE_ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((file) => /(?<!\.d)\.[jt]s$/.test(file))
    .sort()
    .map((file) => fs.readFileSync(path.join(CODE_ROOT, folder, file)));
}

/** Installs from two git commits share a version number, so the compiler's own code counts too. */
export function compilerHash(): string {
  hash ??= readManifest().version + hashOf(Buffer.concat(["src", "transforms"].flatMap(codeUnder)));
  return hash;
}
