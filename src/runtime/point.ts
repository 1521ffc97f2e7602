// Runs a function and its derivatives at one point, each time from the same memory.
import { forEachPlace, isNumberList, keysOf, stepTo } from "./containers.js";
import { Numbers } from "./numbers.js";
import type { Shadows } from "./passes.js";
import { snapshot } from "./saved.js";
import { shadowsOf, zerosLike } from "./shadow.js";
import { copyShadow } from "./transfer.js";

export type AnyFunction = (...args: never[]) => unknown;

/** A direction or a set of weights. */
export interface Probe {
  readonly name: string;
  readonly entries: readonly (readonly [index: number, size: number])[];
}

function namesOfNumbers(shadow: unknown, name: string): string[] {
  const names: string[] = [];
  forEachPlace([shadow], [0], "", (part, key, above) => {
    const path = above ? above + stepTo(key) : name;
    if (typeof part === "number") names.push(path);
    if (isNumberList(part)) for (let k = 0; k < part.length; k++) names.push(path + stepTo(k));
    return path;
  });
  return names;
}

export class Point {
  readonly inputs: readonly string[];
  /** The result, and the arguments that the function changes. */
  readonly outputs: string[] = ["return"];
  readonly restore: () => void;
  private readonly args: Shadows;

  constructor(at: Readonly<Shadows>, wrt: readonly string[] | undefined) {
    this.args = { ...at };
    this.inputs = wrt ?? Object.keys(this.args);
    this.restore = snapshot([this.args]);
  }

  /** The numbers under some keys of `d`, in the layout that the values have now. */
  numbers(d: Shadows, names: readonly string[], result?: unknown): number[] {
    const values: Shadows = { ...this.args, return: result };
    const parts = names.map((name) => copyShadow(values[name], d[name], undefined));
    return Array.from(new Numbers(parts, keysOf(parts)).values());
  }

  values(names: readonly string[], result?: unknown): number[] {
    return this.numbers({ ...this.args, return: result }, names, result);
  }

  names(names: readonly string[], result?: unknown): string[] {
    const values: Shadows = { ...this.args, return: result };
    return names.flatMap((name) => namesOfNumbers(zerosLike(values[name]), name));
  }

  call(fn: AnyFunction, ...leading: unknown[]): unknown {
    return fn(...([...leading, ...Object.values(this.args)] as never[]));
  }

  /** The first run, which finds the outputs. */
  explore(f: AnyFunction): unknown {
    const names = Object.keys(this.args);
    const before = names.map((name) => this.values([name]).join());
    const result = this.call(f);
    this.outputs.push(...names.filter((name, k) => this.values([name]).join() !== before[k]));
    return result;
  }

  /** What `evaluate` gives after a move; nothing where that leaves the function's domain. */
  moved({ entries }: Probe, shift: number, evaluate: () => number[]): number[] | undefined {
    this.restore();
    const numbers = new Numbers(this.args, this.inputs);
    const start = Array.from(numbers.values());
    for (const [index, size] of entries) numbers.set(index, start[index] + size * shift);
    try {
      return evaluate();
    } catch {
      return undefined;
    }
  }

  private zeros(): Shadows {
    return { ...shadowsOf(this.args, Object.keys(this.args)), return: undefined };
  }

  private seeded({ entries }: Probe): Shadows {
    const d = this.zeros();
    const direction = new Numbers(d, this.inputs);
    for (const [index, size] of entries) direction.set(index, size);
    return d;
  }

  tangent(tangent: AnyFunction, direction: Probe): number[] {
    this.restore();
    const d = this.seeded(direction);
    return this.numbers(d, this.outputs, this.call(tangent, d));
  }

  /** A field of what `hvp` gives, from the memory as it is. */
  secondOrder(hvp: AnyFunction, direction: Probe, field: "grad" | "hvp"): number[] {
    const result = this.call(hvp, this.seeded(direction)) as Record<string, Shadows>;
    this.restore();
    return this.numbers(result[field], this.inputs);
  }

  /** `layout` holds zero shadows of the outputs as the function leaves them. */
  adjoint(adjoint: AnyFunction, { entries }: Probe, layout: Shadows): number[] {
    this.restore();
    const d = this.zeros();
    for (const name of this.outputs) d[name] = copyShadow(layout[name], undefined, d[name]);
    const weights = new Numbers(d, this.outputs);
    for (const [index, size] of entries) weights.set(index, size);
    this.call(adjoint, d);
    this.restore();
    return this.numbers(d, this.inputs);
  }

  layout(result: unknown): Shadows {
    return { ...shadowsOf(this.args, []), return: zerosLike(result) };
  }
}
