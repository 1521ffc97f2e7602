// Random expressions. Every list has at least two entries, and every integer is a natural number.
import { code, commas, ofSort } from "./code.js";
import type { Code, Part, ValueSort } from "./code.js";
import type { Callee, Context, Option } from "./context.js";

const BOUNDED = ["sin", "cos", "tanh", "atan"];

export const constant = (c: Context) =>
  c.oneOf(["0.5", "2", "1", "0", "0.37", "1.3", "(-0.8)", "(-1)"]);
export const number = (c: Context, depth = 2) => expression(c, "number", depth);
export const condition = (c: Context, depth = 1) => expression(c, "boolean", depth);
export const bounded = (c: Context, depth = 1) =>
  code`Math.${c.oneOf(BOUNDED)}(${number(c, depth)})`;
const positive = (c: Context, depth: number) => code`(1.9 + ${bounded(c, depth)})`;

/** A value to keep. Most are bounded, or loops would overflow. */
export const stored = (c: Context, depth = 2) =>
  c.chance(c.loopDepth > 0 ? 60 : 25) ? ofSort("number", bounded(c, depth)) : number(c, depth);

function index(c: Context, list: string): Part {
  const counter = c.variables.findLast(({ counts }) => counts === list)?.name;
  return c.choose(
    [3, () => c.between(0, 1)],
    [1, () => `${list}.length - 1`],
    [3, () => code`${expression(c, "int", 1)} % ${list}.length`],
    [counter !== undefined && 12, () => counter!],
    [counter !== undefined && 2, () => `${list}.length - 1 - ${counter}`],
  );
}

/** A list that can be named twice without computing it twice. */
export function namedList(c: Context, mayBeTyped = false): string | undefined {
  const [list, typed, grid, record, object] = (
    ["list", "typed", "grid", "record", "object"] as const
  ).map((sort) => c.variable(sort)?.name);
  const counted = c.variables.findLast(({ counts }) => counts)?.counts;
  const names = [
    list,
    list,
    mayBeTyped && typed,
    mayBeTyped && counted,
    mayBeTyped && counted,
    grid && `${grid}[${c.between(0, 1)}]`,
    record && `${record}.items`,
    object && `${object}.history`,
  ].filter((name) => typeof name === "string");
  return names.length === 0 ? undefined : c.oneOf(names);
}

/** Somewhere that holds a number; for writing, only where the program's features allow it. */
export function place(c: Context, forWriting: boolean): Part | undefined {
  const [scalar, list] = [c.variable("number", forWriting), namedList(c, true)];
  const [grid, record, object] = [c.variable("grid"), c.variable("record"), c.variable("object")];
  const inMemory = !forWriting || c.has("writes");
  const options: Option[] = [
    [scalar && 5, () => scalar!.name],
    [inMemory && list !== undefined && 5, () => code`${list!}[${index(c, list!)}]`],
    [inMemory && grid && 2, () => code`${grid!.name}[${index(c, grid!.name)}][${c.between(0, 1)}]`],
    [inMemory && record && 2, () => `${record!.name}.${c.oneOf(["a", "b"])}`],
    [inMemory && object && 2, () => `${object!.name}.value`],
  ];
  return options.some(([weight]) => weight) ? c.choose(...options) : undefined;
}

export function assignment(c: Context, target: Part, depth: number): Part {
  return c.choose(
    [4, () => code`${target} = ${stored(c, depth)}`],
    [4, () => code`${target} ${c.oneOf(["+=", "+=", "-="])} ${stored(c, depth)}`],
    [2, () => code`${target} *= ${bounded(c, depth - 1)}`],
    [1, () => code`${target} /= ${positive(c, depth - 1)}`],
    [1, () => c.oneOf([code`${target}++`, code`--${target}`])],
  );
}

export function call(c: Context, { name, parameters, fuel }: Callee, depth: number): Part {
  const args = parameters.map((sort) => expression(c, sort, depth));
  return code`${name}(${commas(fuel ? [fuel, ...args] : args)})`;
}

/** An arrow function of numbers. */
export function callback(c: Context, arity: number, body: (inner: Context) => Part): Part {
  const names = Array.from({ length: arity }, () => c.name("e"));
  const inner = c.inner(...names.map((name) => ({ name, sort: "number" as const })));
  inner.loopDepth++;
  return code`(${names.map((name) => `${name}: number`).join(", ")}) => ${body(inner)}`;
}

