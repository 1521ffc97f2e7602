// Reads tsconfig files, without the compiler: a run in which all is fresh must not load that.
import { createRequire } from "node:module";
import path from "node:path";
import type * as GetTsconfig from "get-tsconfig";
import { messageOf } from "../report/problem.js";
import { decode } from "./decode.js";
import { Disk, holdsFile, type Observations } from "./disk.js";
import { tsconfigAt, tsconfigsAbove } from "./paths.js";
import { scriptsUnder } from "./search.js";

/** On demand: every hooked run pays for what this module imports. */
function library(): typeof GetTsconfig {
  return createRequire(import.meta.url)("get-tsconfig") as typeof GetTsconfig;
}

/** The library asks its cache before each look at a file, so this one shows what `extends` leads to. */
class ObservingCache extends Map<string, never> {
  constructor(
    private readonly disk: Disk,
    private readonly seen: Observations,
  ) {
    super();
  }

  override get(key: string): never | undefined {
    const [, call, file] = /^(existsSync|readFileSync):(.*?)(?::utf8)?$/s.exec(key) ?? [];
    const entry = call === undefined ? undefined : this.disk.read(file, this.seen);
    const isRead = call === "readFileSync" && entry?.kind === "file";
    return isRead ? (decode(entry.bytes) as never) : super.get(key);
  }
}

export class Tsconfig {
  readonly folder: string;
  /** With all that it extends. Empty after a `failure`. */
  readonly json: GetTsconfig.TsConfigJsonResolved = {};
  readonly failure?: string;
  readonly observations: Observations = new Map();
  private matcher?: GetTsconfig.FileMatcher;

  constructor(
    readonly file: string,
    disk: Disk,
  ) {
    this.folder = path.dirname(file);
    disk.read(file, this.observations);
    try {
      this.json = library().parseTsconfig(file, new ObservingCache(disk, this.observations));
    } catch (error) {
      this.failure = messageOf(error);
    }
  }

  /** Whether `files` or `include` takes in `source`. */
  lists(source: string): boolean {
    const isCaseSensitive = !["win32", "darwin"].includes(process.platform);
    const tsconfig = { path: this.file, config: this.json };
    this.matcher ??= library().createFilesMatcher(tsconfig, isCaseSensitive);
    return this.matcher(source) !== undefined;
  }

  /** The files and folders in which all that it lists lies. Only `*` and `?` are wildcards. */
  roots(): string[] {
    const { files = [], include = this.json.files ? [] : ["."] } = this.json;
    const bases = include.map((pattern) => pattern.replace(/[^/]*[*?].*/, ""));
    return [...files, ...bases].map((name) => path.resolve(this.folder, name));
  }

  listed(): string[] {
    return [...new Set(this.roots().flatMap(scriptsUnder))].filter((file) => this.lists(file));
  }

  /** The absolute places that `paths` and `baseUrl` give a specifier. */
  placesFor(specifier: string): string[] {
    try {
      const match = library().createPathsMatcher({ path: this.file, config: this.json });
      return match?.(specifier).map((place) => path.resolve(place)) ?? [];
    } catch {
      // Malformed `paths` are for `tsc` to report.
      return [];
    }
  }
}

/** Reads each tsconfig once. */
export class Tsconfigs {
  private readonly known = new Map<string, Tsconfig>();

  constructor(private readonly disk: Disk = new Disk()) {}

  /** The tsconfig `file`, then all that it references. */
  *tree(file: string): Generator<Tsconfig> {
    const pending = new Set([file]);
    for (const next of pending) {
      const tsconfig = this.known.get(next) ?? new Tsconfig(next, this.disk);
      this.known.set(next, tsconfig);
      yield tsconfig;
      for (const reference of tsconfig.json.references ?? [])
        pending.add(tsconfigAt(path.resolve(tsconfig.folder, String(reference?.path))));
    }
  }

  /** `project` or the nearest tsconfig, or else the one of its references that lists `source`. */
  governing(source: string, project?: string, seen?: Observations): Tsconfig | undefined {
    const nearest =
      project ?? tsconfigsAbove(source).find((file) => holdsFile(this.disk.read(file, seen).kind));
    if (nearest === undefined) return undefined;
    for (const tsconfig of this.tree(nearest)) {
      for (const [observed, state] of tsconfig.observations) seen?.set(observed, state);
      if (!tsconfig.failure && tsconfig.lists(source)) return tsconfig;
    }
    return this.known.get(nearest);
  }
}
