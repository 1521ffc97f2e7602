// A program for the WebAssembly target, which hosts and bundlers must leave working.
import { examplesIn } from "../tooling/support.js";

/** `report` says how many modules were instantiated, and how far the value is from the function's. */
const MAIN = `import { misfitGrad } from "./fit.ad.js";
import { misfit } from "./fit.js";
const engine = (globalThis as unknown as { WebAssembly: { Instance: object } }).WebAssembly;
let instances = 0;
engine.Instance = new Proxy(engine.Instance, {
  construct: (made, args) => (instances++, Reflect.construct(made as never, args)),
});
const [coefficients, ts] = [50, 500].map((n) => new Float64Array(n).map((_, k) => Math.sin(k))) as [Float64Array, Float64Array];
const error = misfitGrad(coefficients, ts).value - misfit(coefficients, ts);
export const report = \`\${instances} \${error}\`;
`;

export const WASM_FILES = {
  "fit.ts": examplesIn("guides/webassembly.md").files["fit.ts"],
  "fitted.ts": MAIN,
  "main.ts": 'import { report } from "./fitted.js";\nconsole.log(report);\n',
};
