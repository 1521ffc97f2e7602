// Writes a function's blocks as statements.
import type { Span } from "../diagnostics.js";
import { WRITES } from "../analysis/flow.js";
import { typeAt } from "../ir/builder.js";
import { isConstant, numberOf } from "../ir/ir.js";
import type { Block, Instruction, Operand, Value } from "../ir/ir.js";
import { isOnly, Primitive, mayBeNumber } from "../ir/types.js";
import { undoingComment } from "./comments.js";
import { placeholder } from "./expressions.js";
import type { Speller } from "./expressions.js";
import type { Line } from "./line.js";
import { isCompound, spellWrite } from "./memory.js";
import type { Plan } from "./plan.js";
import type { TapeWriter } from "./tape.js";
import type { Variable, Variables } from "./variables.js";

interface Move {
  readonly target: Value;
  readonly source: Operand;
}

export class StatementWriter {
  lines: Line[] = [];
  private origin: Span | undefined;
  private undone: Span | undefined;
  private readonly declared = new Set<Variable>();
  /** The variables that are known to hold a literal here, so that assigning it again can be left out. */
  private holding = new Map<Variable, string>();
  private readonly plan: Plan;

  constructor(
    private readonly speller: Speller,
    private readonly variables: Variables,
    private readonly tape: TapeWriter,
    private readonly freshName: (preferred: string) => string,
    private readonly entryPath: string,
  ) {
    this.plan = speller.plan;
  }

  readonly write = (...texts: string[]): void => {
    for (const text of texts) this.lines.push({ text, origin: this.origin });
  };

  block(block: Block, afterArm?: (branch: Instruction, arm: number) => void): void {
    const statements = this.plan.statements(block);
    for (let k = 0; k < statements.length; k++) {
      const it = statements[k];
      this.introduce(it);
      if (it.op === "loop") this.loop(it);
      else if (it.op === "if" && !this.plan.isConditional(it)) this.branch(it, afterArm);
      else if (it.op === "allocate" && fillsWhole(statements[k + 1], it))
        this.allocateFilled(it, statements[++k].args[1]);
      else this.simple(it);
    }
  }

  private allocateFilled(it: Instruction, item: Operand): void {
    const text = `${this.speller.instruction(it)}.fill(${this.speller.as(item, typeAt(it.results[0].type, undefined))})`;
    this.write(`${this.assignment(it.results[0], text, it)};`);
  }

  private introduce({ at, reverse }: Instruction): void {
    this.origin = at?.statement;
    if (at?.file.text[at.statement.start] === "{") return;
    if (
      !reverse ||
      !at ||
      (at.statement.start === this.undone?.start && at.file === this.undone.file)
    )
      return;
    if (!this.lines.at(-1)?.text.endsWith("{")) this.lines.push({ text: "" });
    this.write(undoingComment((this.undone = at.statement), this.entryPath));
  }

  private collect(fill: () => void): Line[] {
    const { lines: outer, origin } = this;
    const lines: Line[] = (this.lines = [{ text: "{" }]);
    fill();
    this.lines = outer;
    this.origin = origin;
    return lines.slice(1);
  }

  private append(lines: readonly Line[]): void {
    for (const line of lines) this.lines.push(line);
  }

  private simple(it: Instruction): void {
    const { speller, tape } = this;
    if (it.op === "push" || it.op === "reserve") return this.write(...tape.record(it));
    if (it.op === "throw") return this.write(`throw ${speller.operand(it.args[0])};`);
    if (WRITES.has(it.op)) return this.write(withoutSelfAssignment(spellWrite(speller, it), it));
    const text = it.op === "pop" ? tape.pop(it) : speller.instruction(it);
    const used = it.results.map((result) => this.plan.isUsed(result));
    this.handOver(tape.before(it), tape.after(it));
    if (!used.includes(true)) this.write(`${text};`);
    else if (used.length === 1) this.write(`${this.assignment(it.results[0], text, it)};`);
    else {
      const names = it.results.map((result, k) => (used[k] ? this.variables.of(result).text : ""));
      this.write(`const [${names.slice(0, used.lastIndexOf(true) + 1).join(", ")}] = ${text};`);
    }
    this.write(...tape.after(it));
  }

