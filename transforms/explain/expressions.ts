// Short, readable text for the values of a program. It is for people, and need not run.
import type { Instruction, Operand, Value } from "../../src/ir/ir.js";
import { literalText } from "../../src/ir/spelling.js";
import { readable } from "../../src/ir/symbols.js";

const RANKS: Record<string, number | undefined> = {
  select: 1,
  ...Object.fromEntries(["<", "<=", ">", ">=", "===", "!==", "==", "!="].map((it) => [it, 2])),
  "+": 3,
  "-": 3,
  "*": 4,
  "/": 4,
  "%": 4,
  negate: 5,
  "**": 5,
};
/** What is nested deeper than this is left out. */
const MAX_DEPTH = 6;

export class Describer {
  private readonly names = new Map<Operand, string>();
  private readonly versions = new Map<string, number>();

  /** Values that `isNode` accepts are mentioned by name, and others by what they are computed from. */
  constructor(
    readonly definitions: Map<Operand, Instruction>,
    private readonly isNode: (value: Value) => boolean,
  ) {}

  /** `s`, `s₂`, `s₃` for the versions of a variable, and `v₁`, `v₂` for what has no name. */
  nameOf(value: Value): string {
    if (!this.names.has(value)) {
      const stem = value.name?.text ?? "v";
      const version = (this.versions.get(stem) ?? 0) + 1;
      this.versions.set(stem, version);
      const subscript = String(version).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]);
      this.names.set(value, value.name && version === 1 ? stem : stem + subscript);
    }
    return this.names.get(value)!;
  }

  /** `rank` is how tightly the surroundings bind. */
  operand(operand: Operand, rank = 0, depth = 0): string {
    if (operand.kind === "unset") return "…";
    if (operand.kind === "constant")
      return operand.name?.text ?? readable(operand.spelling ?? literalText(operand.value));
    const it = this.definitions.get(operand);
    if (!operand.name && it?.op === "load") return this.instruction(it, rank, depth + 1)!;
    if (this.isNode(operand)) return this.nameOf(operand);
    // `i + 1` may be computed once for an index and for the next `i`, and then bears that name.
    const isUpdate = it?.args.some((arg) => arg.kind === "value" && arg.name === operand.name);
    if (!it || (operand.name && !(it.op === "compute" && isUpdate)))
      return operand.name?.text ?? "…";
    return (depth < MAX_DEPTH && this.instruction(it, rank, depth + 1)) || "…";
  }

  instruction(it: Instruction, rank = 0, depth = 0): string | undefined {
    const part = (k: number, within = 0): string => this.operand(it.args[k], within, depth);
    const all = (): string => it.args.map((_, k) => part(k)).join(", ");
    if (it.op === "global") return readable(it.spelling);
    if (it.op === "length") return `${part(0)}.length`;
    if (it.op === "call") return `${it.callee.name}(${all()})`;
    if (it.op === "load") {
      const [, key] = it.args;
      const isField = key.kind === "constant" && /^[\p{L}_$][\w$]*$/u.test(String(key.value));
      return part(0) + (isField ? `.${String(key.value)}` : `[${part(1)}]`);
    }
    if (it.op !== "compute") return undefined;
    const operator = it.operator === "times" ? "*" : it.operator;
    if (["cast", "toNumber", "truthy", "withSlope", "stopGradient"].includes(operator))
      return part(0, rank);
    const own = RANKS[operator];
    if (own === undefined && !/^[&|^<>]/.test(operator))
      return `${operator.replace("Math.", "")}(${all()})`;
    const inner = own ?? 6;
    const text =
      operator === "select"
        ? `${part(0, 2)} ? ${part(1, 2)} : ${part(2, 1)}`
        : operator === "negate"
          ? `-${part(0, 6)}`
          : `${part(0, operator === "**" ? 6 : inner)} ${operator} ${part(1, inner + 1)}`;
    return (own ?? 0) < rank ? `(${text})` : text;
  }
}
