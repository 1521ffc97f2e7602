import { checkShadow, findMisfit, shareMemory } from "./checks.js";
import { isContainer, isNumberList, keysOf, objectsIn, read, write } from "./containers.js";
import type { Container } from "./containers.js";
import { shadowsOf } from "./shadow.js";
import { addWeights, clearOwnNumbers, copyShadow } from "./transfer.js";

/**
 * The shadows of an adjoint's arguments, where the function may change their layout: swap rows,
 * push, or store beyond the end. Weights come in by final position and go out by initial position,
 * so the sweeps work on twins of their own unless the layout can only grow and the shadows fit it.
 */
export class MovingShadows<D extends object> {
  readonly twins: D;
  private readonly written: readonly string[];
  /** Shadows in the arguments' initial layout. */
  private readonly initial: Record<string, unknown> = {};
  /** Each part of those, with the twin that holds its adjoints. */
  private readonly pairs = new Map<Container, Container>();
  private readonly fitting = new Set<string>();
  private readonly lengths = new Map<unknown[], number>();

  constructor(
    private readonly d: D,
    private readonly args: Record<string, unknown>,
    written: readonly string[],
    mayMove: boolean,
  ) {
    const names = Object.keys(args);
    for (const name of names) if (!findMisfit(args[name], read(d, name))) this.fitting.add(name);
    if (!mayMove && this.fitting.size === names.length) {
      [this.twins, this.written] = [d, written];
      for (const name of written)
        for (const part of objectsIn(read(d, name)))
          if (Array.isArray(part)) this.lengths.set(part, part.length);
      return;
    }
    // An argument that shares memory with a written one is written too. Flat lists come first, so
    // that their shadows stay the caller's own objects.
    this.written = names
      .filter((name) => typeof args[name] !== "number")
      .filter((name) =>
        written.some((other) => other === name || shareMemory(args[name], args[other])),
      )
      .sort((a, b) => Number(isNumberList(args[b])) - Number(isNumberList(args[a])));
    for (const name of names)
      if (!this.written.includes(name)) checkShadow(name, args[name], read(d, name));
    this.twins = shadowsOf(args, this.written) as D;
    this.initial = shadowsOf(args, this.written);
    // A map's iteration reaches the entries that are added meanwhile.
    for (const [shadow, twin] of this.pairs.set(this.initial, this.twins))
      for (const key of isNumberList(shadow) ? [] : keysOf(shadow)) {
        const part = read(shadow, key);
        if (isContainer(part) && !this.pairs.has(part))
          this.pairs.set(part, read(twin, key) as Container);
      }
  }

  /** After the forward sweep. Places that the function added need no weights. */
  seed(): void {
    if (this.twins === this.d) return;
    const added = new Map<object, Set<object>>();
    for (const name of this.written) {
      if (!this.fitting.has(name)) checkShadow(name, this.args[name], read(this.d, name));
      addWeights(this.args[name], read(this.twins, name), read(this.d, name), added);
    }
  }

  /** After the reverse sweep. It leaves the twins at zero. */
  finish(): void {
    for (const [shadow, length] of this.lengths) if (shadow.length > length) shadow.length = length;
    for (const [shadow, twin] of this.pairs)
      if (isNumberList(shadow)) copyShadow(shadow, twin, shadow);
      else
        for (const key of keysOf(shadow))
          if (typeof read(shadow, key) === "number") write(shadow, key, read(twin, key));
    for (const twin of this.pairs.values()) clearOwnNumbers(twin);
    if (this.twins === this.d) return;
    const { initial, written, d } = this;
    const others = Object.keys(initial).filter((name) => !written.includes(name));
    // Where an argument has become a part of a written one, so may its shadow have. That held weights.
    const outputs = written.map((name) => read(d, name));
    const inputs = others.map((name) => read(d, name));
    const weights = objectsIn(outputs);
    for (const part of objectsIn(inputs)) if (weights.has(part)) clearOwnNumbers(part);
    for (const name of others) addWeights(initial[name], read(d, name), initial[name], new Map());
    const totals = written.map((name) => initial[name]);
    copyShadow(totals, totals, outputs, inputs).forEach((shadow, k) =>
      write(d, written[k], shadow),
    );
  }
}
