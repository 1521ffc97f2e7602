// A fast-check arbitrary of whole programs, each a fixture with its own points.
import fc from "fast-check";
import { MODES } from "../../src/frontend/tags/modes.js";
import { code, commas, ofSort, print, TYPES } from "./code.js";
import type { Code, Part, ValueSort } from "./code.js";
import { Context, FEATURES } from "./context.js";
import type { Feature, Variable } from "./context.js";
import { implicitHelper } from "./equations.js";
import { assignment, expression, number, stored } from "./expressions.js";
import { kernel } from "./kernels.js";
import { declaration, functionParts, statements } from "./statements.js";

/** What to ask for beyond the first derivatives of plain code. */
export const EXTRAS = ["checkpoints", "second-order", "vector", "kernels", "equations"] as const;
export type Extra = (typeof EXTRAS)[number];

const LONGEST = 7000;
const KERNEL_PERCENT = 25;
const EQUATION_PERCENT = 25;

function classOf(outer: Context): Part {
  const c = outer.inner();
  // Inside, only the fields are used: the methods would recurse without end.
  c.variables = [
    { name: "this.value", sort: "number", isMutable: true },
    { name: "this.history", sort: "list" },
    { name: "by", sort: "number" },
  ];
  return code`${c.oneOf(["export ", ""])}class Cell {
history: number[];
constructor(public value: number) { this.history = [value, value * 0.4]; }
get size(): number { return this.value * this.history[1]; }
step(by: number): number { ${ofSort("statement", code`${assignment(c, "this.value", 2)};`)} this.history[0] = ${stored(c, 1)}; return ${number(c)}; }
}\n`;
}

function helper(c: Context): Part {
  const { callee, head, body } = functionParts(c, c.name("h"), 2, c.chance(25));
  c.callees.push(callee);
  const tag =
    c.has("checkpoints") && c.chance(25) ? ofSort("optional", "/** @checkpoint */\n") : "";
  return ofSort(
    "optional",
    code`${tag}${c.oneOf(["export ", ""])}function ${callee.name}${head} ${body}\n`,
  );
}

function argument(c: Context, sort: ValueSort): string {
  const real = () => String((c.oneOf([1, 1, -1]) * c.between(100_000, 1_500_000)) / 1e6);
  const list = (most: number) => `[${c.several(2, most, real).join(", ")}]`;
  if (sort === "number") return real();
  if (sort === "int") return String(c.between(0, 4));
  if (sort === "typed") return `Float64Array.from(${list(4)})`;
  if (sort === "grid") return `[${list(3)}, ${list(2)}]`;
  return sort === "record" ? `{ a: ${real()}, b: ${real()}, items: ${list(2)} }` : list(4);
}

/** In the last, the independent parameters share one object wherever their sorts allow it. */
function pointsFor(c: Context, parameters: readonly Variable[], wrt: readonly string[]): Part {
  const common = c.oneOf(parameters.filter(({ sort }) => sort !== "number" && sort !== "int")).sort;
  const point = (isAliased: boolean) => {
    const fields = parameters.map(({ name, sort }) => {
      const mayShare = isAliased && wrt.includes(name);
      if (mayShare && sort === common) return `${name}: shared`;
      const holdsIt = mayShare && common === "list" && sort !== "typed" && c.chance(60);
      return `${name}: ${holdsIt ? argument(c, sort).replace(/\[[^[\]]*\]/, "shared") : argument(c, sort)}`;
    });
    return ofSort("optional", `{ ${fields.join(", ")} },\n`);
  };
  return code`const shared = ${argument(c, common)};
export const points = [\n${[false, false, true].map(point)}];\n`;
}

/** A sum over the variables in scope, so that few of them are dead. */
function digest(c: Context): Part {
  const terms = c.variables.flatMap(({ name, sort }) => {
    const reads = {
      number: "",
      list: "[1]",
      typed: "[1]",
      grid: "[0][1]",
      record: ".b",
      object: ".size",
    };
    const read = reads[sort as keyof typeof reads];
    return read === undefined || c.chance(30)
      ? []
      : [ofSort("optional", ` + Math.sin(${name}${read})`)];
  });
  return ofSort("number", code`(${number(c)}${terms})`);
}

