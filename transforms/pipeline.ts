// The compiler from end to end: the list of passes, and the module that their results go into.
import { dirname } from "node:path";
import { Refusal } from "../src/diagnostics.js";
import type { Diagnostic } from "../src/diagnostics.js";
import type { Line } from "../src/emit/line.js";
import { ModuleWriter } from "../src/emit/module.js";
import { Linker } from "../src/frontend/link/linker.js";
import type { SourceProgram } from "../src/frontend/load/source.js";
import { Catalogue } from "../src/frontend/specialise/state/catalogue.js";
import type { Request } from "../src/frontend/tags/request.js";
import { printProgram } from "../src/ir/print.js";
import { verifyProgram } from "../src/ir/verify.js";
import { addExports } from "./modes/modes.js";
import { PASSES, prepare } from "./prepare.js";
import type { Observer } from "./prepare.js";

export type GeneratedLine = Line;

export const PASS_NAMES: readonly string[] = PASSES;

function run(
  source: SourceProgram,
  requests: readonly Request[],
  observe?: Observer,
  checkedIn?: string,
): { lines: Line[]; diagnostics: Diagnostic[] } {
  const linker = new Linker(source);
  const catalogue = new Catalogue(linker);
  const module = new ModuleWriter(
    linker.symbols,
    source.noUncheckedIndexedAccess,
    source.entry.fileName,
  );
  const diagnostics = [...catalogue.directives.diagnostics];
  const after: Observer = (pass, root) => {
    if (pass !== "lower") verifyProgram(root, pass);
    observe?.(pass, root);
  };
  for (const request of requests) {
    try {
      const prepared = prepare(catalogue, request, diagnostics, after);
      if (prepared) addExports(module, prepared, after, checkedIn);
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
  checked = false,
): { lines: GeneratedLine[]; diagnostics: Diagnostic[]; notes: string[] } {
  const checkedIn = checked ? dirname(source.entry.fileName) : undefined;
  return { ...run(source, requests, undefined, checkedIn), notes: [] };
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
