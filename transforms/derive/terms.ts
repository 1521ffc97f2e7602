// The arithmetic of derivatives. A term keeps its sign apart, so that `a + -b` comes out as `a - b`.
import type { Builder } from "../../src/ir/builder.js";
import { numberOf, ZERO } from "../../src/ir/ir.js";
import type { Name, Operand } from "../../src/ir/ir.js";
import { capitalise } from "../../src/ir/spelling.js";
import { NUMBER } from "../../src/ir/types.js";
import type { Partial } from "./rules.js";

export interface Term {
  readonly size: Operand;
  readonly minus: boolean;
}

export const termOf = (size: Operand): Term => ({ size, minus: false });

/** `guarded` makes the product 0 wherever a factor is 0, even if the other is not finite. */
export function scale(
  builder: Builder,
  term: Term,
  { factors, over, minus = false }: Partial,
  guarded: boolean,
): Term {
  let size = over ? builder.compute("/", term.size, over) : term.size;
  for (const factor of factors) {
    const fixed = numberOf(factor);
    const operator = guarded && !(fixed && Number.isFinite(fixed)) ? "times" : "*";
    size = numberOf(size) === 1 ? factor : builder.compute(operator, factor, size);
  }
  return { size, minus: term.minus !== minus };
}

export function add(builder: Builder, a: Term | undefined, b: Term): Term {
  if (!a) return b;
  if (a.minus && !b.minus) return termOf(builder.compute("-", b.size, a.size));
  return { size: builder.compute(a.minus === b.minus ? "+" : "-", a.size, b.size), minus: a.minus };
}

export function operandOf(builder: Builder, term: Term | undefined): Operand {
  if (!term) return ZERO;
  return term.minus ? builder.compute("negate", term.size) : term.size;
}

export function choose(builder: Builder, condition: Operand, a: Operand, b: Operand): Operand {
  return builder.value({ op: "compute", operator: "select" }, [condition, a, b], NUMBER);
}

const derivativeNames = new WeakMap<Name, Name[]>();

/** `x` gives `dx`, and `speed` gives `dSpeed`; or, in direction 2 of several, `d2x` and `d2Speed`. */
export function derivativeName(name: Name | undefined, direction?: number): Name | undefined {
  if (!name) return undefined;
  const text = `d${direction ?? ""}${/^\p{L}\d*$/u.test(name.text) ? name.text : capitalise(name.text)}`;
  if (!derivativeNames.has(name)) derivativeNames.set(name, []);
  return (derivativeNames.get(name)![direction ?? 0] ??= { text, derived: true });
}

/** Names `derivative` after `primal`, unless it already has a name. */
export function nameAfter(derivative: Operand, primal: Operand): Operand {
  if (derivative.kind === "value" && primal.kind === "value")
    derivative.name ??= derivativeName(primal.name);
  return derivative;
}
