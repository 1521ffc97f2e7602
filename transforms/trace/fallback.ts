// Tracing as the second route: it takes the functions that the static compiler refuses.
import path from "node:path";
import { Refusal } from "../../src/diagnostics.js";
import type { Diagnostic } from "../../src/diagnostics.js";
import { isInstalled } from "../../src/files/paths.js";
import type { SourceProgram } from "../../src/frontend/load/source.js";
import { spanOf } from "../../src/frontend/syntax/spans.js";
import type { Request } from "../../src/frontend/tags/request.js";
import { positionOf } from "../../src/report/locate.js";
import { isError, messageOf } from "../../src/report/problem.js";
import { isHopeless } from "../../src/tracing/hopeless.js";
import { differentiate } from "../pipeline.js";
import { tracedExports } from "./exports.js";

type GeneratedModule = ReturnType<typeof differentiate>;

const isInPackage = ({ at }: Diagnostic): boolean => at !== undefined && isInstalled(at.file.path);

function startsIn({ declaration }: Request, { at, calls = [] }: Diagnostic): boolean {
  const first = calls[0]?.at ?? at;
  const { file, start, end } = spanOf(declaration);
  return first?.file.path === file.path && first.start >= start && first.end <= end;
}

function noteOn(request: Request, { at, calls = [], message }: Diagnostic): string {
  const places = [...calls.map((call) => call.at), ...(at ? [at] : [])];
  const { file, line } = positionOf(
    places.findLast((it) => !isInstalled(it.file.path)) ?? request.at,
  );
  return `${path.basename(file)}:${line}: \`${request.name}\` is traced, at tens to hundreds of times its own cost, since ${message}.`;
}

const uncheckedWarning = ({ name, at }: Request): Diagnostic => ({
  category: "warning",
  message: `\`${name}\` is traced, so its derivatives report no events`,
  hint: "Use `adgen verify`, which finds kinks from differences.",
  at,
});

/** The module in which `traced` are traced, and the other requests are not. */
export async function trace(
  source: SourceProgram,
  requests: readonly Request[],
  traced: readonly Request[],
  checked = false,
): Promise<GeneratedModule> {
  try {
    const { addTo, warnings } = await tracedExports(source, traced);
    const others = requests.filter((it) => !traced.includes(it));
    const result = differentiate(source, others, checked, addTo);
    const unchecked = checked ? traced.map(uncheckedWarning) : [];
    return { ...result, diagnostics: [...result.diagnostics, ...warnings, ...unchecked] };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { lines: [], diagnostics: [error.diagnostic], notes: [] };
  }
}

/** A package may hold anything, so a fault of the static route in reading one counts as a refusal. */
function differentiateStatically(
  source: SourceProgram,
  requests: readonly Request[],
  checked: boolean,
): GeneratedModule {
  try {
    return differentiate(source, requests, checked);
  } catch (error) {
    if (error instanceof Refusal || source.packages.realm.modules.size === 0) throw error;
    const message = `adgen failed to read a package that it uses (${messageOf(error).split("\n")[0]})`;
    return { lines: [], diagnostics: [{ category: "unsupported", message }], notes: [] };
  }
}

/** Like `differentiate`, but what that cannot take is traced if tracing can help. */
export async function differentiateOrTrace(
  source: SourceProgram,
  requests: readonly Request[],
  checked = false,
): Promise<GeneratedModule> {
  const whole = differentiateStatically(source, requests, checked);
  if (!whole.diagnostics.some(isError)) return whole;
  const refusals = requests.map((request) => {
    const own = whole.diagnostics.filter(
      (it) => isError(it) && (requests.length === 1 || startsIn(request, it)),
    );
    // A refusal that several functions meet is reported once, and some arise only in the whole module.
    return own.length > 0
      ? own
      : differentiateStatically(source, [request], checked).diagnostics.filter(isError);
  });
  const isFinal = (refusal: Diagnostic, request: Request): boolean =>
    refusal.category !== "unsupported" ||
    refusal.isFinal ||
    (refusal.at !== undefined && !isInPackage(refusal) && isHopeless(source, request, refusal.at));
  const final = requests.flatMap((request, k) => refusals[k].filter((it) => isFinal(it, request)));
  // What tracing would get past is no reason to refuse, and nothing in a package is the user's to mend.
  const own = whole.diagnostics.filter(
    (it) => !isInPackage(it) || final.some(({ message }) => message === it.message),
  );
  const traced = requests.filter((_, k) => refusals[k].length > 0);
  if (final.length > 0 || traced.length === 0)
    return { ...whole, diagnostics: own.some(isError) ? own : whole.diagnostics };

  const result = await trace(source, requests, traced, checked);
  const notes = traced.map((request) => noteOn(request, refusals[requests.indexOf(request)][0]));
  // Where both routes refuse the user's own code, the static one knows more of why.
  const errors = result.diagnostics.filter(isError);
  const isExplained =
    errors.every(({ category }) => category === "unsupported") &&
    !whole.diagnostics.some(isInPackage);
  return errors.length > 0 && isExplained
    ? whole
    : { ...result, notes: [...result.notes, ...notes] };
}
