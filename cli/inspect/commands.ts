// `adgen verify` and `adgen graph`. Each returns its exit status.
import type { Job } from "../../src/files/job.js";
import { unwritable, writeAtomically } from "../../src/files/write.js";
import type { Mode } from "../../src/frontend/tags/modes.js";
import { fileProblem, messageOf } from "../../src/report/problem.js";
import { printProblems, shownPath } from "../../src/report/render.js";
import { compressJacobian } from "../../src/runtime/compression.js";
import type { SparseMatrix } from "../../src/runtime/linear/pattern.js";
import { shadowsOf } from "../../src/runtime/shadow.js";
import { verifyDerivatives } from "../../src/runtime/verify.js";
import { graphOf } from "../../transforms/explain/graph.js";
import { independentOf } from "../../transforms/interface/signatures.js";
import { argumentsFrom, BadArguments } from "./arguments.js";
import { sparsityPicture } from "./sparsity-picture.js";
import { Failure, type Subject, subjectOf } from "./subject.js";

type Callable = (...args: unknown[]) => unknown;

const SECOND_ORDER: readonly Mode[] = ["hvp", "hessian", "sparse-hessian"];

async function inspect(job: Job, action: (subject: Subject) => Promise<number>): Promise<number> {
  try {
    const subject = await subjectOf(job);
    printProblems(subject.warnings);
    return await action(subject);
  } catch (error) {
    if (error instanceof BadArguments) {
      process.stderr.write(`error: --at does not fit: ${error.message}\n`);
      return 2;
    }
    const message = `Running the code failed: ${messageOf(error)}`;
    printProblems(error instanceof Failure ? error.problems : [fileProblem(job.source, message)]);
    return 1;
  }
}

/** The arguments by name, and functions that take a rest parameter as one array. */
async function loadAt(
  subject: Subject,
  json: unknown,
  modes: readonly Mode[],
): Promise<{ at: Record<string, unknown>; find: (suffix: string) => Callable | undefined }> {
  const { described } = subject.prepared;
  const { original, derived } = await subject.load(modes);
  const find = (suffix: string): Callable | undefined => {
    const fn = (suffix === "" ? original : derived)[described.name + suffix];
    if (typeof fn !== "function") return undefined;
    const hasRest = described.args.at(-1)?.isRest;
    return (...args) => fn(...(hasRest ? [...args.slice(0, -1), ...(args.at(-1) as [])] : args));
  };
  return { at: argumentsFrom(json, described, original), find };
}

export function verify(job: Job, json: unknown, tolerance?: number): Promise<number> {
  return inspect(job, async (subject) => {
    const { described, modes } = subject.prepared;
    const second = modes.some((mode) => SECOND_ORDER.includes(mode)) ? (["hvp"] as const) : [];
    const { at, find } = await loadAt(subject, json, ["tangent", "adjoint", ...second]);
    const tangent = find("Tangent")!;
    // A method, or a function that is not exported, is run through its tangent.
    const viaTangent: Callable = (...args) => {
      const named = Object.fromEntries(described.args.map(({ name }, k) => [name, args[k]]));
      return tangent(shadowsOf(named, Object.keys(named)), ...args);
    };
    const wrt = independentOf(described).map(({ name }) => name);
    const f = (!subject.isMethod && find("")) || viaTangent;
    const [adjoint, hvp] = [find("Adjoint"), find("Hvp")];
    const { ok, text } = verifyDerivatives({ f, tangent, adjoint, hvp, at, wrt, tolerance });
    process.stdout.write(`${text}\n`);
    return ok ? 0 : 1;
  });
}

async function picture(subject: Subject, isSvg: boolean, json: unknown): Promise<string> {
  const { prepared } = subject;
  if (json !== undefined) {
    const { at, find } = await loadAt(subject, json, ["sparse-jacobian"]);
    const { jacobian } = find("SparseJacobian")!(...Object.values(at)) as {
      jacobian: SparseMatrix;
    };
    return sparsityPicture(prepared.described.name, compressJacobian(jacobian, true));
  }
  const dot = graphOf(prepared);
  if (!isSvg) return dot;
  const { instance } = await import("@viz-js/viz");
  return (await instance()).renderString(dot, { format: "svg" });
}

export function graph(job: Job, isSvg: boolean, json: unknown, output?: string): Promise<number> {
  return inspect(job, async (subject) => {
    const text = await picture(subject, isSvg, json);
    try {
      if (output !== undefined) writeAtomically(output, text);
    } catch (error) {
      throw new Failure([unwritable(output!, "The file", error)]);
    }
    process.stdout.write(output === undefined ? text : `Wrote ${shownPath(output)}\n`);
    return 0;
  });
}