function modesFor(c: Context, result: ValueSort | undefined, extras: readonly Extra[]): string {
  const isScalar = result === "number";
  const anyOf = (...names: string[]) => c.oneOf(MODES.filter((mode) => names.includes(mode)));
  const more = [
    ...(extras.includes("vector") && c.chance(30) ? [anyOf("tangents", "sparse-jacobian")] : []),
    ...(extras.includes("second-order") && isScalar && c.chance(40)
      ? [anyOf("hvp", "hessian", "sparse-hessian")]
      : []),
  ];
  return ["tangent", "adjoint", isScalar ? "grad" : "jacobian", ...more].join(" ");
}

function generate(random: fc.Random, extras: readonly Extra[]): Code {
  const density = random.nextInt(25, 75);
  const features = new Set<Feature>(
    FEATURES.filter(
      (it) => random.nextInt(0, 99) < density + (it === "loops" || it === "writes" ? 30 : 0),
    ),
  );
  if (extras.includes("checkpoints") && random.nextBoolean()) features.add("checkpoints");
  if (extras.includes("equations") && random.nextInt(0, 99) < EQUATION_PERCENT)
    features.add("equations");
  const top = new Context(random, features);
  if (extras.includes("kernels") && top.chance(KERNEL_PERCENT))
    return kernel(top, modesFor(top, "number", extras));
  const declarations = [
    ofSort("optional", "const TABLE = [0.4, -1.1, 0.9];\n"),
    top.has("record")
      ? ofSort("optional", "export interface Point { a: number; b: number; items: number[] }\n")
      : "",
    top.has("object") ? ofSort("optional", classOf(top)) : "",
    top.has("equations") && top.chance(50) ? implicitHelper(top) : "",
    top.has("helpers") ? top.several(1, 3, () => helper(top)) : "",
  ];

  const plainSort = () => ((sort) => (sort === "object" ? "list" : sort))(top.sort());
  const result = top.choose<ValueSort | undefined>(
    [5, () => "number"],
    [3, plainSort],
    [1, () => undefined],
  );
  const sorts: ValueSort[] = ["number", "list", ...top.several(0, 3, plainSort)];
  const parameters = sorts.map((sort, k) => ({
    name: "xabcd"[k],
    sort,
    isMutable: k !== 1 && top.chance(40),
  }));
  const wrt = parameters
    .filter(({ name, sort }) => name === "x" || (sort !== "int" && top.chance(75)))
    .map(({ name }) => name);
  const c = top.inner(...parameters);
  const returned = result === "int" ? "number" : result;
  c.leave = (at) =>
    returned
      ? code`return ${returned === "number" ? digest(at) : expression(at, returned, 2)};`
      : "return;";
  const body = [
    // A function that neither returns nor writes a derivative is refused.
    returned ? "" : "a[1] *= x;\n",
    ofSort("statement", [declaration(c, "number", true), "\n"]),
    c.several(0, 2, () => ofSort("statement", [declaration(c, c.sort(), c.chance(50)), "\n"])),
    statements(c, 3, 2, 5),
    returned === "number" ? "" : code`a[0] = x * ${digest(c)};\n`,
    c.leave(c),
  ];
  const signature = code`(${commas(parameters.map((it) => `${it.name}: ${TYPES[it.sort]}`))}): ${returned ? TYPES[returned] : "void"}`;
  const tags = `/** @differentiable ${modesFor(c, returned, extras)}\n * @wrt ${wrt.join(", ")} */\n`;
  return code`${declarations}${tags}export function f${signature} {\n${body}\n}\n${pointsFor(c, parameters, wrt)}`;
}

/** It offers no shrinks of its own: each needs a compilation, so shrink.ts does them in batches. */
class Programs extends fc.Arbitrary<Code> {
  constructor(private readonly extras: readonly Extra[]) {
    super();
  }

  generate(random: fc.Random) {
    // Most mistakes show in a short program, and the time to compile grows with the length.
    const longest = random.nextInt(0, 9) === 0 ? LONGEST : LONGEST / 4;
    for (;;) {
      const program = generate(random, this.extras);
      if (print(program).length <= longest) return new fc.Value(program, undefined);
    }
  }

  canShrinkWithoutContext(_value: unknown): _value is Code {
    return false;
  }

  shrink() {
    return fc.Stream.nil<fc.Value<Code>>();
  }
}

/** Each program has a seed of its own, so that one can be run again alone. */
export const programFor = (seed: number, extras: readonly Extra[]) =>
  fc.sample(new Programs(extras), { seed, numRuns: 1 })[0];
