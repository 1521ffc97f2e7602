// The command's flags, and how their values are read.
import { type Command, InvalidArgumentError, Option } from "commander";
import { readText } from "../src/files/decode.js";
import type { Options } from "../src/files/job.js";
import { isFile, type Language, tsconfigAt } from "../src/files/paths.js";
import { explainMode, isMode } from "../src/frontend/tags/modes.js";
import { type Mode, MODES, TARGETS } from "../src/frontend/tags/modes.js";
import type { Target } from "../src/frontend/tags/modes.js";
import { messageOf } from "../src/report/problem.js";

export interface Flags {
  readonly function?: string[];
  readonly wrt?: string[];
  readonly mode?: Mode[];
  readonly project?: string;
  readonly outDir?: string;
  readonly emit?: Language;
  readonly standalone?: boolean;
  readonly sourceMap?: boolean;
  readonly checked?: boolean;
  readonly target?: Target;
  readonly stdout?: boolean;
  readonly check?: boolean;
  readonly watch?: boolean;
  readonly json?: boolean;
  readonly after?: string;
  readonly at?: unknown;
  readonly tolerance?: number;
  readonly format?: "dot" | "svg";
  readonly output?: string;
}

function addNames(list: string, earlier: string[] = []): string[] {
  const names = list.split(/[\s,]+/).filter(Boolean);
  if (names.length === 0) throw new InvalidArgumentError("It names nothing.");
  return [...earlier, ...names];
}

function addModes(list: string, earlier: string[] = []): string[] {
  const modes = addNames(list, earlier);
  const unknown = modes.find((mode) => !isMode(mode));
  if (unknown === undefined) return modes;
  if (isFile(unknown)) throw new InvalidArgumentError("Name the files before --mode.");
  const { message, hint } = explainMode(unknown);
  throw new InvalidArgumentError(`${message} ${hint}`);
}

function parseProject(project: string): string {
  const tsconfig = tsconfigAt(project);
  if (!isFile(tsconfig)) throw new InvalidArgumentError("There is no such tsconfig file.");
  return tsconfig;
}

/** JSON, or the name of a file that holds it. */
export function parsePoint(given: string): unknown {
  const text = isFile(given) ? readText(given) : given;
  try {
    return JSON.parse(text ?? "");
  } catch (error) {
    const what = isFile(given) ? "The file is not JSON" : "It is neither a file nor JSON";
    throw new InvalidArgumentError(`${what}: ${messageOf(error)}.`);
  }
}

export function parseTolerance(text: string): number {
  const tolerance = Number(text);
  if (tolerance > 0 && tolerance < 1) return tolerance;
  throw new InvalidArgumentError("It must be a number between 0 and 1.");
}

export function withSelection(command: Command, hasModes = true): Command {
  command
    .option(
      "--function <names>",
      "differentiate these functions instead of the tagged ones",
      addNames,
    )
    .option("--wrt <names>", "with --function: the independent parameters, as a,b", addNames);
  if (hasModes)
    command.option("--mode <modes...>", `with --function: any of ${MODES.join(", ")}`, addModes);
  return command.option(
    "-p, --project <tsconfig>",
    "the tsconfig to honour; its files are the default inputs",
    parseProject,
  );
}

export function targetOption(): Option {
  return new Option("--target <target>", "where loops run; default: script").choices(TARGETS);
}

export function optionsOf(flags: Flags, command: Command): Options {
  if (!flags.function && (flags.wrt ?? flags.mode)) {
    command.error(
      "error: --wrt and --mode need --function; for a tagged function, put them in its tags",
    );
  }
  const { wrt, project, standalone, sourceMap, checked, target } = flags;
  return {
    functions: flags.function,
    wrt,
    modes: flags.mode,
    project,
    standalone,
    sourceMap,
    checked,
    target,
  };
}
