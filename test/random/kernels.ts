// Programs in the style of numeric kernels: sums over nested counted loops, with work lists. They
// come close to, and often just miss, the conditions under which the reverse sweep is shortened.
import { code, ofSort } from "./code.js";
import type { Code, Part } from "./code.js";
import type { Context, Variable } from "./context.js";

const statement = (part: Part): Part => ofSort("statement", [part, "\n"]);
const nameOf = (c: Context, sort: Variable["sort"], isMutable = false) =>
  c.variable(sort, isMutable)?.name;

/** Every list has at least `n` items, and every counter is below `n`. */
function index(c: Context): string {
  const counters = c.variables.filter(({ sort }) => sort === "int").map(({ name }) => name);
  if (counters.length === 0 || c.chance(8)) return c.oneOf(["0", "n - 1"]);
  return c.chance(65) ? counters.at(-1)! : `${c.chance(25) ? "n - 1 - " : ""}${c.oneOf(counters)}`;
}

function term(c: Context, depth = 2): Part {
  const inner = () => term(c, depth - 1);
  const part = c.choose(
    [6, () => `${nameOf(c, "list")}[${index(c)}]`],
    [3, () => c.oneOf(c.variables.filter((it) => it.sort === "number" && !it.isMutable)).name],
    [c.has("effects") && c.chance(30), () => nameOf(c, "number")!],
    [nameOf(c, "record") !== undefined && 2, () => `${nameOf(c, "record")}.${c.oneOf(["a", "b"])}`],
    [depth > 0 && 10, () => code`${inner()} * ${inner()}`],
    [depth > 0 && 3, () => code`(${inner()} ${c.oneOf(["+", "-"])} ${inner()})`],
    [depth > 0 && 4, () => code`Math.${c.oneOf(["sin", "tanh"])}(${inner()})`],
    [depth > 0 && c.callees.length > 0 && 3, () => call(c)],
  );
  return ofSort("number", part);
}

function call(c: Context): Part {
  const { name, fuel } = c.oneOf(c.callees);
  const written = nameOf(c, "list", true);
  return code`${name}(${fuel ?? 1}, n, ${nameOf(c, "list")!}, ${written!}, ${term(c, 0)})`;
}

function loop(c: Context, body: (inner: Context, counter: string) => Part): Part {
  const i = c.name("i");
  const inner = c.inner({ name: i, sort: "int" });
  inner.loopDepth++;
  const outer = nameOf(c, "int");
  const head = c.choose(
    [12, () => `let ${i} = 0; ${i} < n; ${i}++`],
    [2, () => `let ${i} = 0; ${i} < ${nameOf(c, "list", true)}.length; ${i}++`],
    [outer !== undefined && 3, () => `let ${i} = 0; ${i} < ${outer}; ${i}++`],
    [1, () => `let ${i} = ${outer ?? 1}; ${i} < n; ${i} += ${c.between(1, 2)}`],
    [1, () => `let ${i} = n - 1; ${i} >= 0; ${i}--`],
  );
  const exit = c.chance(6) ? statement(code`if (${term(inner, 0)} > 0.6) break;`) : "";
  return code`for (${head}) {\n${exit}${body(inner, i)}}`;
}

const zeros = (c: Context): string =>
  c.oneOf(["new Float64Array(n)", "new Array<number>(n).fill(0)"]);
const bounded = (c: Context): Part => code`Math.sin(${term(c)})`;
const record = (c: Context): Part => code`{ a: ${bounded(c)}, b: ${term(c, 1)} }`;

function declare(c: Context, sort: Variable["sort"], isMutable: boolean, value: Part): Part {
  const name = c.name("v");
  c.variables.push({ name, sort, isMutable });
  return code`let ${name}${sort === "list" ? ": List" : ""} = ${value};`;
}

function newList(c: Context): Part {
  const inner = c.inner({ name: c.name("i"), sort: "int" });
  const { name: i } = inner.variables.at(-1)!;
  const item = bounded(inner);
  if (c.chance(30))
    return declare(c, "list", true, code`Array.from({ length: n }, (_, ${i}) => ${item})`);
  const made = declare(c, "list", true, zeros(c));
  const { name } = c.variables.at(-1)!;
  return code`${made} for (let ${i} = 0; ${i} < n; ${i}++) ${name}[${i}] ${c.oneOf(["=", "+="])} ${item};`;
}

/** A loop that writes each item, mostly without reading a work list first. */
function refill(c: Context, list: string): Part {
  return loop(c, (inner, i) => {
    const source = inner.inner();
    if (c.chance(85)) {
      source.variables = source.variables.filter((it) => it.sort !== "list" || !it.isMutable);
      source.callees = [];
    }
    return code`${list}[${i}] = ${bounded(source)};\n${c.chance(30) ? statements(inner, 1, 1) : ""}`;
  });
}

