// Random loop nests, long enough for lanes. They come close to, and often just miss, the conditions
// under which passes can run side by side.
import fc from "fast-check";
import { Context } from "../random/context.js";

interface Scope {
  readonly counters: string[];
  readonly numbers: string[];
  readonly sums: string[];
  /** Lists of at least `n` items, and those among them that may be written. */
  readonly lists: string[];
  readonly written: string[];
  readonly depth: number;
}

class Writer {
  constructor(private readonly c: Context) {}

  /** Below `n`, but for rare reads past an end. */
  index(s: Scope): string {
    const { c } = this;
    if (s.counters.length === 0) return c.oneOf(["0", "n - 1", "1"]);
    const i = c.chance(70) ? s.counters.at(-1)! : c.oneOf(s.counters);
    return c.choose<string>(
      [24, () => i],
      [2, () => `n - 1 - ${i}`],
      [2, () => `${c.oneOf(["order", "picks"])}[${i}]`],
      [1, () => `(${i} * ${c.between(2, 5)} + ${c.oneOf(s.counters)}) % n`],
      [
        1,
        () => c.oneOf([`${i} >> 1`, `Math.floor(${i} / 3)`, `Math.max(${i} - 1, 0)`, `${i} & 3`]),
      ],
      [1, () => c.oneOf(["0", "2"])],
    );
  }

  /** The arguments and scratch lists are longer than `n`. */
  item(s: Scope, lists: string[]): string {
    const list = this.c.oneOf(lists);
    const shift =
      /^(x|y|u|w)$/.test(list) && this.c.chance(25) ? ` + ${this.c.oneOf([1, 1, 2, 9])}` : "";
    return `${list}[(${this.index(s)})${shift}]`;
  }

  test(s: Scope): string {
    const { c } = this;
    return c.choose<string>(
      [
        5,
        () =>
          `${this.term(s, 0)} ${c.oneOf(["<", ">", ">="])} ${c.oneOf(["0.1", this.term(s, 0)])}`,
      ],
      [2, () => `${this.index(s)} ${c.oneOf(["> 2", "!== 3", "< n - 2"])}`],
      [1, () => `(${this.index(s)}) % 2 === 0`],
      [1, () => `${this.test(s)} ${c.oneOf(["&&", "||"])} ${this.test(s)}`],
    );
  }

  term(s: Scope, depth = 2): string {
    const { c } = this;
    const inner = () => this.term(s, depth - 1);
    const deep = (weight: number) => depth > 0 && weight;
    return c.choose<string>(
      [10, () => this.item(s, s.lists)],
      [4, () => c.oneOf(s.numbers)],
      [1, () => `rows[${this.index(s)}][${this.index(s)}]`],
      [1, () => `x[(${this.index(s)}) * 2 + (${this.index(s)})]`],
      [1, () => `bodies[${this.index(s)}].${c.oneOf(["mass", "at[1]"])}`],
      [1, () => `(${this.index(s)}) * ${c.oneOf(["0.1", "-0.05"])}`],
      [c.chance(10), () => `Math.sin(${c.oneOf(s.sums)})`],
      [deep(12), () => `${inner()} * ${inner()}`],
      [deep(8), () => `(${inner()} ${c.oneOf(["+", "-"])} ${inner()})`],
      [deep(2), () => `${inner()} / Math.sqrt(2 + (${inner()}) ** 2)`],
      [deep(2), () => `Math.${c.oneOf(["sin", "tanh", "abs", "atan"])}(${inner()})`],
      [deep(1), () => `Math.${c.oneOf(["max", "min", "atan2"])}(${inner()}, ${inner()})`],
      [deep(1), () => `Math.${c.oneOf(["round", "sign", "ceil", "fround"])}(3 * ${inner()}) / 3`],
      [deep(2), () => `(${this.test(s)} ? ${inner()} : ${inner()})`],
      [deep(1), () => `dot(${c.oneOf(s.lists)}, rows[${this.index(s)}], n)`],
      [deep(Number(c.chance(15))), () => `halve(${c.oneOf(s.lists)}, 0, 4)`],
    );
  }

