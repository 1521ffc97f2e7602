import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { isInstalled, PACKAGE_ROOT, statOf } from "./paths.js";

export const MAX_FILE_BYTES: number = 16 * 2 ** 20;

/** What was found at each path: a hash of the content, or one of the words of `Entry`. */
export type Observations = Map<string, string>;

export type Entry =
  | { readonly kind: "file"; readonly bytes: Buffer; readonly hash: string }
  | { readonly kind: "absent" | "folder" | "too large" | "unreadable" };

export function hashOf(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("base64url");
}

function fileEntry(bytes: Buffer): Entry {
  return { kind: "file", bytes, hash: hashOf(bytes) };
}

function readEntry(file: string): Entry {
  const stats = statOf(file);
  if (!stats) return { kind: "absent" };
  if (stats.isDirectory()) return { kind: "folder" };
  if (!stats.isFile()) return { kind: "unreadable" };
  if (stats.size > MAX_FILE_BYTES) return { kind: "too large" };
  try {
    return fileEntry(fs.readFileSync(file));
  } catch {
    return { kind: "unreadable" };
  }
}

/**
 * The file system as one compilation sees it. Each path is read once, so what an output is
 * recorded to depend on is what it was made from, even if a file is saved meanwhile.
 */
export class Disk {
  private readonly entries = new Map<string, Entry>();

  /** Stands `text` in for whatever is at `file`. */
  overlay(file: string, text: string): void {
    const bytes = Buffer.from(text);
    const entry: Entry = bytes.length > MAX_FILE_BYTES ? { kind: "too large" } : fileEntry(bytes);
    this.entries.set(path.resolve(file), entry);
  }

  /** Notes the finding in `seen`, absence included: a file that appears later changes the result. */
  read(file: string, seen?: Observations): Entry {
    const key = path.resolve(file);
    let entry = this.entries.get(key);
    if (!entry) this.entries.set(key, (entry = readEntry(key)));
    seen?.set(key, stateOf(entry));
    return entry;
  }

  stillShows(observations: Iterable<readonly [string, string]>): boolean {
    return [...observations].every(([file, state]) => stateOf(this.read(file)) === state);
  }
}

function stateOf(entry: Entry): string {
  return entry.kind === "file" ? entry.hash : entry.kind;
}

export function holdsFile(state: string): boolean {
  return state !== "absent" && state !== "folder";
}

/** The observed paths that the user may edit: not installed packages, and not adgen itself. */
export function editablePaths(observations: Observations): string[] {
  const adgen = path.join(PACKAGE_ROOT, "src", path.sep);
  return [...observations.keys()].filter(
    (file) => !isInstalled(file + path.sep) && !file.startsWith(adgen),
  );
}
