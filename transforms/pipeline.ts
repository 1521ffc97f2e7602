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
import { PASSES, prepare } from "./passes/prepare.js";
import type { Observer } from "./passes/prepare.js";
import { WasmBackEnd } from "./wasm/back-end.js";
import { readLengthsEarly } from "./wasm/read-lengths-early.js";

export type GeneratedLine = Line;

/** What `adgen ir` can show of the WebAssembly target. */
const WASM_LISTINGS: Record<string, (backEnd: WasmBackEnd) => string> = {
  regions: (backEnd) => backEnd.explanation,
  kernel: (backEnd) => backEnd.listing,
};

export const PASS_NAMES: readonly string[] = [...PASSES, ...Object.keys(WASM_LISTINGS)];

/** Adds to the module after the requests have been met. */
type AddMore = (module: ModuleWriter, linker: Linker) => void;

function run(
  source: SourceProgram,
  requests: readonly Request[],
  observe?: Observer,
  checkedIn?: string,
  addMore?: AddMore,
): { lines: Line[]; diagnostics: Diagnostic[]; backEnds: WasmBackEnd[] } {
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
  const backEnds: WasmBackEnd[] = [];
  for (const request of requests) {
    const backEnd =
      request.target === "wasm"
        ? new WasmBackEnd(module, request.name, checkedIn !== undefined)
        : undefined;
    if (backEnd) backEnds.push(backEnd);
    try {
      const prepared = prepare(catalogue, request, diagnostics, after);
      if (prepared && backEnd) readLengthsEarly(prepared.root);
      if (prepared) addExports(module, prepared, after, checkedIn, backEnd?.offload);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      diagnostics.push(error.diagnostic);
    }
  }
  addMore?.(module, linker);
  const isModule = source.checker.getSymbolAtLocation(source.entry) !== undefined;
  const finished = module.finish(isModule ? source.specifierFor(source.entry) : undefined);
  return {
    lines: finished.lines,
    diagnostics: inOrder([...diagnostics, ...finished.diagnostics]),
    backEnds,
  };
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
  addMore?: AddMore,
): { lines: GeneratedLine[]; diagnostics: Diagnostic[]; notes: string[] } {
  const checkedIn = checked ? dirname(source.entry.fileName) : undefined;
  const { lines, diagnostics, backEnds } = run(source, requests, undefined, checkedIn, addMore);
  return { lines, diagnostics, notes: backEnds.map((backEnd) => backEnd.summary) };
}

export function printCodeList(
  source: SourceProgram,
  requests: readonly Request[],
  pass = "simplify",
): { text: string; diagnostics: Diagnostic[] } {
  const listing = WASM_LISTINGS[pass];
  if (listing) {
    const { diagnostics, backEnds } = run(
      source,
      requests.map((request) => ({ ...request, target: "wasm" })),
    );
    return { text: `${backEnds.map(listing).join("\n\n")}\n`, diagnostics };
  }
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
