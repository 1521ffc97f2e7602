#!/usr/bin/env node
// The `adgen` command: its arguments and its exit status.
import path from "node:path";
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { readText } from "../src/files/decode.js";
import type { Job, Options } from "../src/files/header.js";
import { isFile, isScript, readManifest, tsconfigAt } from "../src/files/paths.js";
import { explainMode, isMode } from "../src/frontend/tags/modes.js";
import { type Mode, MODES, type Target, TARGETS } from "../src/frontend/tags/modes.js";
import { messageOf } from "../src/report/problem.js";
import { suggestion } from "../src/report/suggest.js";
import { findInputs } from "./inputs.js";
import { printJson, printProblems, printText } from "./report.js";
import { exitCodeFor, printOne, runOnce } from "./run.js";

interface Flags {
  readonly function?: string[];
  readonly wrt?: string[];
  readonly mode?: Mode[];
  readonly project?: string;
  readonly outDir?: string;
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

const WRONG_USAGE = 2;

const EXAMPLES = `
Tag a function, and adgen writes its derivatives beside the source:

  /** @differentiable
   *  @wrt p */
  export function loss(p: number[], data: Float64Array): number { … }

Examples:
  adgen model.ts                                   write model.ad.ts
  adgen src --watch                                every tagged file under src, on each change
  adgen --project tsconfig.json --check            fail if an output is out of date
  adgen lib.ts --function f --wrt x --mode grad    for code that has no tags

Exit status: 0 done, 1 errors in the input, 2 wrong usage.`;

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
function parsePoint(given: string): unknown {
  const text = isFile(given) ? readText(given) : given;
  try {
    return JSON.parse(text ?? "");
  } catch (error) {
    const what = isFile(given) ? "The file is not JSON" : "It is neither a file nor JSON";
    throw new InvalidArgumentError(`${what}: ${messageOf(error)}.`);
  }
}

function parseTolerance(text: string): number {
  const tolerance = Number(text);
  if (tolerance > 0 && tolerance < 1) return tolerance;
  throw new InvalidArgumentError("It must be a number between 0 and 1.");
}

function withSelection(command: Command, hasModes = true): Command {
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

function targetOption(): Option {
  return new Option("--target <target>", "where loops run; default: script").choices(TARGETS);
}

function optionsOf(flags: Flags, command: Command): Options {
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

async function generateAction(patterns: string[], flags: Flags, command: Command): Promise<void> {
  if (patterns.length === 0 && flags.project === undefined) {
    command.error("error: name a file, a folder or a glob, or give --project");
  }
  const options = optionsOf(flags, command);
  const print = flags.json ? printJson : printText;
  if (flags.watch) {
    const { watch } = await import("./watch.js");
    await watch(() => findInputs(patterns, options, flags.outDir), print);
  }
  const inputs = findInputs(patterns, options, flags.outDir);
  if (flags.stdout) {
    if (inputs.jobs.length > 1) command.error("error: --stdout takes one input file");
    process.exitCode = await printOne(inputs, "module");
    return;
  }
  const run = await runOnce(inputs, flags.check ?? false);
  print(run);
  process.exitCode = exitCodeFor(run.problems);
}

async function irAction(file: string, flags: Flags, command: Command): Promise<void> {
  const inputs = findInputs([file], optionsOf(flags, command));
  if (inputs.jobs.length > 1) command.error("error: ir takes one input file");
  const { PASS_NAMES } = await import("../transforms/driver/compile.js");
  if (flags.after !== undefined && !PASS_NAMES.includes(flags.after)) {
    command.error(
      `error: \`${flags.after}\` is not a pass. ${suggestion(flags.after, PASS_NAMES, "passes")}`,
    );
  }
  process.exitCode = await printOne(inputs, "code list", flags.after);
}

/** The job for the one file that a command looks at; nothing once it has said why there is none. */
function singleJob(file: string, flags: Flags, command: Command): Job | undefined {
  const { jobs, problems } = findInputs([file], optionsOf(flags, command));
  if (jobs.length !== 1 && problems.length === 0)
    command.error(`error: ${command.name()} takes one input file`);
  printProblems(problems);
  process.exitCode = exitCodeFor(problems);
  return jobs[0];
}

async function verifyAction(file: string, flags: Flags, command: Command): Promise<void> {
  const job = singleJob(file, flags, command);
  if (!job) return;
  const { verify } = await import("./inspect/commands.js");
  process.exitCode = await verify(job, flags.at, flags.tolerance);
}

async function graphAction(file: string, flags: Flags, command: Command): Promise<void> {
  const { at, output } = flags;
  const format = flags.format ?? /\.(dot|svg)$/i.exec(output ?? "")?.[1].toLowerCase();
  if (at !== undefined && format === "dot") command.error("error: the picture of --at is SVG only");
  if (output !== undefined && isScript(output))
    command.error("error: --output must not be the name of a source file");
  const job = singleJob(file, flags, command);
  if (!job) return;
  const { graph } = await import("./inspect/commands.js");
  process.exitCode = await graph(job, format === "svg", at, output && path.resolve(output));
}

function createCommand(): Command {
  const { version, description } = readManifest();
  const command = new Command("adgen")
    .description(`${description}.`)
    .version(version)
    .exitOverride()
    .enablePositionalOptions()
    .showHelpAfterError("Run `adgen --help` for the usage.")
    .argument("[inputs...]", "source files, and folders or globs to search for tagged files");
  withSelection(command)
    .option("--out-dir <folder>", "write there instead of beside each source")
    .option("--standalone", "inline the runtime, so that the output does not import adgen")
    .option("--source-map", "append a source map, so that stack traces lead to the source")
    .option("--checked", "report kinks and non-finite derivatives when the code runs")
    .addOption(targetOption())
    .addOption(
      new Option("--stdout", "print the module instead of writing it").conflicts([
        "check",
        "watch",
        "json",
      ]),
    )
    .addOption(
      new Option("--check", "write nothing; fail if an output is missing or out of date").conflicts(
        "watch",
      ),
    )
    .option("-w, --watch", "keep the outputs fresh until interrupted")
    .option("--json", "report results and problems as JSON on standard output")
    .addHelpText("after", EXAMPLES)
    .action(generateAction);
  withSelection(command.command("ir"))
    .description("print the code list of a file")
    .argument("<file>", "a source file")
    .option("--after <pass>", "print it as this pass leaves it")
    .addOption(targetOption())
    .action(irAction);
  const point = "the arguments as JSON, in order or by name, or a file that holds them";
  withSelection(command.command("verify"), false)
    .description("check a function's derivatives at a point")
    .argument("<file>", "a source file, which is run")
    .requiredOption("--at <arguments>", point, parsePoint)
    .option("--tolerance <error>", "the relative error to accept", parseTolerance)
    .action(verifyAction);
  withSelection(command.command("graph"), false)
    .description("draw a function's computational graph, or with --at its Jacobian's sparsity")
    .argument("<file>", "a source file")
    .option("--at <arguments>", point, parsePoint)
    .addOption(
      new Option("--format <format>", "default: by --output, else dot").choices(["dot", "svg"]),
    )
    .option("-o, --output <file>", "write there instead of to standard output")
    .action(graphAction);
  return command;
}

// `adgen model.ts --stdout | head` closes the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await createCommand().parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
}