  /** Between two calls that take the tape, it need not be fetched and handed back. */
  private handOver(before: string[], after: string[]): void {
    const end = this.lines.findLastIndex(({ text }) => text !== "" && !text.startsWith("//")) + 1;
    const wasJustFetched =
      before.length > 0 &&
      after.length > 0 &&
      after.every((text, k) => this.lines[end - after.length + k]?.text === text);
    if (wasJustFetched) this.lines.splice(end - after.length, after.length);
    else this.write(...before);
  }

  /** Declares the variable where this is its first assignment; `from` computes `text`. */
  private assignment(target: Value, text: string, from: Instruction | Operand): string {
    const variable = this.variables.of(target);
    if (!("op" in from) && from.kind === "constant") this.holding.set(variable, text);
    else this.holding.delete(variable);
    if (!variable.declaredAt || this.declared.has(variable))
      return this.update(variable, text, "op" in from ? from : this.plan.expressionFor(from));
    this.declared.add(variable);
    const isConst = variable.values.length === 1;
    const type = this.speller.type(target.type);
    const it = "op" in from ? from : this.plan.definitions.get(from);
    const isLiteral =
      it?.op === "array" ||
      it?.op === "record" ||
      (it?.op === "if" && target.type.shapes.length > 0);
    const isWide =
      !("op" in from) && from.kind === "constant"
        ? !from.spelling && from.value !== undefined && from.value !== null
        : it?.op === "compute" && it.operator !== "select" && it.operator !== "cast";
    const isEvident = isConst
      ? !isLiteral && !("op" in from && this.mayBeCircular(from))
      : (isWide && /^(number|boolean|string)$/.test(type)) ||
        (it?.op === "allocate" && type.endsWith("[]") && "op" in from);
    return `${isConst ? "const" : "let"} ${variable.text}${isEvident ? "" : `: ${type}`} = ${text}`;
  }

  /** TypeScript narrows a variable or field of union type by what it is assigned, and cannot infer a type from that. */
  private mayBeCircular(it: Instruction): boolean {
    const isOwnField =
      it.op === "load" &&
      it.args[0].type.shapes.some(
        ({ kind, declared, twinOf }) => kind === "record" && !declared && !twinOf,
      );
    if (
      isOwnField &&
      mayBeNumber(it.results[0].type) &&
      this.speller.type(it.results[0].type).includes("|")
    )
      return true;
    const isCarriedUnion = (leaf: Value): boolean =>
      /\||boolean/.test(this.speller.type(leaf.type)) &&
      this.variables
        .of(leaf)
        .values.some((value) => this.plan.definitions.get(value)?.op === "loop");
    return this.plan
      .leaves([...it.args, ...it.blocks.flatMap((arm) => arm.yields)])
      .some(isCarriedUnion);
  }

  private update(variable: Variable, text: string, it: Instruction | undefined): string {
    const [first, second] = it?.args ?? [];
    const isOwn =
      first?.kind === "value" &&
      !this.plan.expressionFor(first) &&
      this.variables.of(first) === variable;
    if (it?.op !== "compute" || !isOwn || !isCompound(it)) return `${variable.text} = ${text}`;
    if (numberOf(second) === 1 && (it.operator === "+" || it.operator === "-"))
      return variable.text + it.operator.repeat(2);
    return `${variable.text} ${it.operator}= ${this.speller.number(second)}`;
  }

