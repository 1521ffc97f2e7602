// Random statements. Every loop has a bound that its body cannot touch.
import { code, commas, ofSort, TYPES } from "./code.js";
import type { Part, ValueSort } from "./code.js";
import type { Callee, Context, Option, Variable } from "./context.js";
import { fixedPoint } from "./equations.js";
import {
  assignment,
  bounded,
  call,
  callback,
  condition,
  expression,
  namedList,
  number,
  place,
  stored,
} from "./expressions.js";

const LONGEST_LIST = 6;

export function declaration(c: Context, sort: ValueSort, isMutable: boolean): Part {
  const value = sort === "number" ? stored(c) : expression(c, sort, 2);
  const name = c.name(sort[0]);
  c.variables.push({ name, sort, isMutable });
  return code`${isMutable ? "let" : "const"} ${name}: ${TYPES[sort]} = ${value};`;
}

export const statements = (c: Context, depth: number, least = 1, most = 3): Part[] =>
  c.several(least, most, () => ofSort("statement", [statement(c, depth), "\n"]));

const exit = (c: Context): Part =>
  c.choose(
    [c.exits.length > 0 && 8, () => c.oneOf(c.exits)],
    [3, () => c.leave!(c)],
    [c.has("throws"), () => 'throw new RangeError("out of range");'],
  );

function block(outer: Context, depth: number, exitChance = 0): Part {
  const c = outer.inner();
  const body = statements(c, depth - 1);
  const last = c.has("exits") && c.chance(exitChance) ? ofSort("statement", exit(c)) : "";
  return code`{\n${body}${last}}`;
}

function loop(outer: Context, depth: number): Part {
  const c = outer.inner();
  const [i, label] = [c.name("i"), c.chance(30) ? c.name("loop") : ""];
  c.loopDepth++;
  c.exits.push("break;", "continue;", ...(label ? [`break ${label};`, `continue ${label};`] : []));
  const tag =
    c.has("checkpoints") && c.chance(40)
      ? `/** @checkpoint ${c.oneOf(["", "1", "2", "3"])} */\n`
      : "";
  const start = code`${ofSort("optional", tag)}${label && `${label}: `}`;
  const count = () => (c.chance(50) ? c.between(1, 4) : code`(${expression(outer, "int", 0)} % 4)`);
  const body = (...variables: Variable[]) => block(c.inner(...variables), depth);
  const counter: Variable = { name: i, sort: "int" };
  const list = namedList(c, true);
  // Only a list that is never swapped or shortened can be indexed by its counter as it stands.
  const isSteady = !c.has("pop") && c.variables.some((it) => it.name === list && !it.isMutable);
  const position = { ...counter, counts: isSteady ? list : undefined };
  const grid = c.variable("grid");
  const over = Number(list !== undefined);
  return c.choose(
    [
      3,
      () =>
        code`${start}for (let ${i} = 0; ${i} ${c.oneOf(["<", "<="])} ${count()}; ${i}++) ${body(counter)}`,
    ],
    [
      1,
      () => code`${start}for (let ${i} = ${c.between(0, 2)}; ${i} < 5; ${i} += 2) ${body(counter)}`,
    ],
    [1, () => code`${start}for (let ${i} = ${count()}; ${i} > 0; ${i}--) ${body(counter)}`],
    [
      5 * over,
      () =>
        code`${start}for (let ${i} = ${c.between(0, 1)}; ${i} < ${list!}.length; ${i}++) ${body(position)}`,
    ],
    [
      over,
      () => code`${start}for (let ${i} = ${list!}.length - 1; ${i} >= 0; ${i}--) ${body(position)}`,
    ],
    [
      2 * over,
      () => code`${start}for (const ${i} of ${list!}) ${body({ name: i, sort: "number" })}`,
    ],
    [
      grid && 2,
      () => code`${start}for (const ${i} of ${grid!.name}) ${body({ name: i, sort: "list" })}`,
    ],
    [
      2,
      () => code`let ${i} = 0;\n${start}while (${i}++ < 3 && ${condition(outer)}) ${body(counter)}`,
    ],
    [
      2,
      () =>
        code`let ${i} = 0;\n${start}do ${body(counter)} while (++${i} < 3 && ${condition(outer)});`,
    ],
    [
      1,
      () =>
        code`let ${i} = 0;\n${start}for (;;) {\nif (++${i} > ${count()}) break;\n${body(counter)}}`,
    ],
    [
      1,
      () => {
        const t: Variable = { name: c.name("t"), sort: "number", isMutable: true };
        const update = assignment(c.inner(t), t.name, 1);
        const header = code`let ${i} = 0, ${t.name} = ${number(outer, 1)}; ${i} < 3; ${i}++, ${update}`;
        return code`${start}for (${header}) ${body(counter, t)}`;
      },
    ],
  );
}