  loop(s: Scope, body: (inner: Scope, counter: string) => string, isWhole = false): string {
    const { c } = this;
    const i = c.name("i");
    const outer = s.counters.at(-1);
    const head = c.choose<string>(
      [isWhole ? 200 : 14, () => `${i} = 0; ${i} < n; ${i}++`],
      [3, () => `${i} = n - 1; ${i} >= 0; ${i}--`],
      [
        2,
        () =>
          `${i} = 1; ${i} ${c.oneOf(["< n - 1", "<= n - 2", "< n / 2"])}; ${i} += ${c.between(1, 2)}`,
      ],
      [
        outer !== undefined && 3,
        () =>
          c.oneOf([`${i} = 0; ${i} < ${outer}; ${i}++`, `${i} = ${outer} + 1; ${i} < n; ${i}++`]),
      ],
    );
    const inner = { ...this.nested(s), counters: [...s.counters, i], depth: s.depth + 1 };
    return `for (let ${head}) {\n${body(inner, i)}}\n`;
  }

  nested(s: Scope): Scope {
    return {
      ...s,
      numbers: [...s.numbers],
      sums: [...s.sums],
      lists: [...s.lists],
      written: [...s.written],
    };
  }

  statements(s: Scope, most = 3): string {
    return this.c.several(1, most, () => this.statement(s)).join("");
  }

  statement(s: Scope): string {
    const { c } = this;
    const loops = (weight: number) => s.depth < 2 && weight;
    const declare = (stem: string, text: string, ...into: string[][]) => {
      const name = c.name(stem);
      for (const names of into) names.push(name);
      return `${into.includes(s.sums) ? "let" : "const"} ${name} = ${text};\n`;
    };
    const sum = s.sums.at(-1)!;
    return c.choose<string>(
      [8, () => `${sum} ${c.oneOf(["+=", "+=", "-="])} ${this.term(s)};\n`],
      [4, () => declare("t", this.term(s), s.numbers)],
      [
        3,
        () => `${this.item(s, s.written)} ${c.oneOf(["=", "=", "+="])} 0.5 * ${this.term(s, 1)};\n`,
      ],
      [
        1,
        () =>
          c.oneOf([
            `${sum} = Math.max(${sum}, ${this.term(s, 1)});\n`,
            `${sum} = 0.5 * ${sum} + ${this.term(s, 1)};\n`,
          ]),
      ],
      [
        3,
        () =>
          `if (${this.test(s)}) {\n${this.statements(this.nested(s), 2)}}${c.chance(40) ? ` else {\n${this.statements(this.nested(s), 1)}}` : ""}\n`,
      ],
      [
        s.depth > 0 && Number(c.chance(40)),
        () => `if (${this.test(s)}) ${c.oneOf(["continue", "continue", "break"])};\n`,
      ],
      [loops(4), () => this.innerSum(s)],
      [loops(3), () => this.refill(s)],
      [loops(2), () => declare("list", this.newList(s), s.lists, s.written)],
    );
  }

  innerSum(s: Scope): string {
    const name = this.c.name("sum");
    const text = this.loop(
      { ...s, sums: [name] },
      (inner) => this.statements(inner, 2) + `${name} += ${this.term(inner)};\n`,
    );
    s.numbers.push(`Math.tanh(${name})`, `0.1 * ${name}`);
    return `let ${name} = 0;\n${text}${s.sums.at(-1)} += ${name} * ${this.term(s, 0)};\n`;
  }

  refill(s: Scope): string {
    const list = this.c.oneOf(["u", "w"]);
    const from = s.lists.filter((it) => it !== list);
    if (!s.lists.includes(list)) s.lists.push(list, list);
    return this.loop(
      s,
      (inner, i) => `${list}[${i}] = 0.5 * ${this.term({ ...inner, lists: from })};\n`,
      true,
    );
  }

  newList(s: Scope): string {
    const { c } = this;
    const i = c.name("i");
    const term = () => this.term({ ...s, counters: [...s.counters, i], depth: 2 });
    return c.choose<string>(
      [3, () => `Array.from({ length: n }, (_, ${i}) => ${term()})`],
      [2, () => `rows[${this.index(s)}].slice(0, n).map((v, ${i}) => v * ${term()})`],
      [1, () => `x.slice(${this.index(s)}, (${this.index(s)}) + 2 * n)`],
      [1, () => `new Float64Array(n).fill(${this.term(s, 0)})`],
      [1, () => `${c.oneOf(["y", "u"])}.subarray(${c.between(0, 3)}, n + 3)`],
    );
  }