  /** Declares what is first assigned somewhere inside `it`, or not at all on some path. */
  private declareAhead(it: Instruction): void {
    for (const variable of this.variables.declaredBy(it)) {
      if (this.declared.has(variable) || variable.inHeader) continue;
      this.declared.add(variable);
      const { type } = variable.values[0];
      const initial =
        isOnly(type, Primitive.number) || isOnly(type, Primitive.boolean)
          ? placeholder(type)
          : undefined;
      if (initial) this.holding.set(variable, initial);
      this.write(
        initial
          ? `let ${variable.text} = ${initial};`
          : `let ${variable.text}!: ${this.speller.type(type)};`,
      );
    }
  }

  /** Assigns all the targets as if at once. */
  private move(moves: readonly Move[]): void {
    const { variables, plan, speller } = this;
    const isIdle = ({ target, source }: Move): boolean =>
      source.kind === "unset" ||
      (source.kind === "constant" &&
        this.holding.get(variables.of(target)) === speller.operand(source)) ||
      (source.kind === "value" &&
        !plan.expressionFor(source) &&
        variables.of(source) === variables.of(target));
    const pending = moves
      .filter((move) => !isIdle(move))
      .map((move) => ({
        ...move,
        text: speller.as(move.source, move.target.type),
        reads: new Set(plan.leaves([move.source]).map((leaf) => variables.of(leaf))),
      }));
    while (pending.length > 0) {
      const free = pending.findIndex((move) =>
        pending.every((other) => other === move || !other.reads.has(variables.of(move.target))),
      );
      if (free >= 0) {
        const [{ target, text, source }] = pending.splice(free, 1);
        this.write(`${this.assignment(target, text, source)};`);
        continue;
      }
      const blocked = pending.findLast((move) => move.reads.size > 0)!;
      const spare = this.freshName("spare");
      this.write(`const ${spare}: ${speller.type(blocked.target.type)} = ${blocked.text};`);
      Object.assign(blocked, { text: spare, reads: new Set(), source: blocked.target });
    }
  }

  private branch(it: Instruction, afterArm?: (branch: Instruction, arm: number) => void): void {
    this.declareAhead(it);
    const held = it.blocks.map(() => new Map(this.holding));
    const [then, otherwise] = it.blocks.map((arm, side) =>
      this.collect(() => {
        this.holding = held[side];
        this.block(arm);
        this.move(it.results.map((target, k) => ({ target, source: arm.yields[k] })));
        afterArm?.(it, side);
        held[side] = this.holding;
      }),
    );
    this.holding = new Map(
      [...held[0]].filter(([variable, text]) => held[1].get(variable) === text),
    );
    if (then.length + otherwise.length === 0)
      return this.write(`void ${this.speller.operand(it.args[0])};`);
    const leaves = (lines: Line[]): boolean => lines.at(-1)?.text === "break;";
    const isFlipped = then.length === 0 || leaves(otherwise);
    const [first, second] = isFlipped ? [otherwise, then] : [then, otherwise];
    const head = `if (${isFlipped ? this.speller.negation(it.args[0]) : this.speller.condition(it.args[0])})`;
    if (first.length === 1 && leaves(first) && this.lines.at(-1)?.text === "while (true) {") {
      this.lines.pop();
      this.write(
        `while (${isFlipped ? this.speller.condition(it.args[0]) : this.speller.negation(it.args[0])}) {`,
      );
      return this.append(second);
    }
    if (first.length === 1 && second.length === 0 && /^(?!if|const|let)/.test(first[0].text)) {
      if (!first[0].text.startsWith("throw ")) return this.write(`${head} ${first[0].text}`);
      // Two lines, which the formatter joins, so that a stack trace leads to the `throw` itself.
      this.write(head);
      return this.append(first);
    }
    if (first.length === 1 && leaves(first)) this.write(`${head} break;`);
    else {
      this.write(`${head} {`);
      this.append(first);
      if (second.length > 0 && !leaves(first)) return this.otherwise(second);
      this.write("}");
    }
    this.append(second);
  }

  private otherwise(lines: Line[]): void {
    if (isOneIf(lines))
      return this.append([{ ...lines[0], text: `} else ${lines[0].text}` }, ...lines.slice(1)]);
    this.write("} else {");
    this.append(lines);
    this.write("}");
  }

