// The JavaScript that computes each operator's partial derivatives in a traced program.
import { STEPWISE } from "../../src/analysis/flow.js";
import { Builder } from "../../src/ir/builder.js";
import { newValue } from "../../src/ir/ir.js";
import type { Operand } from "../../src/ir/ir.js";
import { ARITHMETIC, MATH_FUNCTIONS } from "../../src/ir/operators.js";
import type { Operator } from "../../src/ir/operators.js";
import { NUMBER } from "../../src/ir/types.js";
import { partial } from "../derive/rules.js";
import { ERRORS } from "../modes/rounding.js";

const TAKE_TWO = /^(\W+|Math\.(atan2|hypot|max|min|pow))$/;

function computation(operator: Operator, [a, b, c]: string[], all: string[]): string {
  if (operator === "select") return `${a} ? ${b} : ${c}`;
  if (operator === "times")
    return `Number.isNaN(${a} * ${b}) && (${a} === 0 || ${b} === 0) ? 0 : ${a} * ${b}`;
  if (operator === "negate") return `-${a}`;
  if (operator === "stopGradient") return `$$unbox(${a})`;
  if (operator === "withSlope") return `$$withSlopeOf($$unbox(${a}), ${b})`;
  if (operator.startsWith("Math.")) return `${operator}(${all.join(", ")})`;
  if (/^\W+$/.test(operator) && all.length === 2) return `${a} ${operator} ${b}`;
  throw new Error(`a traced program cannot compute ${operator}`);
}

function partialText(operator: Operator, arity: number, k: number): string {
  const builder = new Builder();
  const [x, y, r] = [newValue(NUMBER), newValue(NUMBER), newValue(NUMBER)];
  const names = new Map<Operand, string>([
    [x, "x"],
    [y, "y"],
    [r, "r"],
  ]);
  const textOf = (it: Operand): string =>
    it.kind === "constant" ? `(${it.value})` : names.get(it)!;
  const found = partial(builder, operator, [x, y].slice(0, arity), r, k);
  if (!found) return "[() => 0]";
  const steps = builder.body.map((it, n) => {
    const operands = it.args.map(textOf);
    names.set(it.results[0], `t${n}`);
    return it.op === "compute"
      ? `const t${n} = ${computation(it.operator, operands, operands)}; `
      : "";
  });
  const [first = "1", ...others] = found.factors.map(textOf);
  const leading = `${found.minus ? "-" : ""}${first}${found.over ? ` / ${textOf(found.over)}` : ""}`;
  const factors = [leading, ...(others.length > 0 ? [others.join(" * ")] : [])];
  return `[${factors.map((it) => `(x, y, r) => { ${steps.join("")}return ${it}; }`).join(", ")}]`;
}

/** A module that fills in the tracer's `rules`, from the table that all modes share. */
export function partialsModule(): string {
  const operators: Operator[] = [
    ...ARITHMETIC,
    "negate",
    ...MATH_FUNCTIONS.map((name) => `Math.${name}` as const),
  ];
  const entries = operators
    .filter((it) => !STEPWISE.includes(it))
    .map((operator) => {
      const arity = TAKE_TWO.test(operator) ? 2 : 1;
      const partials = Array.from({ length: arity }, (_, k) => partialText(operator, arity, k));
      return `"${operator}": { error: ${ERRORS.get(operator) ?? 0}, partials: [${partials.join(", ")}] }`;
    });
  return `Object.assign($$rules, { ${entries.join(", ")} });`;
}