function switchStatement(outer: Context, depth: number): Part {
  const c = outer.inner();
  c.exits.push("break;");
  const labels = ["case 0:", "case 1:", "case 2:"].slice(c.between(0, 1));
  if (c.chance(70)) labels.splice(c.between(0, labels.length), 0, "default:");
  const cases = labels.map((label) =>
    ofSort(
      "optional",
      code`${label} ${c.chance(85) ? block(c, depth, 15) : ""}${c.chance(55) ? " break;" : ""}\n`,
    ),
  );
  return code`switch (${expression(outer, "int", 1)} % 4) {\n${cases}}`;
}

function labelledBlock(outer: Context, depth: number): Part {
  const c = outer.inner();
  const label = c.name("part");
  c.exits.push(`break ${label};`, `break ${label};`);
  return code`${label}: ${block(c, depth)}`;
}

/** The parameters, result type and body of a function, and how to call it. */
export function functionParts(outer: Context, name: string, depth: number, isRecursive = false) {
  const parameters = outer.several(1, 3, () => outer.sort());
  const result = outer.choose<ValueSort | undefined>(
    [3, () => "number"],
    [2, () => outer.sort()],
    [1, () => undefined],
  );
  const variables = parameters.map((sort) => ({
    name: outer.name("p"),
    sort,
    isMutable: outer.chance(40),
  }));
  const c = outer.inner(...variables);
  c.exits = [];
  c.leave = (at) => (result ? code`return ${expression(at, result, 2)};` : "return;");
  const callee: Callee = { name, parameters, result, fuel: isRecursive ? "2" : undefined };
  const body: Part[] = [];
  if (isRecursive) {
    body.push(code`if (fuel <= 0) ${c.leave(c)}\n`);
    c.loopDepth++;
    body.push(statements(c, depth - 1, 0, 2));
    const again = call(c, { ...callee, fuel: "fuel - 1" }, 1);
    const kept = c.name("r");
    body.push(
      ofSort(
        "statement",
        result ? code`const ${kept}: ${TYPES[result]} = ${again};\n` : code`${again};\n`,
      ),
    );
    if (result) c.variables.push({ name: kept, sort: result });
  }
  body.push(statements(c, depth, result ? 0 : 1, 3), result ? c.leave(c) : "");
  const declared = variables.map((it) => `${it.name}: ${TYPES[it.sort]}`);
  const head = code`(${commas(isRecursive ? ["fuel: number", ...declared] : declared)}): ${result ? TYPES[result] : "void"}`;
  return { callee, head, body: code`{\n${body}}` };
}

function closure(c: Context, depth: number): Part {
  const { callee, head, body } = functionParts(c, c.name("g"), depth - 1);
  c.callees.push(callee);
  return code`const ${callee.name} = ${head} => ${body};`;
}

function listOptions(c: Context): Option[] {
  const list = namedList(c);
  if (list === undefined) return [];
  const any = namedList(c, true)!;
  const [bulk, methods] = [c.has("bulk", "writes"), c.has("methods", "writes")];
  const grow = (how: Part) => code`if (${list}.length < ${LONGEST_LIST}) ${list}${how};`;
  const read = () => c.variable("number")?.name ?? "0.5";
  const target = (inner: Context) => place(inner, true) ?? `${list}[0]`;
  return [
    [c.has("push") && 4, () => grow(code`.push(${commas(c.several(1, 2, () => stored(c, 1)))})`)],
    [c.has("push"), () => grow(code`[${list}.length] = ${stored(c, 1)}`)],
    [
      c.has("push"),
      () => grow(code`[${list}.length + 1] = ${read()}, ${list}[${list}.length - 2] = ${read()}`),
    ],
    [
      c.has("push", "methods"),
      () => grow(code`.${c.oneOf(["unshift(", "splice(1, 0, "])}${stored(c, 1)})`),
    ],
    [
      c.has("pop") && 3,
      () =>
        `if (${list}.length > 2) ${list}.${c.oneOf(["pop()", "pop()", "length = 2", "splice(1, 1)"])};`,
    ],
    [
      bulk && 2,
      () => code`${any}.fill(${stored(c, 1)}${c.oneOf(["", ", 1", ", 0, -1", ", 1, 2"])});`,
    ],
    [
      methods,
      () =>
        `${any}.${c.oneOf(["reverse()", "sort((p, q) => q - p)", "copyWithin(0, 1)", "copyWithin(1, 0)"])};`,
    ],
    [
      c.has("methods") && 2,
      () =>
        code`${list}.forEach(${callback(c, 1, (it) => code`{ ${assignment(it, target(it), 2)}; }`)});`,
    ],
  ];
}

