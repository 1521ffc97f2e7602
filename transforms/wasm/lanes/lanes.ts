// Values with a copy in each lane, and arithmetic on them.
import type { Builder } from "../../../src/kernel/builder.js";
import { int } from "../../../src/kernel/ir.js";
import type { Type, Value } from "../../../src/kernel/ir.js";
import { inLanes, OPERATORS } from "../../../src/kernel/operators.js";
import type { Operator } from "../../../src/kernel/operators.js";

/** It has one of `vectors` and `scalars`, or both; the form that nothing uses is removed later. */
export interface Varying {
  readonly vectors?: readonly Value[];
  readonly scalars?: readonly Value[];
  /** For an int, a part to add to each of `scalars`. Inner loops mostly change only this. */
  readonly common?: Value;
}

/** A plain value is the same in every lane. */
export type Spread = Varying | Value;

export const isUniform = (value: Spread): value is Value => "type" in value;
const isPacked = (type: Type): boolean => type === "real" || type === "flag";

export class Lanes {
  constructor(
    readonly builder: Builder,
    readonly width: number,
    /** Whether the first pass of a group has the lowest lane. Indices rise with the lanes even in a loop that counts down. */
    readonly isRising: boolean,
  ) {}

  each<T>(make: (lane: number) => T): T[] {
    return Array.from({ length: this.width }, (_, lane) => make(lane));
  }

  /** `make` gets the lower lane of each vector. */
  pairs<T>(make: (lane: number) => T): T[] {
    return Array.from({ length: this.width / 2 }, (_, k) => make(2 * k));
  }

  vectors(value: Spread): readonly Value[] {
    const { builder } = this;
    const splat = (it: Value): Value =>
      builder.compute(it.type === "flag" ? "flag.toMask" : "vector.splat", it);
    if (isUniform(value)) return this.pairs(() => splat(value));
    const { vectors, scalars } = value;
    return (
      vectors ??
      this.pairs((lane) =>
        builder.compute("vector.lows", splat(scalars![lane]), splat(scalars![lane + 1])),
      )
    );
  }

  scalars(value: Spread, type: Type): readonly Value[] {
    const { builder } = this;
    if (isUniform(value)) return this.each(() => value);
    const { vectors, scalars, common } = value;
    if (scalars)
      return common ? scalars.map((it) => builder.compute("int.add", it, common)) : scalars;
    const halves: Operator[] =
      type === "flag" ? ["vector.isLowSet", "vector.isHighSet"] : ["vector.low", "vector.high"];
    return vectors!.flatMap((vector) => halves.map((half) => builder.compute(half, vector)));
  }

  /** An int as what its lanes have in common and what each adds to that. */
  terms(value: Spread): { common: Value; scalars: readonly Value[] } {
    if (isUniform(value)) return { common: value, scalars: this.each(() => int(0)) };
    return { common: value.common ?? int(0), scalars: value.scalars! };
  }

  /** The values in which a variable or the tape keeps it. */
  parts(value: Spread, type: Type): readonly Value[] {
    return isPacked(type) ? this.vectors(value) : this.scalars(value, type);
  }

  partTypes(type: Type): Type[] {
    return isPacked(type) ? this.pairs(() => "vector") : this.each(() => type);
  }

  fromParts(parts: readonly Value[]): Varying {
    return parts[0].type === "vector" ? { vectors: parts } : { scalars: parts };
  }

  /** Combines the vectors as a tree, so that the steps need not wait for each other. */
  reduce(operator: Operator, vectors: readonly Value[]): Value {
    if (vectors.length === 1) return vectors[0];
    const halves = [vectors.slice(0, vectors.length >> 1), vectors.slice(vectors.length >> 1)];
    return this.builder.compute(operator, ...halves.map((half) => this.reduce(operator, half)));
  }

  sum(value: Spread): Value {
    const total = this.reduce("vector.add", this.vectors(value));
    const { builder } = this;
    return builder.compute(
      "real.add",
      builder.compute("vector.low", total),
      builder.compute("vector.high", total),
    );
  }

  select(flag: Spread, a: Spread, b: Spread, type: Type): Varying {
    const { builder } = this;
    const [these, those] = [this.parts(a, type), this.parts(b, type)];
    if (isPacked(type) && !isUniform(flag))
      return {
        vectors: this.vectors(flag).map((mask, k) =>
          builder.compute("vector.blend", these[k], those[k], mask),
        ),
      };
    const flags = this.scalars(flag, "flag");
    return this.fromParts(these.map((it, k) => builder.select(flags[k], it, those[k])));
  }

  compute(operator: Operator, ...args: Spread[]): Varying {
    const { builder } = this;
    const { from, to } = OPERATORS[operator];
    const linear = this.linear(operator, args);
    if (linear) return linear;
    const onVectors = this.onVectors(operator, args);
    const hasScalars = args.every((arg) => isUniform(arg) || arg.scalars);
    if (onVectors && (from[0] === "real" || !hasScalars)) return { vectors: onVectors };
    const operands = args.map((arg, k) => this.scalars(arg, from[k]));
    const scalars = this.each((lane) =>
      builder.compute(operator, ...operands.map((it) => it[lane])),
    );
    return { scalars, vectors: isPacked(to) ? onVectors : undefined };
  }

  private onVectors(operator: Operator, args: Spread[]): readonly Value[] | undefined {
    if (operator === "int.toReal") return this.asReals(args[0]);
    const comparison = /^int\.(eq|ne|lt|le)$/.exec(operator)?.[1];
    const wide = comparison ? (`vector.${comparison}` as Operator) : inLanes(operator);
    if (!wide) return undefined;
    const operands = args.map((arg) => (comparison ? this.asReals(arg) : this.vectors(arg)));
    return operands[0].map((_, k) => this.builder.compute(wide, ...operands.map((it) => it[k])));
  }

  private asReals(value: Spread): readonly Value[] {
    const toReal = (it: Value): Value => this.builder.compute("int.toReal", it);
    if (isUniform(value)) return this.vectors(toReal(value));
    // Only with constants is the sum sure to be exact.
    if (!value.common || value.scalars!.some((it) => it.constant === undefined))
      return this.vectors({ scalars: this.scalars(value, "int").map(toReal) });
    return this.compute("real.add", toReal(value.common), { scalars: value.scalars!.map(toReal) })
      .vectors!;
  }

  private linear(operator: Operator, args: Spread[]): Varying | undefined {
    const { builder } = this;
    if (operator === "int.add" || operator === "int.sub") {
      const [a, b] = args.map((arg) => this.terms(arg));
      const scalars = this.each((lane) =>
        builder.compute(operator, a.scalars[lane], b.scalars[lane]),
      );
      return { common: builder.compute(operator, a.common, b.common), scalars };
    }
    const factor = args.find(isUniform);
    if (operator !== "int.mul" || !factor) return undefined;
    const { common, scalars } = this.terms(args.find((arg) => arg !== factor)!);
    const scaled = (it: Value): Value => builder.compute("int.mul", it, factor);
    return { common: scaled(common), scalars: scalars.map(scaled) };
  }
}
