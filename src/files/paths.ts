import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/**
 * The folder that holds the running code: `dist`, or the checkout itself under a test runner.
 * The hook's bundle lies as deep in it as this file does.
 */
export const CODE_ROOT: string = path.resolve(fileURLToPath(import.meta.url), "../../..");

/** The folder that holds adgen's `package.json` and the TypeScript sources that it ships. */
export const PACKAGE_ROOT: string = fs.existsSync(path.join(CODE_ROOT, "package.json"))
  ? CODE_ROOT
  : path.dirname(CODE_ROOT);

export function readManifest(): { version: string; description: string } {
  const text = fs.readFileSync(path.join(PACKAGE_ROOT, "package.json"), "utf8");
  return JSON.parse(text) as ReturnType<typeof readManifest>;
}

const SOURCE = /\.(?:([cm])[jt]s|[jt]sx?)$/;

export const LANGUAGES = ["ts", "js"] as const;
export type Language = (typeof LANGUAGES)[number];

/** Matches the path of a generated module, or of its declarations. */
export const OUTPUT: RegExp = /\.ad\.(?:d\.)?([cm]?)[jt]s$/;

export const DECLARATIONS: RegExp = /\.d\.[cm]?ts$/;

/** Matches every way to spell the import of a generated module. */
export const OUTPUT_SPECIFIER: RegExp = /\.ad(?:\.([cm]?)[jt]s)?$/;

export function isScript(file: string): boolean {
  return SOURCE.test(file);
}

/** Whether adgen could take `file` as an input, by its name. */
export function isSource(file: string): boolean {
  return isScript(file) && !DECLARATIONS.test(file) && !OUTPUT_SPECIFIER.test(file);
}

export function isInstalled(file: string): boolean {
  return /[\\/]node_modules[\\/]/.test(file);
}

/** `model.ts` gives `model.ad.ts`; `.mts` and `.cts` keep their module format. */
export function outputPathFor(source: string): string {
  return source.replace(SOURCE, ".ad.$1ts");
}

/** Declarations belong to JavaScript. */
export function languageOf(file: string): Language {
  return /\.[cm]?tsx?$/.test(file) && !DECLARATIONS.test(file) ? "ts" : "js";
}

/** `model.ad.ts` or `model.ad.js`, from either or from `model.ad.d.ts`. */
export function inLanguage(output: string, language: Language): string {
  return output.replace(OUTPUT, `.ad.$1${language}`);
}

/** The files of an output: the module and, for JavaScript, its declarations. */
export function filesOf(output: string): string[] {
  return languageOf(output) === "js" ? [output, output.replace(OUTPUT, ".ad.d.$1ts")] : [output];
}

/** The files that `outputPathFor` maps to `output`, likeliest first. */
export function sourcesFor(output: string): string[] {
  const stem = output.replace(OUTPUT, "");
  const format = OUTPUT.exec(output)?.[1];
  const extensions = format ? [`${format}ts`, `${format}js`] : ["ts", "tsx", "js", "jsx"];
  return extensions.map((extension) => `${stem}.${extension}`);
}

/** The way from `folder` to `file`, with forward slashes on every system. */
export function relativePath(folder: string, file: string): string {
  return path.relative(folder, file).split(path.sep).join("/");
}

export function isInside(file: string, folder: string): boolean {
  return relativePath(folder, file).split("/")[0] !== "..";
}

/** The folders that contain `file`, innermost first. */
export function foldersAbove(file: string): string[] {
  const parent = path.dirname(file);
  return parent === file ? [] : [parent, ...foldersAbove(parent)];
}

/** Not Node's own type, which users of the library may not have installed. */
interface Stats {
  readonly ino: number;
  readonly size: number;
  isFile(): boolean;
  isDirectory(): boolean;
}

export function statOf(file: string): Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    // A file in the place of a folder, or a folder that may not be entered.
    return undefined;
  }
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

/** The tsconfig that `project` names: the file itself, or the one in that folder. */
export function tsconfigAt(project: string): string {
  return statOf(project)?.isDirectory()
    ? path.resolve(project, "tsconfig.json")
    : path.resolve(project);
}

/** The places where the tsconfig of `file` is looked for, in order. */
export function tsconfigsAbove(file: string): string[] {
  return foldersAbove(file).map((folder) => path.join(folder, "tsconfig.json"));
}

/** The innermost folder that holds all of `folders`. */
export function commonFolder(folders: readonly string[]): string {
  const [first = process.cwd(), ...rest] = folders;
  return rest.every((folder) => isInside(folder, first)) || path.dirname(first) === first
    ? first
    : commonFolder([path.dirname(first), ...rest]);
}

/** The innermost folder that holds all of `paths`, which are files or folders. */
export function folderAround(paths: readonly string[]): string {
  return commonFolder(paths.map((it) => (isFile(it) ? path.dirname(it) : it)));
}