/** A sum whose terms have a weight that changes from pass to pass. */
function series(c: Context): Part {
  const start = declare(c, "number", false, "0.9");
  const { name: power } = c.variables.at(-1)!;
  const sum = nameOf(c, "number", true)!;
  const step = c.oneOf(["*= 0.7", "+= n / 8", `= 1 - ${power}`]);
  return code`${start} ${loop(c, (inner) => code`${sum} += ${power} * ${term(inner, 1)}; ${power} ${step};\n`)}`;
}

function statements(c: Context, least: number, most: number): Part {
  const work = () => nameOf(c, "list", true)!;
  const sum = () => nameOf(c, "number", true)!;
  const mayLoop = c.loopDepth < 3;
  const moving = () => nameOf(c, "record", true);
  return c.several(least, most, () =>
    statement(
      c.choose(
        [c.callees.length > 0 && 5, () => code`${sum()} += ${term(c, 0)} * ${call(c)};`],
        [10, () => code`${sum()} ${c.oneOf(["+=", "+=", "-="])} ${term(c)};`],
        [c.has("effects"), () => code`${sum()} = ${bounded(c)};`],
        [1, () => code`${work()}[${index(c)}] ${c.oneOf(["=", "+="])} ${bounded(c)};`],
        [mayLoop && 3, () => refill(c, work())],
        [mayLoop && 8, () => loop(c, (inner) => statements(inner, 1, 3))],
        [mayLoop && 2, () => series(c)],
        [mayLoop && c.has("push") && 3, () => newList(c)],
        [c.has("aliases") && 1, () => `${work()} = ${work()};`],
        [c.has("bulk") && 1, () => `${work()}.fill(0.5);`],
        [2, () => declare(c, "number", true, "0")],
        [2, () => declare(c, "number", false, term(c))],
        [c.has("record") && 2, () => declare(c, "record", true, record(c))],
        [
          moving() !== undefined && 5,
          () => code`${moving()!} = ${c.chance(75) ? record(c) : moving()!};`,
        ],
        [moving() !== undefined && c.has("object"), () => code`${moving()!}.a = ${bounded(c)};`],
        [
          c.has("branches") && 2,
          () => code`if (${term(c, 0)} > 0.2) {\n${statements(c.inner(), 1, 2)}}`,
        ],
      ),
    ),
  );
}

/** The sums in scope, mostly as they are. */
function total(c: Context): Part {
  const sums = c.variables.filter(({ sort, isMutable }) => sort === "number" && isMutable);
  const terms = sums.map(({ name }) =>
    c.choose(
      [8, () => name],
      [2, () => code`${name} * ${term(c, 0)}`],
      [c.has("effects"), () => `Math.sin(${name})`],
    ),
  );
  return code`return (${terms.map((it) => [it, " + "])}${c.chance(15) ? term(c) : "s"}) / 4;`;
}

function helper(top: Context): Part {
  const name = top.name("h");
  const c = top.inner(
    { name: "u", sort: "list" },
    { name: "w", sort: "list", isMutable: true },
    { name: "s", sort: "number" },
  );
  c.loopDepth = 1;
  const start = declare(c, "number", true, "s");
  const isRecursive = c.chance(25);
  if (isRecursive) c.callees.push({ name, parameters: [], fuel: "fuel - 1" });
  const sum = nameOf(c, "number", true)!;
  const body = [statements(c, 0, 1), loop(c, (inner) => code`${sum} += ${term(inner)};\n`)];
  top.callees.push({ name, parameters: [] });
  return ofSort(
    "optional",
    code`function ${name}(fuel: number, n: number, u: List, w: List, s: number): number {
${isRecursive ? "if (fuel < 0) return s * u[0];\n" : ""}${start}\n${body}\n${total(c)}\n}\n`,
  );
}

export function kernel(top: Context, modes: string): Code {
  const helpers = top.chance(60) ? top.several(1, 2, () => helper(top)) : "";
  const c = top.inner({ name: "x", sort: "list" }, { name: "s", sort: "number" });
  const body = [
    c.several(1, 2, () => [declare(c, "list", true, zeros(c)), "\n"]),
    declare(c, "number", true, "0"),
    c.has("record") ? declare(c, "record", true, record(c)) : "",
    statements(c, 0, 1),
    loop(c, (inner) => [
      inner.variables
        .filter(({ sort, isMutable }) => sort === "list" && isMutable && c.chance(85))
        .map(({ name }) => statement(refill(inner, name))),
      statements(inner, 1, 3),
    ]),
    c.chance(25) ? statements(c, 1, 1) : "",
  ];
  const real = () => c.between(-900_000, 900_000) / 1e6;
  const points = [1, 2, 3].map((n) =>
    ofSort("optional", `{ x: [${c.several(3, 3, real).join(", ")}], s: ${real()}, n: ${n} },\n`),
  );
  return code`type List = number[] | Float64Array;
${helpers}/** @differentiable ${modes}\n * @wrt x, s */
export function f(x: number[], s: number, n: number): number {\n${body}\n${total(c)}\n}
export const points = [\n${points}];\n`;
}
