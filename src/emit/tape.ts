// Spells the tape's instructions. Its array and its top are kept in local variables, which is
// twice as fast as going through the tape object, and are handed back around calls.
import { numberOf } from "../ir/ir.js";
import type { Fn, Instruction, Operand } from "../ir/ir.js";
import { runtimeValue } from "../ir/symbols.js";
import { fitsNumberTape, isOnly, Primitive, TAPE } from "../ir/types.js";
import { contains, walk } from "../ir/walk.js";
import type { Speller } from "./expressions.js";

const isNumeric = (it: Instruction): boolean =>
  (it.op === "push" && fitsNumberTape(it.args[1].type)) ||
  (it.op === "pop" && fitsNumberTape(it.results[0].type));
const isFlag = ({ type }: Operand): boolean =>
  type.primitives !== Primitive.missing && isOnly(type, Primitive.boolean);

/** The tape, if `it` hands it to code that moves its top. */
function lentTape(it: Instruction): Operand | undefined {
  if (it.op !== "call" && it.op !== "foreign") return undefined;
  return it.args.find((arg, k) => arg.type === TAPE && (it.op === "call" || !it.holes[k].readOnly));
}

/** The values that a loop starts counting from, or next to. */
function counterStarts(fn: Fn, defined: ReadonlyMap<Operand, Instruction>): Set<Operand> {
  const beforeStep = (operand: Operand): Operand | undefined => {
    const it = defined.get(operand);
    const isStep =
      it?.op === "compute" && /^[-+]$/.test(it.operator) && Number.isInteger(numberOf(it.args[1]));
    return isStep ? it.args[0] : undefined;
  };
  const starts = new Set<Operand>();
  walk(fn.block, ({ params, args, blocks }) =>
    params.forEach((param, k) => {
      if (beforeStep(blocks[1].yields[k]) === param) starts.add(beforeStep(args[k]) ?? args[k]);
    }),
  );
  return starts;
}

export class TapeWriter {
  private readonly isLocal: boolean;
  private readonly mayGrow: boolean;
  private readonly counters: ReadonlySet<Operand>;
  private stack = "";
  private top = "";

  constructor(
    private readonly fn: Fn,
    private readonly speller: Speller,
  ) {
    this.isLocal = contains(fn.block, (it) => isNumeric(it) || it.op === "reserve");
    this.counters = counterStarts(fn, speller.plan.definitions);
    this.mayGrow = contains(fn.block, (it) => it.op === "reserve" || lentTape(it) !== undefined);
  }

  claimNames(claim: (preferred: string) => string): void {
    if (this.isLocal) [this.stack, this.top] = [claim("stack"), claim("top")];
  }

  locals(): string[] {
    return this.isLocal ? [this.stack, this.top] : [];
  }

  private open(tape: Operand | undefined): string[] {
    if (!tape || !this.isLocal) return [];
    const name = this.speller.operand(tape);
    return [
      `${this.mayGrow ? "let" : "const"} ${this.stack} = ${name}.numbers;`,
      `let ${this.top} = ${name}.top;`,
    ];
  }

  private handBack(tape: Operand | undefined): string[] {
    return tape && this.isLocal ? [`${this.speller.operand(tape)}.top = ${this.top};`] : [];
  }

  atStart(): string[] {
    return this.open(this.fn.params.find((param) => param.type === TAPE));
  }

  atEnd(): string[] {
    return this.handBack(this.fn.params.find((param) => param.type === TAPE));
  }

  before(it: Instruction): string[] {
    return this.handBack(lentTape(it));
  }

  after(it: Instruction): string[] {
    const tape = lentTape(it);
    if (!tape || !this.isLocal) return this.open(it.results.find((result) => result.type === TAPE));
    const name = this.speller.operand(tape);
    return [`${this.stack} = ${name}.numbers;`, `${this.top} = ${name}.top;`];
  }

  record(it: Instruction): string[] {
    const { speller, stack, top } = this;
    const [tape, value] = it.args;
    if (it.op === "reserve") {
      const size = `${top} + ${speller.number(value)}`;
      return [`if (${size} > ${stack}.length) ${stack} = ${speller.operand(tape)}.grow(${size});`];
    }
    if (!isNumeric(it)) return [`${speller.operand(tape)}.pushObject(${speller.operand(value)});`];
    return [
      `${stack}[${top}++] = ${isFlag(value) ? `${speller.condition(value)} ? 1 : 0` : speller.number(value)};`,
    ];
  }

  pop(it: Instruction): string {
    const { speller, stack, top } = this;
    const [result] = it.results;
    if (!isNumeric(it))
      return `${speller.operand(it.args[0])}.popObject() as ${speller.type(result.type)}`;
    if (isFlag(result)) return `${stack}[--${top}] !== 0`;
    const text = `${stack}[--${top}]${speller.setting.noUncheckedIndexedAccess ? "!" : ""}`;
    return this.counters.has(result) ? `${runtimeValue("asCounter")}(${text})` : text;
  }
}