  private loop(it: Instruction): void {
    const { speller, plan, variables } = this;
    const [test, body] = it.blocks;
    const { counter, exit } = plan.loops.get(it)!;
    const starts = it.params.map((target, k) => ({ target, source: it.args[k] }));
    const own =
      counter && variables.of(it.params[counter.position]).inHeader
        ? starts.splice(counter.position, 1)[0]
        : undefined;
    let initial = own && speller.as(own.source, own.target.type);
    const overwrites = ({ target, source }: Move): boolean =>
      (source.kind !== "value" ||
        plan.expressionFor(source) !== undefined ||
        variables.of(source) !== variables.of(target)) &&
      plan.leaves([own!.source]).some((leaf) => variables.of(leaf) === variables.of(target));
    if (own && starts.some(overwrites))
      this.write(
        `const ${(initial = this.freshName("first"))} = ${speller.as(own.source, own.target.type)};`,
      );
    this.move(starts);
    this.declareAhead(it);

    const isPlainTest = plan.statements(test).length === 0;
    const condition =
      isPlainTest && !isConstant(test.yields[0], true) ? speller.condition(test.yields[0]) : "";
    if (!counter) this.write(`while (${condition || "true"}) {`);
    else {
      const start = own ? this.assignment(own.target, initial!, own.source) : "";
      this.write(
        `for (${start}; ${condition}; ${this.update(variables.of(it.params[counter.position]), speller.instruction(counter.step), counter.step)}) {`,
      );
    }
    this.holding = new Map();
    const { origin } = this;
    const opened = this.lines.length;
    const { positions, stop } = plan.endOf(it);
    const carry = (): void =>
      this.move(positions.map((k) => ({ target: it.params[k], source: body.yields[k] })));
    if (!isPlainTest) {
      this.block(test);
      this.write(`if (${speller.negation(test.yields[0])}) break;`);
    }
    this.block(body, (branch, arm) => {
      if (branch !== exit?.branch) return;
      carry();
      if (arm === exit.arm) this.write("break;");
    });
    this.origin = origin;
    if (!exit) this.finishPass(it, stop, carry);
    this.holding = new Map();
    if (this.lines.length === opened) this.write("// The header does all the work.");
    this.write("}");
  }

  private finishPass(loop: Instruction, stop: Operand | undefined, carry: () => void): void {
    let condition = stop && this.speller.condition(stop);
    if (stop && this.plan.leaves([stop]).some((leaf) => loop.params.includes(leaf))) {
      const name = this.freshName("stop");
      this.write(`const ${name}: boolean = ${this.speller.operand(stop)};`);
      condition = name;
    }
    carry();
    if (stop) this.write(isConstant(stop, true) ? "break;" : `if (${condition}) break;`);
  }
}

/** Adding a constant to an entry leaves its derivative as it is, and linters report `d[i] = d[i]`. */
function withoutSelfAssignment(text: string, { args: [object] }: Instruction): string {
  const isTwin = object.type.shapes.every(({ twinOf }) => twinOf !== undefined);
  return isTwin ? text.replace(/^([\w$.[\]]+) = \1;$/, "void $1;") : text;
}

function fillsWhole(it: Instruction | undefined, allocation: Instruction): boolean {
  return (
    it?.op === "fill" &&
    it.args[0] === allocation.results[0] &&
    it.args.length === 2 &&
    it.args[1].kind === "constant"
  );
}

function isOneIf(lines: readonly Line[]): boolean {
  let depth = 0;
  return (
    lines.length > 1 &&
    lines[0].text.startsWith("if (") &&
    lines.every(({ text }, k) => {
      if (!text.startsWith("//"))
        depth += Number(text.endsWith("{")) - Number(text.startsWith("}"));
      return depth > 0 || k === lines.length - 1;
    })
  );
}
