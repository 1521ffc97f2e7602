#!/usr/bin/env node
// The `adgen` command: what it does with its arguments, and its exit status.
import path from "node:path";
import { Command, CommanderError, Option } from "commander";
import type { Job } from "../src/files/job.js";
import { isScript, LANGUAGES, readManifest, statOf } from "../src/files/paths.js";
import { printProblems } from "../src/report/render.js";
import { closestName, suggestion } from "../src/report/suggest.js";
import {
  findInputs,
  type Inputs,
  packageAround,
  projectInputs,
} from "../transforms/driver/inputs.js";
import {
  type Flags,
  optionsOf,
  parsePoint,
  parseTolerance,
  targetOption,
  withSelection,
} from "./flags.js";
import { printJson, printText } from "./report.js";
import { exitCodeFor, printOne, runOnce } from "./run.js";

const WRONG_USAGE = 2;

const EXAMPLES = `
Tag a function, and adgen writes its derivatives beside the source:

  /** @differentiable
   *  @wrt p */
  export function loss(p: number[], data: Float64Array): number { … }

Examples:
  adgen                                            every tagged file of this package
  adgen --check                                    fail if an output is out of date
  adgen model.ts                                   write model.ad.ts
  adgen src --watch                                every tagged file under src, on each change
  adgen lib.ts --function f --wrt x --mode grad    for code that has no tags

Options under "adgen" in package.json hold for the command, the plugins and the hook.
Exit status: 0 done, 1 errors in the input, 2 wrong usage.`;

/** A first argument that is no path may be meant as a command. */
function refuseMistypedCommand([first]: readonly string[], command: Command): void {
  if (first === undefined || statOf(first) || isScript(first)) return;
  if (first === "help")
    (command.commands.find((it) => it.name() === command.args[1]) ?? command).help();
  const meant = closestName(first, ["help", ...command.commands.map((it) => it.name())]);
  if (meant)
    command.error(
      `error: \`${first}\` is neither a file nor a command. Did you mean \`${meant}\`?`,
    );
}

function hasSeveralSources({ jobs }: Inputs): boolean {
  return jobs.some(({ source }) => source !== jobs[0].source);
}

async function generateAction(patterns: string[], flags: Flags, command: Command): Promise<void> {
  refuseMistypedCommand(patterns, command);
  const isWholeProject = patterns.length === 0 && flags.project === undefined;
  if (isWholeProject && (flags.function || !packageAround("."))) {
    command.error("error: name a file, a folder or a glob, or give --project");
  }
  const wishes = { options: optionsOf(flags, command), emit: flags.emit, outDir: flags.outDir };
  const find = (): Inputs =>
    isWholeProject ? projectInputs(".", wishes) : findInputs(patterns, wishes);
  const print = flags.json ? printJson : printText;
  if (flags.watch) {
    const { watch } = await import("./watch.js");
    await watch(find, print);
  }
  const inputs = find();
  if (flags.stdout) {
    if (hasSeveralSources(inputs)) command.error("error: --stdout takes one input file");
    process.exitCode = await printOne(inputs, "module");
    return;
  }
  const run = await runOnce(inputs, flags.check ?? false);
  print(run);
  process.exitCode = exitCodeFor(run.problems);
}

async function irAction(file: string, flags: Flags, command: Command): Promise<void> {
  const inputs = findInputs([file], { options: optionsOf(flags, command) });
  if (hasSeveralSources(inputs)) command.error("error: ir takes one input file");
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
  const inputs = findInputs([file], { options: optionsOf(flags, command) });
  const { jobs, problems } = inputs;
  if ((jobs.length === 0 || hasSeveralSources(inputs)) && problems.length === 0)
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
  if (/\.(?:png|jpe?g|gif|webp|pdf|e?ps)$/i.test(output ?? "") && !flags.format)
    command.error("error: --output can be .svg or .dot; convert one of those to other formats");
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
    .argument(
      "[inputs...]",
      "source files, and folders or globs to search for tagged files; default: the whole package",
    );
  withSelection(command)
    .option("--out-dir <folder>", "write there instead of beside each source")
    .addOption(new Option("--emit <language>", "js: write .ad.js and .ad.d.ts").choices(LANGUAGES))
    .option("--standalone", "inline the runtime, so that the output does not import adgen")
    .option("--source-map", "append a source map, so that stack traces lead to the source")
    .option(
      "--checked",
      "note kinks and non-finite derivatives at run time; nothing is shown until the program calls takeDerivativeEvents() or throwOnDerivativeEvents(true) of adgen/runtime",
    )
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