  nest(s: Scope): string {
    const { c } = this;
    const lists = [...s.lists];
    const text = this.loop(
      s,
      (inner) => this.statements(inner) + `total += ${this.term(inner)};\n`,
    );
    const stencil = () =>
      `u[i + 1] = ${c.oneOf(["w", "w", "u"])}[i] * ${this.term({ ...s, lists, counters: ["i"] }, 1)} - 0.3 * w[i + 2]`;
    return c.choose<string>(
      [12, () => text],
      [1, () => `/** @checkpoint */\n${text}`],
      [1, () => `${text}log.push(String(n));\n`],
      [
        2,
        () => (
          s.lists.push("u", "w"),
          `for (let step = 0; step < 3; step++) {\nfor (let i = 0; i < n; i++) ${stencil()};\n[u, w] = [w, u];\n}\n`
        ),
      ],
      [1, () => `for (const body of bodies) body.mass += 0.1 * ${this.term(s, 1)} * body.at[0];\n`],
    );
  }

  program(): string {
    const { c } = this;
    const written = ["u", "w", ...(c.chance(15) ? ["y"] : [])];
    const s: Scope = {
      counters: [],
      numbers: ["a"],
      sums: ["total"],
      lists: ["x", "x", "y"],
      written,
      depth: 0,
    };
    const isVector = c.chance(12);
    const kind = c.chance(10) ? "Float32Array" : "Float64Array";
    const body = c.several(1, c.chance(70) ? 1 : 3, () => this.nest(s)).join("");
    const modes = c.chance(70)
      ? "adjoint"
      : c.oneOf(["tangent", "tangent", "tangents", isVector ? "sparse-jacobian" : "hvp"]);
    return `${HELPERS}/** @differentiable ${modes}\n * @wrt x${c.oneOf(["", ", a", ", y, a", ", rows", ", bodies"])} */
export function f(x: Float64Array, y: ${kind}, a: number, rows: number[][], bodies: Body[], order: Int32Array, picks: number[], n: number) {
let u = new ${kind}(n + 9), w = new ${kind}(n + 9), total = x[0];
${body}return ${isVector ? "[total, u[1] * x[1], w[n - 1]]" : c.oneOf(["total", "total", "total / n", "total * total + u[2]"])};
}
const point = (n: number, ragged: number) => ({
  x: Float64Array.from(noise(3 * n + 9, 1)), y: ${kind}.from(noise(n + 9, 2)), a: 0.6,
  rows: noise(n, 0).map((_, k) => noise(n + ragged * (k % 3), k)),
  bodies: noise(n, 3).map((mass, k) => ({ mass, at: noise(2, k) })),
  order: Int32Array.from(noise(n, 0), (_, k) => (7 * k + 3) % n), picks: noise(n, 0).map((_, k) => (k * k) % n), n,
});
export const points = [point(${c.between(16, 19)}, 0), point(${c.between(5, 12)}, 1)];
`;
  }
}

const HELPERS = `interface Body { mass: number; at: number[] }
export const log: string[] = [];
const noise = (n: number, seed: number) => Array.from({ length: n }, (_, k) => Math.sin(seed + 1.7 * k * k));
function dot(p: ArrayLike<number>, q: number[], n: number) { let s = 0; for (let k = 0; k < n; k++) s += p[k] * q[k]; return s / n; }
function halve(p: ArrayLike<number>, from: number, to: number): number {
  const middle = (from + to) >> 1;
  return to - from === 1 ? p[from] : halve(p, from, middle) * Math.cos(halve(p, middle, to));
}
`;

class LoopNests extends fc.Arbitrary<string> {
  generate(random: fc.Random) {
    return new fc.Value(new Writer(new Context(random, new Set())).program(), undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is string {
    return false;
  }

  shrink() {
    return fc.Stream.nil<fc.Value<string>>();
  }
}

export const loopNestFor = (seed: number) => fc.sample(new LoopNests(), { seed, numRuns: 1 })[0];
