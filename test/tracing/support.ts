// Sources whose functions are traced, whether or not the static route would take them.
import { Disk } from "../../src/files/disk.js";
import { isError } from "../../src/report/problem.js";
import { Compiler } from "../../transforms/driver/compile.js";
import type { Compilation } from "../../transforms/driver/compile.js";
import { trace } from "../../transforms/trace/fallback.js";
import { Batch, outputOf } from "../support/fixtures.js";
import { ESM_PROJECT, Folder } from "../tooling/folder.js";
import type { Files } from "../tooling/folder.js";

export class TracedBatch extends Batch {
  private readonly tracing: Compiler;

  constructor(sources: readonly string[]) {
    super(sources);
    this.tracing = new Compiler(sources.map(jobFor), new Disk());
  }

  override compile(source: string): Promise<Compilation> {
    return this.tracing.run(jobFor(source), async ({ source: program, requests, diagnostics }) => {
      const { lines, diagnostics: found } = await trace(program, requests, requests);
      diagnostics.push(...found);
      return found.some(isError) ? undefined : { code: lines.map(({ text }) => text).join("\n") };
    });
  }
}

const jobFor = (source: string) => ({ source, output: outputOf(source), options: {} });

/** Runs `use` on a project whose `model.ts` is traced. `library` is the text of a package. */
async function inProject<T>(
  use: (batch: Batch, source: string) => Promise<T>,
  model: string,
  library = "",
  files: Files = {},
) {
  const declarations = Array.from(
    library.matchAll(/export (function|const) (\w+)(\(.*?\))?/g),
    ([, kind, name, parameters]) =>
      kind === "const"
        ? `export const ${name}: any;`
        : `export function ${name}${parameters}: number;`,
  );
  const folder = new Folder();
  folder.write({
    ...ESM_PROJECT,
    "node_modules/library/package.json": { name: "library", version: "1.0.0", type: "module" },
    "node_modules/library/index.js": library,
    "node_modules/library/index.d.ts": declarations.join("\n"),
    "model.ts": model,
    ...files,
  });
  folder.link();
  const source = folder.path("model.ts");
  return use(new TracedBatch([source]), source).finally(() => folder.remove());
}

type Sources = [model: string, library?: string, files?: Files];

export const compileTraced = (...sources: Sources) =>
  inProject((batch, source) => batch.compile(source), ...sources);

/** The exports of the model and of its derivatives. */
export async function loadTraced(...sources: Sources) {
  const { original, derived } = await inProject((batch, source) => batch.load(source), ...sources);
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the tests know each export
  return { ...original, ...derived } as Record<string, any>;
}

/** A function of `x` and `y` for each expression, named by its key. */
export const functionsFor = (expressions: Record<string, string>, modes = "grad") =>
  Object.entries(expressions)
    .map(
      ([name, code]) =>
        `/** @differentiable ${modes} */ export function ${name}(x: number, y: number): number { return ${code}; }`,
    )
    .join("\n");
