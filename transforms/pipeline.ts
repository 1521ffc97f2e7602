// The compiler from end to end: the list of passes, and the module that their results go into.
import { Activity } from "../src/analysis/activity.js";
import { Refusal } from "../src/diagnostics.js";
import type { Diagnostic } from "../src/diagnostics.js";
import type { Line } from "../src/emit/line.js";
import { ModuleWriter } from "../src/emit/module.js";
import { Linker } from "../src/frontend/link/linker.js";
import type { Mode, Request, SourceProgram } from "../src/frontend/source.js";
import { Catalogue } from "../src/frontend/specialise/world.js";
import type { Fn } from "../src/ir/ir.js";
import { printProgram } from "../src/ir/print.js";
import { verifyProgram } from "../src/ir/verify.js";
import { cloneProgram } from "../src/ir/walk.js";
import { reserveTape } from "./adjoint/reserve-tape.js";
import { hoistGlobals } from "./derive/hoist-globals.js";
import { makeAdjointEntry, makeTangentEntry } from "./interface/entries.js";
import {
  adjointDoc,
  entryHeader,
  gradUnit,
  jacobianUnit,
  tangentDoc,
} from "./interface/exports.js";
import { cleanUp } from "./optimise/clean-up.js";
import { PASSES, prepare } from "./prepare.js";
import type { Observer, Prepared } from "./prepare.js";

export type GeneratedLine = Line;

export const PASS_NAMES: readonly string[] = PASSES;

function derive(
  { root: primal, described }: Prepared,
  kind: "tangent" | "adjoint" | "sweeps",
  after: Observer,
): Fn {
  const root = cloneProgram(primal);
  const activity = new Activity(
    root,
    described.args.filter((arg) => arg.hasShadow).map((arg) => arg.position),
  );
  hoistGlobals(root, activity.twins);
  if (kind === "tangent") makeTangentEntry(described, activity);
  else makeAdjointEntry(described, activity, kind === "sweeps");
  cleanUp(root);
  reserveTape(root);
  after(kind === "tangent" ? kind : "adjoint", root);
  return root;
}

function addExports(module: ModuleWriter, prepared: Prepared, after: Observer): void {
  const { described, modes, root } = prepared;
  const { name } = described;
  const result = described.declaredResult ?? module.types.print(root.block.yields[0].type);
  const entry = (
    kind: "tangent" | "adjoint" | "sweeps",
    suffix: string,
    doc: Line[],
    ...leading: string[]
  ): string => {
    const isExported = modes.includes(kind as Mode);
    const spelling = module.declare(name + suffix, isExported);
    const unit = module.emit(
      derive(prepared, kind, after),
      `${isExported ? "export " : ""}function ${spelling}`,
      entryHeader(described, result, ...leading),
    );
    module.add({ ...unit, lines: [...doc, ...unit.lines] });
    return spelling;
  };
  const wantsJacobian = modes.includes("jacobian");
  const tangent =
    modes.includes("tangent") || (wantsJacobian && described.isRepeatable)
      ? entry("tangent", "Tangent", tangentDoc(described))
      : "";
  const adjoint =
    modes.includes("adjoint") || modes.includes("grad")
      ? entry("adjoint", "Adjoint", adjointDoc(described))
      : "";
  if (modes.includes("grad"))
    module.add(gradUnit(described, result, module.declare(`${name}Grad`, true), adjoint));
  if (!wantsJacobian) return;
  const worker = described.isRepeatable
    ? tangent
    : entry("sweeps", "Sweeps", [], "(value: unknown) => boolean");
  module.add(jacobianUnit(described, result, module.declare(`${name}Jacobian`, true), worker));
}

function run(
  source: SourceProgram,
  requests: readonly Request[],
  observe?: Observer,
): { lines: Line[]; diagnostics: Diagnostic[] } {
  const linker = new Linker(source);
  const catalogue = new Catalogue(linker);
  const module = new ModuleWriter(
    linker.symbols,
    source.noUncheckedIndexedAccess,
    source.entry.fileName,
  );
  const diagnostics: Diagnostic[] = [];
  const after: Observer = (pass, root) => {
    if (pass !== "lower") verifyProgram(root, pass);
    observe?.(pass, root);
  };
  for (const request of requests) {
    try {
      const prepared = prepare(catalogue, request, diagnostics, after);
      if (prepared) addExports(module, prepared, after);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      diagnostics.push(error.diagnostic);
    }
  }
  const finished = module.finish();
  return { lines: finished.lines, diagnostics: inOrder([...diagnostics, ...finished.diagnostics]) };
}

/** By position, and each once, though several specialisations may have met it. */
function inOrder(diagnostics: Diagnostic[]): Diagnostic[] {
  const distinct = new Map(
    diagnostics.toReversed().map((it) => [`${it.at?.file.path} ${it.at?.start} ${it.message}`, it]),
  );
  const pathOf = ({ at }: Diagnostic): string => at?.file.path ?? "";
  return [...distinct.values()].sort(
    (a, b) => pathOf(a).localeCompare(pathOf(b), "en") || (a.at?.start ?? 0) - (b.at?.start ?? 0),
  );
}

/** The generated module, without its header and not yet formatted. */
export function differentiate(
  source: SourceProgram,
  requests: readonly Request[],
): { lines: GeneratedLine[]; diagnostics: Diagnostic[] } {
  return run(source, requests);
}

export function printCodeList(
  source: SourceProgram,
  requests: readonly Request[],
  pass = "simplify",
): { text: string; diagnostics: Diagnostic[] } {
  const listings: string[] = [];
  const isDerivative = pass === "tangent" || pass === "adjoint";
  const adjusted = requests.map((request): Request =>
    isDerivative ? { ...request, modes: [pass] } : request,
  );
  const { diagnostics } = run(
    source,
    adjusted,
    (done, root) => done === pass && listings.push(printProgram(root)),
  );
  return { text: `${listings.join("\n\n")}\n`, diagnostics };
}
