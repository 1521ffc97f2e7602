// The exports of the functions that are traced. They have the usual signatures, and call the tracer.
import type { Diagnostic } from "../../src/diagnostics.js";
import { docComment } from "../../src/emit/line.js";
import type { ModuleWriter } from "../../src/emit/module.js";
import { Linker } from "../../src/frontend/link/linker.js";
import type { SourceProgram } from "../../src/frontend/load/source.js";
import { MODES } from "../../src/frontend/tags/modes.js";
import type { Mode } from "../../src/frontend/tags/modes.js";
import type { Request } from "../../src/frontend/tags/request.js";
import { capitalise, propertyText } from "../../src/ir/spelling.js";
import { runtimeType, runtimeValue } from "../../src/ir/symbols.js";
import { tracedProgram } from "../../src/tracing/traced-program.js";
import type { RealLink } from "../../src/tracing/traced-program.js";
import { chooseModes } from "../interface/independent.js";
import { recordType, shadowTypeOf } from "../interface/interface.js";
import type { Interface } from "../interface/interface.js";
import { independentOf, shadowRecordType, wrtOf } from "../interface/signatures.js";
import { Wrapper } from "../interface/wrapper.js";
import { describe } from "./describe.js";
import { partialsModule } from "./partials.js";

interface Form {
  readonly summary: string;
  /** The name and type of the parameter before the function's own. */
  readonly leading?: readonly [name: string, type: string];
  readonly result: string;
}

function formsOf(described: Interface): Record<Mode, Form> {
  const value = described.declaredResult!;
  const independent = independentOf(described);
  const optional = described.args
    .filter((arg) => arg.hasShadow && !arg.isIndependent)
    .map((arg) => `${propertyText(arg.name)}?: ${shadowTypeOf(arg)}; `);
  const d = shadowRecordType({ ...described, args: independent }, value).replace(
    /^\{ /,
    () => `{ ${optional.join("")}`,
  );
  const grad = recordType(independent);
  const sparse = runtimeType("SparseMatrix");
  const record = (...fields: string[]): string =>
    `{ ${[`value: ${value}`, ...fields].join("; ")} }`;
  return {
    tangent: {
      summary: "its derivative along the direction in `d`",
      leading: ["d", d],
      result: value,
    },
    adjoint: { summary: "the weights in `d` carried back", leading: ["d", d], result: value },
    grad: { summary: "its gradient", result: record(`grad: ${grad}`) },
    jacobian: { summary: "its Jacobian", result: record("jacobian: number[][]") },
    tangents: {
      summary: "its derivative along each direction in `ds`",
      leading: ["ds", `readonly ${d}[]`],
      result: value,
    },
    hvp: {
      summary: "its gradient and the product of its Hessian with `v`",
      leading: ["v", grad],
      result: record(`grad: ${grad}`, `hvp: ${grad}`),
    },
    hessian: {
      summary: "its gradient and its Hessian",
      result: record(`grad: ${grad}`, "hessian: number[][]"),
    },
    "sparse-jacobian": {
      summary: "its Jacobian in compressed rows",
      result: record(`jacobian: ${sparse}`),
    },
    "sparse-hessian": {
      summary: "its gradient and its Hessian in compressed rows",
      result: record(`grad: ${grad}`, `hessian: ${sparse}`),
    },
    rounding: {
      summary: "a first-order bound on its rounding error",
      result: record("bound: number"),
    },
  };
}

function addExport(module: ModuleWriter, described: Interface, mode: Mode, call: string): void {
  const { summary, leading, result } = formsOf(described)[mode];
  const suffix = mode.split("-").map(capitalise).join("");
  const wrapper = new Wrapper(described);
  const first = leading && wrapper.local(leading[0]);
  const parameters = [...(leading ? [`${first}: ${leading[1]}`] : []), wrapper.parameters];
  const args = [
    `"${mode.replace(/-./, (it) => it[1].toUpperCase())}"`,
    `[${described.args.map((arg) => wrapper.nameOf(arg)).join(", ")}]`,
    ...(first ? [first] : []),
  ];
  const unit = wrapper.unit(
    docComment(
      `The value of ${described.link} and ${summary}, with respect to ${wrtOf(described)}. It is traced.`,
    ),
    `export function ${module.declare(described.name + suffix, true)}(${parameters.join(", ")}): ${result} {`,
    `return ${call}${args.join(", ")}) as ${result};`,
    "}",
  );
  module.add(unit, true);
}

// eslint-disable-next-line no-control-regex -- these must not stand in the file as they are
const NEEDS_ESCAPE = /[`\\\0-\b\v-\x1f\u2028\u2029]|\$(?=\{)|@(?=ts-)|#(?= source)/g;

const templateOf = (text: string): string =>
  `\`${text.replace(NEEDS_ESCAPE, (it) => (/[`\\$]/.test(it) ? `\\${it}` : `\\u{${it.charCodeAt(0).toString(16)}}`))}\``;

function spell(linker: Linker, link: RealLink): string {
  if ("symbol" in link) return linker.spell(link.symbol) + link.suffix;
  return linker.symbols.add("classes", {
    kind: "import",
    from: link.specifier,
    exported: "*",
    typeOnly: false,
  });
}

const ASSUMPTION =
  "A copy of the traced code that records its arithmetic. It takes all private state to be as it is after loading and after the top-level code of the sources. Each call checks that, by comparing the copy's outputs with the function's own.";

export interface TracedExports {
  readonly addTo: (module: ModuleWriter, linker: Linker) => void;
  readonly warnings: readonly Diagnostic[];
}

/** Bundling is asynchronous and writing a module is not, so the one is done before the other starts. */
export async function tracedExports(
  source: SourceProgram,
  requests: readonly Request[],
): Promise<TracedExports> {
  const names = new Linker(source);
  const functions = requests.map((request) => {
    const described = describe(names, request);
    const parameters = described.args.map(({ name, isIndependent, isRest, isNumber }) => ({
      name,
      isIndependent,
      isRest,
      isNumber,
    }));
    return { request, parameters, returnsNumbers: described.result !== "none" };
  });
  const modes = requests.map((request) => chooseModes(request, describe(names, request)));
  const { script, links, warnings } = await tracedProgram(names, functions, partialsModule());
  const addTo: TracedExports["addTo"] = (module, linker) => {
    const traced = module.declare("traced", false);
    requests.forEach((request, k) => {
      const described = describe(linker, request);
      for (const mode of MODES.filter((it) => modes[k].includes(it)))
        addExport(module, described, mode, `${traced}(${k}, `);
    });
    const real = links.map((link) => spell(linker, link));
    const text = `const ${traced} = ${runtimeValue("tracedProgram")}(() => [${real.join(", ")}], ${templateOf(script)});`;
    module.add({ lines: [...docComment(ASSUMPTION), { text }], locals: new Set() }, false);
  };
  return { addTo, warnings };
}
