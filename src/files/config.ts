// The project's configuration: the `adgen` field of the nearest package.json that has one.
import path from "node:path";
import { fileProblem, messageOf, type Problem } from "../report/problem.js";
import { suggestion } from "../report/suggest.js";
import { decode } from "./decode.js";
import { Disk, type Observations } from "./disk.js";
import {
  type BuildOptions,
  type Job,
  MODES,
  type Options,
  type Selection,
  TARGETS,
} from "./job.js";
import { foldersAbove, isFile, type Language, LANGUAGES, tsconfigAt } from "./paths.js";

/** Paths are as the user wrote them, from the folder of package.json. */
interface Fields extends BuildOptions {
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly outDir?: string;
  readonly emit?: Language;
  readonly rules?: readonly string[];
  readonly select?: Readonly<Record<string, Selection>>;
}

export interface Config extends Fields {
  /** That of package.json. Absent, like every field, where there is no configuration. */
  readonly folder?: string;
  /** With any of these, the fields are absent. */
  readonly problems: readonly Problem[];
}

/** What a value should have been, if it is not that. */
type Check = (value: unknown) => string | undefined;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const aSwitch: Check = (value) => (typeof value === "boolean" ? undefined : "true or false");
const aName: Check = (value) => (typeof value === "string" && value ? undefined : "a string");

function oneOf(choices: readonly string[]): Check {
  const wanted = `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`;
  return (value) => (choices.includes(value as string) ? undefined : wanted);
}

function listOf(check: Check): Check {
  return (value) =>
    Array.isArray(value) && !value.some(check) ? undefined : `a list, each item ${check(null)}`;
}

const SELECTION: Record<keyof Selection, Check> = {
  functions: listOf(aName),
  wrt: listOf(aName),
  modes: listOf(oneOf(MODES)),
};

const FIELDS: Record<keyof Fields, Check> = {
  include: listOf(aName),
  exclude: listOf(aName),
  project: aName,
  outDir: aName,
  emit: oneOf(LANGUAGES),
  standalone: aSwitch,
  sourceMap: aSwitch,
  checked: aSwitch,
  target: oneOf(TARGETS),
  rules: listOf(aName),
  select: (value) => (isRecord(value) ? undefined : "an object, by the paths of sources"),
};

type Fault = [message: string, hint?: string];

function faultsOf(value: unknown, checks: Record<string, Check>, name: string): Fault[] {
  if (!isRecord(value)) return [[`\`${name}\` must be an object.`]];
  return Object.entries(value).flatMap(([key, given]): Fault[] => {
    if (!Object.hasOwn(checks, key)) {
      const hint = suggestion(key, Object.keys(checks), "settings");
      return [[`\`${name}.${key}\` is not a setting.`, hint]];
    }
    const wanted = checks[key](given);
    return wanted ? [[`\`${name}.${key}\` must be ${wanted}.`]] : [];
  });
}

function faultsIn(given: unknown, folder: string): Fault[] {
  const faults = faultsOf(given, FIELDS, "adgen");
  if (faults.length > 0) return faults;
  const { select = {}, rules = [], project } = given as Fields;
  for (const [source, selection] of Object.entries(select)) {
    const name = `adgen.select[${JSON.stringify(source)}]`;
    faults.push(...faultsOf(selection, SELECTION, name));
    if (!selection?.functions?.length) faults.push([`\`${name}\` must name its \`functions\`.`]);
  }
  const projects = project === undefined ? [] : [tsconfigAt(path.resolve(folder, project))];
  for (const [key, files] of Object.entries({ rules, project: projects }))
    for (const file of files.filter((file) => !isFile(path.resolve(folder, file))))
      faults.push([`\`adgen.${key}\` names ${file}, which is not a file.`, "Check the path."]);
  return faults;
}

function configIn(manifest: string, text: string): Config | undefined {
  const folder = path.dirname(manifest);
  let given: unknown;
  try {
    given = (JSON.parse(text) as { adgen?: unknown }).adgen;
  } catch (error) {
    // A broken package.json is other tools' business, unless it hides a configuration.
    if (!/"adgen"\s*:\s*\{/.test(text)) return undefined;
    return { folder, problems: [fileProblem(manifest, `This is not JSON: ${messageOf(error)}`)] };
  }
  if (given === undefined) return undefined;
  const problems = faultsIn(given, folder).map((fault) => fileProblem(manifest, ...fault));
  return problems.length > 0 ? { folder, problems } : { ...(given as Fields), folder, problems };
}

/** The configuration that governs `file`. */
export function configFor(file: string, disk: Disk = new Disk(), seen?: Observations): Config {
  for (const manifest of foldersAbove(file).map((folder) => path.join(folder, "package.json"))) {
    const entry = disk.read(manifest, seen);
    const config = entry.kind === "file" && configIn(manifest, decode(entry.bytes));
    if (config) return config;
  }
  return { problems: [] };
}

/** The absolute form of a path in `config`. */
export function pathIn(config: Config, written: string): string {
  return path.resolve(config.folder ?? ".", written);
}

/** The options that hold where a command, a plugin or a header gives none. */
export function standingOptions(config: Config): BuildOptions {
  const { standalone = false, sourceMap = false, checked = false, target = "script" } = config;
  const project = config.project && tsconfigAt(pathIn(config, config.project));
  return { project, standalone, sourceMap, checked, target };
}

/** `base`, with those of `overrides` that are given. */
export function overridden(base: Options, overrides: Options): Options {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(given) };
}

export function selectionFor(source: string, config: Config): Selection | undefined {
  return Object.entries(config.select ?? {}).find(([name]) => pathIn(config, name) === source)?.[1];
}

/** `job` with all that it leaves open taken from `config`. */
export function configured(job: Job, config: Config): Job {
  const selection = job.options.functions ? undefined : selectionFor(job.source, config);
  const options = overridden({ ...standingOptions(config), ...selection }, job.options);
  return { ...job, options, rules: config.rules?.map((name) => pathIn(config, name)) };
}
