// Differentiates a call of each function of a package, and compares the result with differences.
import path from "node:path";
import { isError } from "../../src/report/problem.js";
import { check } from "../support/check.js";
import type { Callable } from "../support/check.js";
import { Batch, FIXTURES, outputOf, STRICT } from "../support/fixtures.js";
import { typeProblems } from "../support/types.js";
import type { Values } from "../support/values.js";

export interface Call {
  readonly name: string;
  /** An expression in the parameters. */
  readonly code: string;
  readonly points: readonly Values[];
  readonly tolerance?: number;
}

export interface Sweep {
  readonly right: string[];
  /** By name: what went wrong, and the first message. */
  readonly wrong: Record<string, string>;
  readonly refused: Record<string, string>;
  readonly typeErrors: string[];
}

const CALLS_PER_FILE = 40;

const typeOf = (value: unknown): string =>
  Array.isArray(value) ? `${typeOf(value[0])}[]` : typeof value;

function sourceOf(opening: string, calls: readonly Call[]) {
  const functions = calls.map(({ code, points }, k) => {
    const parameters = Object.entries(points[0]).map(([name, it]) => `${name}: ${typeOf(it)}`);
    return `/** @differentiable tangent adjoint */ export function f${k}(${parameters.join(", ")}) { return ${code}; }`;
  });
  return [opening, ...functions].join("\n");
}

/** `opening` is one line that imports the package. */
export async function sweep(opening: string, calls: readonly Call[]): Promise<Sweep> {
  const found: Sweep = { right: [], wrong: {}, refused: {}, typeErrors: [] };
  const source = path.join(FIXTURES, "swept.ts");
  const run = async (group: readonly Call[]): Promise<void> => {
    const batch = new Batch([source], new Map([[source, sourceOf(opening, group)]]));
    const { code, problems } = await batch.compile(source);
    if (code === undefined) {
      const errors = problems.filter(isError);
      for (const error of errors) {
        const line = [...error.calls, error].find(({ file }) => file === source)?.line ?? 0;
        const call = group.length === 1 ? group[0] : group[line - 2];
        const verdicts = error.category === "internal" ? found.wrong : found.refused;
        if (call) verdicts[call.name] ??= error.message;
      }
      const others = group.filter(({ name }) => !(name in found.refused || name in found.wrong));
      const parts = others.length < group.length ? [others] : group.map((call) => [call]);
      for (const part of parts) if (part.length > 0) await run(part);
      return;
    }
    const texts = new Map([
      [source, sourceOf(opening, group)],
      [outputOf(source), code],
    ]);
    const errors = typeProblems(STRICT, [source, outputOf(source)], texts);
    // An import of a package without typings is an error in the source already.
    const inherited = new Set(
      errors.filter((it) => it.file === source && it.line === opening).map((it) => it.message),
    );
    for (const { line, message } of errors.filter(
      (it) => it.file !== source && !inherited.has(it.message),
    ))
      found.typeErrors.push(`${message} In: ${line}`);
    const { original, derived } = await batch.load(source);
    group.forEach(({ name, points, tolerance }, k) => {
      const own = Object.entries(derived).filter(([key]) => new RegExp(`^f${k}\\D`).test(key));
      const renamed = Object.fromEntries(own.map(([key, it]) => [key.replace(/\d+/, ""), it]));
      try {
        const value = (original[`f${k}`] as Callable)(...Object.values(structuredClone(points[0])));
        if (/null/.test(JSON.stringify(value))) throw new Error("The value is not finite.");
        check({ f: original[`f${k}`] as Callable, derived: renamed, tolerance }, points);
        found.right.push(name);
      } catch (error) {
        found.wrong[name] = (error as Error).message;
      }
    });
  };
  for (let start = 0; start < calls.length; start += CALLS_PER_FILE)
    await run(calls.slice(start, start + CALLS_PER_FILE));
  return found;
}

/** Calls from a table of names and expressions, each with the inputs that it mentions. */
export function callsFrom(table: Record<string, string>, inputs: readonly Values[]): Call[] {
  return Object.entries(table).map(([name, code]) => {
    const isUsed = ([key]: [string, unknown]) =>
      new RegExp(`(?<![^.]\\.|\\w)${key}\\b(?!:)`).test(code);
    const points = inputs.map((it) => Object.fromEntries(Object.entries(it).filter(isUsed)));
    return { name, code, points };
  });
}

/** The same expression for each of the space-separated names, which stand for `#`. */
export const each = (names: string, code: string): Record<string, string> =>
  Object.fromEntries(
    names
      .trim()
      .split(/\s+/)
      .map((name) => [name, code.replaceAll("#", name)]),
  );
