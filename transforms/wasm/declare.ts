// Writes a compiled kernel into the generated module.
import type { ModuleWriter } from "../../src/emit/module.js";
import { quote } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import type { Compiled } from "./compile.js";
import { MAX_LANES } from "./passes/expand-objects.js";

const LINE_LENGTH = 72;

/** Each is a function of its own, so that the engine can put the `Math` function's code into it. */
function mathFunction(hostName: string, item: (index: string) => string): string[] {
  const [name, arity] = hostName.split("/");
  if (!arity) return [];
  const args = Array.from({ length: Number(arity) }, (_, k) =>
    item(k === 0 ? "k" : `k + ${MAX_LANES * k}`),
  );
  const result = name.startsWith("Math.") ? `${name}(${args.join(", ")})` : args.join(` ${name} `);
  return [
    `${quote(hostName)}: (count) => { for (let k = 0; k < count; k++) values[k] = ${result}; },`,
  ];
}

export function kernelLines(
  { signature, hostNames, bytes }: Compiled,
  module: ModuleWriter,
): string[] {
  const item = (index: string): string =>
    `values[${index}]${module.noUncheckedIndexedAccess ? "!" : ""}`;
  const math = hostNames.flatMap((name) => mathFunction(name, item));
  const fields = Object.entries(signature).filter(([, value]) => value !== undefined);
  const code = Buffer.from(bytes)
    .toString("base64")
    .match(new RegExp(`.{1,${LINE_LENGTH}}`, "g"))!;
  return [
    `/* @__PURE__ */ new ${runtimeValue("Kernel")}({`,
    ...fields.map(
      ([name, value]) =>
        `${name}: ${JSON.stringify(value).replace(/[\u2028\u2029]/g, (it) => quote(it).slice(1, -1))},`,
    ),
    ...(math.length > 0 ? ["math: (values) => ({", ...math, "}),"] : []),
    `code: \`\n${code.map((line) => `    ${line}`).join("\n")}\`,`,
    "});",
  ];
}
