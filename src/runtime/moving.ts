import { checkShadow, findMisfit } from "./checks.js";
import { isContainer, isNumberList, keysOf, read, write } from "./containers.js";
import type { Container } from "./containers.js";
import { shadowsOf, zerosLike } from "./shadow.js";
import { addWeights, clearOwnNumbers, copyShadow } from "./transfer.js";

/**
 * The shadows of an adjoint's arguments, where the function may change their layout: swap rows,
 * push, or store beyond the end. Weights come in by final position and go out by initial position,
 * so the sweeps work on twins of their own unless the layout can only grow and the shadows fit it.
 */
export class MovingShadows<D extends object> {
  readonly twins: D;
  /** Per argument, a shadow in its initial layout. */
  private readonly initial = new Map<string, unknown>();
  /** Each part of those, with the twin that holds its adjoints. */
  private readonly pairs = new Map<Container, Container>();
  private readonly fitting = new Set<string>();
  private readonly lengths = new Map<unknown[], number>();

  constructor(
    private readonly d: D,
    private readonly args: Record<string, unknown>,
    private readonly written: readonly string[],
    mayMove: boolean,
  ) {
    const names = Object.keys(args);
    for (const name of names) {
      if (!written.includes(name)) checkShadow(name, args[name], read(d, name));
      if (!written.includes(name) || !findMisfit(args[name], read(d, name))) this.fitting.add(name);
    }
    this.twins = mayMove || this.fitting.size < names.length ? (shadowsOf(args, written) as D) : d;
    for (const name of names) {
      const twin = read(this.twins, name);
      if (this.twins !== d)
        this.pair(this.initial.set(name, zerosLike(args[name])).get(name), twin);
      else if (Array.isArray(twin)) this.lengths.set(twin, twin.length);
    }
  }

  private pair(shadow: unknown, twin: unknown): void {
    if (!isContainer(shadow) || this.pairs.has(shadow)) return;
    this.pairs.set(shadow, twin as Container);
    if (!isNumberList(shadow))
      for (const key of keysOf(shadow)) this.pair(read(shadow, key), read(twin, key));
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
      for (const key of keysOf(shadow))
        if (typeof read(shadow, key) === "number") write(shadow, key, read(twin, key));
    for (const twin of this.pairs.values()) clearOwnNumbers(twin);
    // A shadow that a written argument shares must end as its total, so those come last.
    for (const [name, shadow] of this.initial)
      if (!this.written.includes(name)) addWeights(shadow, read(this.d, name), shadow, new Map());
    for (const [name, shadow] of this.initial)
      if (this.written.includes(name))
        write(this.d, name, copyShadow(shadow, shadow, read(this.d, name)));
  }
}
