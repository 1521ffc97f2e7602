// The places in which a random program keeps two numbers. The code is both TypeScript and JavaScript.

export interface Store {
  /** Declares `s`, and perhaps more. Each line that starts with `+` can be exported. */
  readonly declaration: string;
  read(k: number): string;
  write(k: number, value: string): string;
  /** Further ways to change it, for top-level code and for other functions. */
  readonly changes: readonly string[];
  /** What can be handed out so that others change it, and how they do so to `it`. */
  readonly leaks?: readonly (readonly [expression: string, change: string])[];
}

const key = (k: number) => "ab"[k];

const list = (initialiser: string, more: readonly string[] = []): Store => ({
  declaration: `+const s = ${initialiser};`,
  read: (k) => `s[${k}]`,
  write: (k, value) => `s[${k}] = ${value};`,
  changes: [
    "s.forEach((v, i, all) => { all[i] = v / 2; });",
    "s.reverse();",
    "s.fill(0.35, 1);",
    "for (let i = 0; i < s.length; i++) s[i] += 0.1;",
    "{ const alias = s; alias[0] = 0.9; }",
    "[s].forEach((row) => { row[1] = 0.8; });",
    "{ const { held } = { held: s }; held[0] = 0.45; }",
    "Array.prototype.reverse.call(s);",
    "try { s[1] = 0.15; } catch { /* never */ }",
    "[0, 1].reduce((out, i) => ((out[i] = 0.25 + i), out), s);",
    ...more,
  ],
  leaks: [
    ["s", "it[0] = 1.25;"],
    ["({ inner: [s] })", "it.inner[0][1] = 1.25;"],
    ["(() => s)", "it()[0] = 1.25;"],
    ["new Map([[1, s]])", "it.get(1)[0] = 1.25;"],
  ],
});

const record = (declaration: string, second = "b"): Store => ({
  declaration,
  read: (k) => `s.${k === 0 ? "a" : second}`,
  write: (k, value) => `s.${key(k)} = ${value};`,
  changes: [
    "Object.assign(s, { a: 0.6 });",
    'Reflect.set(s, "b", 0.4);',
    "s.a *= 1.5;",
    'Object.defineProperty(s, "a", { value: 0.3 });',
    "for (const it of [s]) it.b = 0.2;",
  ],
  leaks: [
    ["s", "it.a = 1.25;"],
    ["[s].map((one) => one)", "it[0].b = 1.25;"],
  ],
});

export const STORES: readonly Store[] = [
  list("[0.5, 0.7]", ["s.unshift(0.2);", "s.sort((p, q) => q - p);"]),
  list("new Float64Array([0.5, 0.7])", ["s.set([0.1], 1);", "s.subarray(1)[0] = 0.3;"]),
  record("+const s = { a: 0.5, b: 0.7 };"),
  record("+const s = { a: 0.5, b: 0.7, get both() { return this.a * this.b; } };", "both"),
  record(
    "+class Pair { a = 0.5; b = 0.7; get both() { return this.a + this.b; } }\n+const s = new Pair();",
    "both",
  ),
  record(
    `+class Pair { a = 0.5; b = 0.7; get both() { return this.a + this.b; } }
+class Product extends Pair { get both() { return this.a * this.b; } }
+const s = [new Pair(), new Product()][1];`,
    "both",
  ),
  {
    declaration: "+const s = [{ w: [0.5] }, { w: [0.7] }];",
    read: (k) => `s[${k}].w[0]`,
    write: (k, value) => `s[${k}].w[0] = ${value};`,
    changes: [
      "for (const { w } of s) w[0] /= 2;",
      "s.map((it) => it.w).forEach((w) => w.fill(0.3));",
      "[...s][1].w[0] = 0.2;",
      "s.slice(1)[0].w = [0.4];",
      "s.filter(() => true).forEach(({ w }) => { w[0] += 0.1; });",
    ],
    leaks: [
      ["s.map((it) => it.w)", "it[0][0] = 1.25;"],
      ["s.slice()", "it[1].w[0] = 1.25;"],
      ["Object.values(s[0])", "it[0][0] = 1.25;"],
    ],
  },
  {
    declaration: '+const s = new Map([["a", 0.5], ["b", 0.7]]);',
    read: (k) => `(s.get("${key(k)}") ?? 0)`,
    write: (k, value) => `s.set("${key(k)}", ${value});`,
    changes: ['s.delete("a");', "s.forEach((v, k, all) => all.set(k, v / 2));"],
    leaks: [["s", 'it.set("b", 1.25);']],
  },
  {
    declaration: "+const s = new Float64Array([0.1, 0.5, 0.7]);\n+const view = s.subarray(1);",
    read: (k) => `s[${k + 1}]`,
    write: (k, value) => `view[${k}] = ${value};`,
    changes: ["view.fill(0.3);", "new Float64Array(s.buffer)[1] = 0.2;"],
    leaks: [["view", "it[0] = 1.25;"]],
  },
  {
    declaration: "+const s = { rows: [[0.5, 0.7]] };\n+const first = s.rows[0];",
    read: (k) => `first[${k}]`,
    write: (k, value) => `s.rows[0][${k}] = ${value};`,
    changes: ["first[0] = 0.2;", "s.rows[0] = [0.3, 0.1];"],
  },
  {
    declaration: "let a = 0.5;\nlet b = 0.7;",
    read: key,
    write: (k, value) => `${key(k)} = ${value};`,
    changes: ["a += 0.25;", "[a, b] = [b, a];"],
  },
  {
    declaration: `function cell(start = 0) { let held = start; return { put(v = 0) { held = v; }, take() { return held; } }; }
+const a = cell(0.5);
+const b = cell(0.7);`,
    read: (k) => `${key(k)}.take()`,
    write: (k, value) => `${key(k)}.put(${value});`,
    changes: ["a.put(0.2);"],
  },
];
