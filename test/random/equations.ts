// Equations x = g(x) that contract whatever their random parts are, solved under `@fixedPoint` or `@implicit`.
import { code, commas, ofSort, TYPES } from "./code.js";
import type { Part } from "./code.js";
import type { Context } from "./context.js";
import { bounded, number } from "./expressions.js";

/** With a rate of at most 0.3, these reach the last digit. */
const PASSES = 36;

/** Makes a random g. It can be evaluated any number of times, so it has no effects. */
function contraction(outer: Context): (x: Part) => Part {
  const c = outer.withoutEffects();
  const [offset, phase] = [bounded(c), number(c, 1)];
  return (x) => code`${offset} + 0.3 * Math.sin(${x} + ${phase})`;
}

/** Declares a variable, and iterates it to a fixed point. */
export function fixedPoint(c: Context): Part {
  const [u, next, k] = [c.name("u"), c.name("next"), c.name("k")];
  const [g, h, start] = [contraction(c), contraction(c), bounded(c, 0)];
  const loop = `/** @fixedPoint ${u} */\nfor (let ${k} = 0; ${k} < ${PASSES}; ${k}++)`;
  const isList = c.chance(55);
  c.variables.push({ name: u, sort: isList ? "list" : "number" });
  const scalars = [
    code`${loop} ${u} = ${g(u)};`,
    code`const ${next} = (v: number): number => ${g("v")};\n${loop} ${u} = ${next}(${u});`,
    code`${loop} { const ${next} = ${g(u)}; if (Math.abs(${next} - ${u}) < 1e-16) break; ${u} = ${next}; }`,
  ];
  // The last item is a boundary value, which no pass changes.
  const [first, second] = [g(`(${u}[1] + ${u}[2])`), h(`${u}[0]`)];
  const lists = [
    code`${loop} { ${u}[0] = ${first}; ${u}[1] = ${second}; }`,
    code`${loop} ${u} = [${first}, ${second}, ${u}[2]];`,
    code`${loop} ${u} = ${u}.map((v: number) => ${g("v")});`,
    code`let ${next} = ${u}.slice();\n${loop} { ${next}[0] = ${first}; ${next}[1] = ${second}; [${u}, ${next}] = [${next}, ${u}]; }`,
  ];
  return isList
    ? code`let ${u}: number[] = [0.2, ${start}, ${start}];\n${c.oneOf(lists)}`
    : code`let ${u}: number = ${start};\n${c.oneOf(scalars)}`;
}

/** A residual and a solver that the rest of the program may call. */
export function implicitHelper(outer: Context): Part {
  const [name, residual] = [outer.name("solve"), outer.name("defect")];
  const sorts = outer.several(1, 3, () => outer.oneOf(["number", "number", "list"] as const));
  const parameters = sorts.map((sort) => ({ name: outer.name("p"), sort }));
  const g = contraction(outer.inner(...parameters));
  const result = outer.oneOf(["number", "list"] as const);
  const isList = result === "list";
  const declared = commas(parameters.map((it) => `${it.name}: ${TYPES[it.sort]}`));
  const passed = commas(parameters.map((it) => it.name));
  const defect = isList ? code`[z[0] - (${g("z[1]")}), z[1] - 0.5 * z[0]]` : code`z - (${g("z")})`;
  const step = isList ? "z = [z[0] - r[0], 0.5 * (z[0] - r[0])]" : "z -= r";
  const type = TYPES[result];
  outer.callees.push({ name, parameters: sorts, result });
  return ofSort(
    "optional",
    code`export const ${residual} = (z: ${type}, ${declared}): ${type} => ${defect};
/** @implicit ${residual} */
export function ${name}(${declared}): ${type} {
let z = ${isList ? "[0, 0]" : "0"};
for (let k = 0; k < ${PASSES}; k++) { const r = ${residual}(z, ${passed}); ${step}; }
return z;
}\n`,
  );
}