function memoryOptions(c: Context): Option[] {
  const [typed, grid, record] = (["typed", "grid", "record"] as const).map(
    (sort) => c.variable(sort)?.name,
  );
  const sort = c.sort();
  const [first, second] = [c.variable(sort, true)?.name, c.variable(sort, true)?.name];
  const moves = c.has("writes", "aliases");
  const pair = () =>
    c.chance(50)
      ? code`${expression(c, "typed", 1)}.subarray(-2)`
      : code`${expression(c, "list", 1)}.slice(0, 2)`;
  return [
    [
      first !== undefined && 3,
      () => code`${first!} = ${sort === "number" ? stored(c) : expression(c, sort, 2)};`,
    ],
    [first !== second && 3, () => `[${first}, ${second}] = [${second}, ${first}];`],
    [
      typed !== undefined && c.has("bulk", "writes") && 3,
      () => code`${typed!}.set(${pair()}${c.oneOf(["", `, ${typed}.length - 2`])});`,
    ],
    [
      grid !== undefined && moves && 2,
      () => `[${grid}[0], ${grid}[1]] = [${grid}[1], ${grid}[0]];`,
    ],
    [
      grid !== undefined && moves && 2,
      () => code`${grid!}[${c.between(0, 1)}] = ${expression(c, "list", 1)};`,
    ],
    [
      grid !== undefined && c.has("push"),
      () => code`if (${grid!}.length < 4) ${grid!}.push(${expression(c, "list", 1)});`,
    ],
    [
      grid !== undefined && c.has("pop"),
      () => `if (${grid}.length > 2) ${grid}.${c.oneOf(["pop", "shift"])}();`,
    ],
    [
      grid !== undefined && moves && c.has("bulk"),
      () => code`${grid!}.fill(${expression(c, "list", 1)}, 1);`,
    ],
    [
      record !== undefined && moves && 2,
      () => code`${record!}.items = ${expression(c, "list", 1)};`,
    ],
  ];
}

function statement(c: Context, depth: number): Part {
  const [target, other] = [place(c, true), place(c, true)];
  const nests = (weight: number, ...features: Parameters<Context["has"]>) =>
    depth > 0 && c.has(...features) && weight;
  return c.choose(
    [5, () => declaration(c, c.sort(), c.chance(50))],
    [c.has("branches"), () => declaration(c, "boolean", false)],
    [target !== undefined && 14, () => code`${assignment(c, target!, 2)};`],
    [
      target !== undefined && other !== undefined,
      () => code`[${target!}, ${other!}] = [${bounded(c)}, ${number(c, 0)}];`,
    ],
    ...listOptions(c),
    ...memoryOptions(c),
    [c.callees.length > 0 && c.loopDepth < 2 && 4, () => code`${call(c, c.oneOf(c.callees), 1)};`],
    [c.has("exits") && (c.exits.length > 0 ? 5 : 1), () => code`if (${condition(c)}) ${exit(c)}`],
    [
      nests(7, "branches"),
      () =>
        code`if (${condition(c)}) ${block(c, depth, 25)}${c.chance(50) ? ofSort("optional", code` else ${block(c, depth, 10)}`) : ""}`,
    ],
    [nests(c.loopDepth < 2 ? 12 : 3, "loops"), () => loop(c, depth)],
    [c.has("equations") && c.loopDepth < 2 && 10, () => fixedPoint(c)],
    [nests(2, "switch"), () => switchStatement(c, depth)],
    [nests(1, "exits"), () => labelledBlock(c, depth)],
    [nests(3, "closures"), () => closure(c, depth)],
  );
}
