// Programs about the boundary of what the compiler sees: state in modules and packages, changed by
// top-level code, by other functions, by callbacks and between calls.
import fc from "fast-check";
import { STORES } from "./stores.js";

export interface BoundaryProgram {
  /** By the suffix of their names. The first is the model, and `other` stands for the second's stem. */
  readonly files: Readonly<Record<string, string>>;
  /** The body of a function of the store's `module`, which runs between loading and the call. */
  readonly between: string;
  /** What else has been called before. */
  readonly earlier: "nothing" | "f" | "the derivative";
  readonly point: readonly [number, number];
}

export const OTHER = "OTHER";

export function boundaryProgram(seed: number): BoundaryProgram {
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 64 });
  const pick = <T>(...choices: readonly T[]): T => choices[draws.pop()! % choices.length];

  const store = pick(...STORES);
  const home = pick("model", "model", "file", "package");
  const isExported = pick(true, false) && store.declaration.includes("+");
  const isDirect = (home === "model" || (isExported && home === "file")) && pick(true, true, false);
  const change = () => pick(...store.changes);
  const setUp = pick(
    "",
    "",
    change(),
    `function setUp() { ${change()} }\nsetUp();`,
    pick("", `const { random } = Math;\n${store.write(0, "random()")}`),
  );
  const [leak, leaked] = pick(...(store.leaks ?? [["0", ""]]));
  const [more, between] = pick(
    ["", ""],
    ["", ""],
    [`export function disturb() { ${change()} }`, "module.disturb();"],
    [`export const leak = () => ${leak};`, `const it = module.leak(); ${leaked}`],
    [`export default { held: ${leak} };`, `const it = module.default.held; ${leaked}`],
  );
  const opaque = pick(false, false, false, true);
  const guarded = (code: string) => (opaque ? `try { ${code} } finally { /* opaque */ }` : code);
  const prefix = home === "model" && pick(true, false) ? "" : "export ";
  const helpers = [0, 1].flatMap((k) => [
    `${prefix}function get${k}() { ${guarded(`return ${store.read(k)};`)} }`,
    `${prefix}function put${k}(v = 0) { ${store.write(k, "v")} }`,
  ]);
  const module = [
    store.declaration.replaceAll(/^\+/gm, isExported ? "export " : ""),
    setUp,
    ...(isDirect ? [] : helpers),
    more,
  ].join("\n");

  const read = (k: number) => (isDirect ? store.read(k) : `get${k}()`);
  const write = (k: number, value: string) =>
    isDirect ? store.write(k, value) : `put${k}(${value});`;
  const writes = pick(false, true, true);
  const step = () => {
    const k = pick(0, 1);
    const use = `u = Math.sin(u * ${read(k)}) + y * ${read(1 - k)};`;
    return pick(use, use, "tell(i);", writes ? write(k, pick("x * y", "u", "0.2 * i")) : use);
  };
  const opening = writes && pick(true, true, false) ? write(0, "x") + write(1, "y * y") : "";
  const names = isDirect
    ? [...store.declaration.matchAll(/^\+const (\w+)/gm)].map(([, name]) => name)
    : ["get0", "get1", "put0", "put1"];
  const model = `/** @differentiable grad ${pick("", "jacobian", "hessian")}
 * @wrt x y */
export function f(x: number, y: number, tell: (i: number) => void): number {
  let u = x;
  ${opening}
  ${pick("", "", "/** @checkpoint 2 */")}
  for (let i = 0; i < 4; i++) { ${step()} ${step()} ${step()} }
  return u + x * ${read(0)};
}`;
  const importing = `import { ${names.join(", ")} } from "./${OTHER}.js";\n${model}`;
  const typings = `export function get0(): number; export function get1(): number;
export function put0(v: number): void; export function put1(v: number): void;`;
  const files: Record<string, string> =
    home === "model"
      ? { ".ts": `${module}\n${model}` }
      : home === "file"
        ? { ".ts": importing, "-other.ts": module }
        : { ".ts": importing, "-other.js": module, "-other.d.ts": typings };
  return {
    files,
    between,
    earlier: pick("nothing", "f", "the derivative"),
    point: pick([0.8, 0.6], [0.8, 0.6], [0, 0]),
  };
}
