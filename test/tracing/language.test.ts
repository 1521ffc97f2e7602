// JavaScript means the same after it has been rewritten, and derivatives pass through all of it.
import { beforeAll, expect, test } from "vitest";
import { check } from "../support/check.js";
import { functionsFor, loadTraced } from "./support.js";

const block = (code: string) => `((): any => { ${code} })()`;

const EXPRESSIONS = {
  operators: "-x + +y - (x % y) / y ** x + (x | 0) + ~y + (x < y ? x : y)",
  math: "Math.hypot(x, y, 2) * Math.atan2(x, y) + Math.max(x, y, 1) * Math.tanh(x) + Math.floor(y) * x",
  steps: block(
    "const o = { a: x, v: [y] }; let k = 0; o.a++; --o.v[k++]; o.v[0] *= o.a--; return o.a * o.v[0] * k;",
  ),
  truth: block(
    "const zero = x - x; return (zero || y) * (x && y) + (!zero ? x : 0) + [zero, y].filter(Boolean)[0];",
  ),
  lowered: block(
    "const o: any = { a: x - x }; o.a ||= y; o.b ??= x; return o.a * o?.b * (o.c?.() ?? 2);",
  ),
  types: block(
    `return typeof x === "number" && Number.isFinite(x) && !isNaN(y) && !(x as any instanceof Object) && (x as any).constructor === Number && Object.prototype.toString.call(x) === "[object Number]" ? x * y : 0;`,
  ),
  switches: block("switch (x - x) { case 0: return x * y; default: return 0; }"),
  patterns: block(
    "const v = Float64Array.of(x, y); [v[0], v[1]] = [v[1] * v[0], v[0]]; const [a, b] = v; return a + b * b;",
  ),
  views: block(
    "const v = new Float64Array(4); v.set([x, y], 1); new Float64Array(v.buffer, 16)[1] = x * x; return Math.hypot.apply(null, v.subarray(1).slice().reverse().map((it) => it * y) as any);",
  ),
  integers: block("const v = new Int32Array(1); const same = (v[0] = 5 * x); return same * v[0];"),
  sorting: block(
    "const v = [y, x * x, 1].sort((a, b) => b - a); return v[0] + 2 * v[v.indexOf(v[1])] + 3 * Float64Array.from(v).sort()[0];",
  ),
  sizes: block(
    "const n = x - x + 2; return Array.from({ length: n }, () => x)[n - 1] * new Array(n).fill(y).slice(0, n).length;",
  ),
  collections: block(
    "let sum = 0; for (const it of new Set([x, x, y])) sum += it * it; return sum + new Map([[x, y]]).get(x)!;",
  ),
  valueOf_: "(({ valueOf: () => x * y }) as any) * x",
  generator: block(
    "function* powers() { try { yield x; yield x * y; } finally { y *= 2; } } return Math.max(...powers()) * y;",
  ),
  caught: block(
    "try { x *= y; throw new RangeError(`too large: ${x.toFixed(2)}`); } catch { return x * x; }",
  ),
  mixin: block(
    "const Scaled = (Base: any) => class extends Base { #k = y; get size() { return super.size * this.#k; } }; return new (Scaled(class { get size() { return x; } }) as any)().size;",
  ),
  proxy: "new Proxy({ x }, { get: (it) => it.x * y }).x",
  text: "Number(String(x)) * parseFloat(`${y}`) + JSON.parse(JSON.stringify({ v: [x * y] })).v[0]",
  clone: "structuredClone({ v: [x, y] }).v.reduce((a, b) => a * b)",
};

let exported: Awaited<ReturnType<typeof loadTraced>>;
beforeAll(async () => {
  exported = await loadTraced(functionsFor(EXPRESSIONS, "tangent adjoint grad hvp hessian"));
});

test.for(Object.keys(EXPRESSIONS))("%s", (name) => {
  const own = Object.entries(exported).filter(([key]) => new RegExp(`^${name}[A-Z]`).test(key));
  const derived = Object.fromEntries(own.map(([key, it]) => [key.replace(name, "f"), it]));
  expect(check({ f: exported[name], derived }, [{ x: 0.7, y: 1.9 }]).compared).toBeGreaterThan(0);
});