function numberOptions(c: Context, depth: number): Option[] {
  const part = () => number(c, depth);
  const list = () => expression(c, "list", depth);
  const [target, scalar, named] = [place(c, true), c.variable("number"), namedList(c)];
  const object = c.variable("object");
  const has = (...features: Parameters<Context["has"]>) => Number(c.has(...features));
  return [
    [10, () => code`(${part()} ${c.oneOf(["+", "-"])} ${part()})`],
    [12, () => code`(${part()} * ${part()})`],
    [2, () => code`(${part()} / ${positive(c, depth)})`],
    [1, () => code`(- ${part()})`],
    [4, () => bounded(c, depth)],
    [1, () => code`Math.${c.oneOf(["exp", "sinh", "expm1"])}(${bounded(c, depth)})`],
    [1, () => code`Math.${c.oneOf(["log", "sqrt", "cbrt"])}(${positive(c, depth)})`],
    [1, () => code`(${part()} ** ${c.between(2, 3)})`],
    [1, () => code`(${positive(c, depth)} ** ${bounded(c, 0)})`],
    [1, () => code`Math.${c.oneOf(["hypot", "atan2"])}(${part()}, ${positive(c, depth)})`],
    [
      2 * has("kinks"),
      () => code`Math.${c.oneOf(["max", "min"])}(${commas(c.several(2, 3, part))})`,
    ],
    [has("kinks"), () => code`Math.${c.oneOf(["abs", "abs", "floor", "sign"])}(${part()})`],
    [has("kinks"), () => code`(${part()} % ${positive(c, 0)})`],
    [scalar && has("branches"), () => code`(${scalar!.name} ${c.oneOf(["||", "&&"])} ${part()})`],
    [target !== undefined && 5 * has("effects"), () => code`(${assignment(c, target!, depth)})`],
    [
      named !== undefined && 2 * has("effects", "pop"),
      () =>
        code`(${named!}.length > 2 ? ${named!}.${c.oneOf(["pop", "pop", "shift"])}()! : ${part()})`,
    ],
    [has("aliases"), () => code`${list()}[${c.between(0, 1)}]`],
    [object && 3, () => code`${object!.name}.${c.chance(50) ? "size" : code`step(${part()})`}`],
    [has("methods", "kinks"), () => code`Math.max(...${list()})`],
    [has("methods"), () => code`${list()}.at(-1)!`],
    [
      3 * has("methods"),
      () => {
        const filter = c.chance(30)
          ? code`.filter(${callback(c, 1, (it) => condition(it, 0))})`
          : "";
        const step = callback(c, 2, (it) => stored(it, depth + 1));
        return code`${list()}${filter}.${c.oneOf(["reduce", "reduce", "reduceRight"])}(${step}, ${part()})`;
      },
    ],
  ];
}

function listOptions(c: Context, depth: number): Option[] {
  const list = () => expression(c, "list", depth);
  const [bulk, methods] = [c.has("bulk"), c.has("methods")];
  return [
    [3, () => code`[${commas(c.several(2, 3, () => number(c, depth)))}]`],
    [2, () => code`new Array<number>(${c.between(2, 4)}).fill(${number(c, depth)})`],
    [bulk && 3, () => code`${list()}.slice(${c.oneOf(["", "-2", "0, 2", "0, 3"])})`],
    [bulk, () => code`[${number(c, depth)}, ...${list()}].slice(0, 4)`],
    [bulk && c.has("typed"), () => code`Array.from(${expression(c, "typed", depth)})`],
    [methods && 3, () => code`${list()}.map(${callback(c, 1, (it) => stored(it, depth + 1))})`],
    [methods, () => code`${list()}.concat(${list()}).slice(1, 5)`],
    [methods, () => code`${list()}.${c.oneOf(["toReversed()", "toSorted((p, q) => p - q)"])}`],
    [methods, () => code`Array.from({ length: 3 }, ${callback(c, 0, (it) => number(it, depth))})`],
  ];
}

function compoundOptions(c: Context, sort: ValueSort, depth: number): Option[] {
  const of = (other: ValueSort) => expression(c, other, depth);
  const counter = c.variable("int", true);
  switch (sort) {
    case "number":
      return numberOptions(c, depth);
    case "list":
      return listOptions(c, depth);
    case "int":
      return [
        [3, () => code`(${of("int")} + ${c.between(1, 2)})`],
        [1, () => code`(${of("int")} ${c.oneOf(["&", "^", ">>", "*"])} ${c.between(1, 3)})`],
        [c.has("kinks"), () => code`Math.floor(${positive(c, depth)})`],
        [counter && c.has("effects"), () => `${counter!.name}++`],
      ];
    case "boolean":
      return [
        [6, () => code`(${of("number")} ${c.oneOf(["<", ">", "<=", ">="])} ${of("number")})`],
        [3, () => code`(${of("boolean")} ${c.oneOf(["&&", "||"])} ${condition(c, depth + 1)})`],
        [1, () => code`!${of("boolean")}`],
        [
          c.has("methods"),
          () => code`${of("list")}.some(${callback(c, 1, (it) => condition(it, 0))})`,
        ],
      ];
    case "typed":
      return [
        [2, () => `new Float64Array(${c.between(2, 5)})`],
        [2, () => code`${c.oneOf(["Float64Array.from", "new Float64Array"])}(${of("list")})`],
        [1, () => code`${of("typed")}.slice(${c.oneOf(["", "-2"])})`],
        [
          c.has("aliases") && 4,
          () => code`${of("typed")}.subarray(${c.oneOf(["0, 2", "-2", "-3"])})`,
        ],
      ];
    case "grid":
      return [
        [3, () => code`[${commas(c.several(2, 3, () => of("list")))}]`],
        [c.has("methods"), () => code`${of("grid")}.map((row) => row.slice())`],
        [c.has("bulk", "aliases"), () => code`${of("grid")}.slice()`],
      ];
    case "record":
      return [
        [3, () => code`({ a: ${of("number")}, b: ${of("number")}, items: ${of("list")} })`],
        [c.has("aliases"), () => code`({ ...${of("record")}, b: ${of("number")} })`],
      ];
    case "object":
      return [[1, () => code`new Cell(${of("number")})`]];
  }
}

function leaf(c: Context, sort: ValueSort): Part {
  const variable = c.variable(sort)?.name;
  const read = () => place(c, false) ?? constant(c);
  const pair = () => code`[${read()}, ${read()}]`;
  switch (sort) {
    case "number":
      return c.choose(
        [12, read],
        [2, () => constant(c)],
        [1, () => code`TABLE[${leaf(c, "int")} % 3]`],
        [1, () => code`(${leaf(c, "int")} / 3)`],
      );
    case "int":
      return variable && c.chance(75) ? variable : c.between(0, 3);
    case "boolean":
      return c.choose(
        [3, () => code`(${read()} ${c.oneOf(["<", ">"])} ${c.oneOf(["0.21", "-0.33", "0.62"])})`],
        [1, () => code`(${leaf(c, "int")} % ${c.between(2, 3)} === ${c.between(0, 1)})`],
        [variable !== undefined && 2, () => variable!],
      );
    case "list":
      return namedList(c) ?? pair();
    case "typed":
      return variable ?? code`Float64Array.of(${read()}, ${read()}, ${read()})`;
    case "grid":
      return variable ?? code`[${pair()}, ${pair()}]`;
    case "record":
      return variable ?? code`({ a: ${read()}, b: ${read()}, items: ${pair()} })`;
    case "object":
      return variable ?? code`new Cell(${read()})`;
  }
}

/** Callbacks and indices start afresh from their own depth, so that alone need not end. */
const MAX_NESTING = 40;

export function expression(c: Context, sort: ValueSort, depth: number): Code {
  const made = expressionWithin(c, sort, ++c.nesting.depth > MAX_NESTING ? 0 : depth);
  c.nesting.depth--;
  return made;
}

function expressionWithin(c: Context, sort: ValueSort, depth: number): Code {
  if (depth <= 0 || c.chance(sort === "number" ? 15 : 30)) return ofSort(sort, leaf(c, sort));
  const callees = c.loopDepth < 2 ? c.callees.filter(({ result }) => result === sort) : [];
  const options = compoundOptions(c, sort, depth - 1);
  const share = sort === "number" ? 3 : 1;
  const part = () => expression(c, sort, depth - 1);
  return ofSort(
    sort,
    c.choose(
      ...options,
      [
        c.has("branches") && share,
        () => code`(${condition(c, depth - 1)} ? ${part()} : ${part()})`,
      ],
      [callees.length > 0 && 4 * share, () => call(c, c.oneOf(callees), depth - 1)],
    ),
  );
}
