// Turns values back into variables: the versions of one of the user's variables share it wherever
// they are not alive together.
import { numberOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Name, Operand, Value } from "../ir/ir.js";
import { capitalise } from "../ir/spelling.js";
import { readable } from "../ir/symbols.js";
import { walk } from "../ir/walk.js";
import { wordsIn } from "./line.js";
import { findClashes } from "./liveness.js";
import { NameScope } from "./names.js";
import type { Plan } from "./plan.js";

export interface Variable {
  /** In the order of their definitions. */
  readonly values: Value[];
  text: string;
  /** The statement that declares it or is preceded by its declaration; none for a parameter. */
  declaredAt?: Instruction;
  /** It belongs to the header of the `for` loop `declaredAt`. */
  inHeader?: boolean;
}

class Partition {
  private readonly parts = new Map<Value, Value[]>();

  of(value: Value): Value[] {
    if (!this.parts.has(value)) this.parts.set(value, [value]);
    return this.parts.get(value)!;
  }

  unite(a: Value, b: Value): void {
    const [small, large] = [this.of(a), this.of(b)].sort((x, y) => x.length - y.length);
    if (small !== large)
      for (const value of small) this.parts.set(value, (large.push(value), large));
  }
}

export class Variables {
  /** Every name that the function declares. */
  readonly locals = new Set<string>();
  private readonly variables = new Map<Value, Variable>();
  private readonly pushed = new Map<object, Value>();
  private readonly declaredAt = new Map<Instruction, Variable[]>();
  /** For each value with a variable, the statements around its definition, outermost first. */
  private readonly paths = new Map<Value, { block: Block; statement: Instruction }[]>();

  constructor(
    private readonly fn: Fn,
    private readonly plan: Plan,
    mayShare: (a: Value, b: Value) => boolean,
  ) {
    walk(
      fn.block,
      (it) =>
        it.op === "push" && it.args[1].kind === "value" && this.pushed.set(it.cell, it.args[1]),
    );
    const { forced, wished } = this.findPairs();
    const groups = new Partition();
    for (const [a, b] of [...forced, ...wished]) groups.unite(a, b);
    const clashes = findClashes(fn, plan, (value) =>
      groups.of(value).length > 1 ? groups.of(value) : undefined,
    );
    const shared = new Partition();
    for (const [a, b] of forced) shared.unite(a, b);
    const isCrowded = (part: Value[]): boolean =>
      part.length <= 2 && part.some((value) => clashes.crowded.has(value));
    for (const [a, b] of wished) {
      const [small, large] = [shared.of(a), shared.of(b)].sort((x, y) => x.length - y.length);
      if (small === large || isCrowded(small) || isCrowded(large)) continue;
      const clash = small.some((value) =>
        clashes.pairs.get(value)?.some((other) => shared.of(other) === large),
      );
      if (!clash && mayShare(a, b)) shared.unite(a, b);
    }
    const byPart = new Map<Value[], Variable>();
    for (const value of this.paths.keys()) {
      if (!byPart.has(shared.of(value))) byPart.set(shared.of(value), { values: [], text: "" });
      const variable = byPart.get(shared.of(value))!;
      variable.values.push(value);
      this.variables.set(value, variable);
    }
    for (const variable of byPart.values()) this.place(variable);
  }

  of(value: Value): Variable {
    return this.variables.get(value)!;
  }

  declaredBy(statement: Instruction): Variable[] {
    return this.declaredAt.get(statement) ?? [];
  }

  private findPairs(): { forced: [Value, Value][]; wished: [Value, Value][] } {
    const forced: [Value, Value][] = [];
    const merges: [Value, Value][] = [];
    const successions: [Value, Value][] = [];
    const isFree = (value: Value): boolean => {
      const it = this.plan.definitions.get(value);
      return (
        !it ||
        (!this.plan.expressionFor(value) && (it.results.length === 1 || it.blocks.length > 0))
      );
    };
    const wish = (target: Value, source: Operand): void => {
      if (
        source.kind === "value" &&
        isFree(source) &&
        (!source.name || !target.name || source.name.text === target.name.text)
      )
        merges.push([target, source]);
    };
    const visit = (
      block: Block,
      path: { block: Block; statement: Instruction }[],
      outer: (name: Name) => Value | undefined,
    ): void => {
      const latest = new Map<Name, Value>();
      const find = (name: Name): Value | undefined => latest.get(name) ?? outer(name);
      for (const statement of this.plan.statements(block)) {
        const here = [...path, { block, statement }];
        const { params, results, blocks } = statement;
        for (const value of [...params, ...results]) this.paths.set(value, here);
        const carried = (name: Name): Value | undefined =>
          params.find((param) => param.name === name) ?? find(name);
        if (!this.plan.isConditional(statement)) {
          for (const nested of blocks) visit(nested, here, carried);
          if (statement.op === "if")
            results.forEach((result, k) => blocks.forEach((arm) => wish(result, arm.yields[k])));
        }
        if (statement.op === "loop") {
          params.forEach((param, k) => {
            const start = statement.args[k] as Value;
            forced.push([param, results[k]]);
            if (start.name || this.plan.uses.get(start) === 1) wish(param, start);
          });
          for (const k of this.plan.endOf(statement).positions)
            wish(params[k], blocks[1].yields[k]);
        }
        for (const result of results) {
          if (
            !result.name ||
            !isFree(result) ||
            (statement.op === "loop" && !this.plan.isUsed(result))
          )
            continue;
          const earlier = find(result.name);
          if (earlier) successions.push([result, earlier]);
          latest.set(result.name, result);
        }
      }
    };
    for (const param of this.fn.params) this.paths.set(param, []);
    visit(this.fn.block, [], (name) =>
      this.fn.params.find((param) => param.name?.text === name.text),
    );
    return { forced, wished: [...merges, ...successions] };
  }

  private place(variable: Variable): void {
    const paths = variable.values.map((value) => this.paths.get(value)!);
    const [first] = paths;
    if (first.length === 0) return;
    let depth = 0;
    while (
      paths.every((path) => path[depth + 1] && path[depth + 1].block === first[depth + 1].block)
    )
      depth++;
    const { statement } = first[depth];
    variable.declaredAt = statement;
    const position = this.plan.loops.get(statement)?.counter?.position;
    variable.inHeader =
      position !== undefined &&
      variable.values.length === 2 &&
      variable.values[0] === statement.params[position] &&
      !this.plan.isUsed(statement.results[position]);
    if (!this.declaredAt.get(statement)?.push(variable)) this.declaredAt.set(statement, [variable]);
  }

  /** No variable hides another, so that a reader never has to wonder which one is meant. */
  name(top: NameScope, afterParams: () => void): void {
    const claim = (scope: NameScope, variables: Variable[]): void => {
      const names = variables.map((variable) => variable.values.find((value) => value.name)?.name);
      for (const derived of [false, true])
        variables.forEach((variable, k) => {
          if ((names[k]?.derived ?? !names[k]) !== derived) return;
          variable.text = scope.claim(names[k]?.text ?? this.suggest(variable.values[0]));
          this.locals.add(variable.text);
        });
    };
    const visit = (block: Block, scope: NameScope): void => {
      const statements = this.plan.statements(block);
      claim(
        scope,
        statements.flatMap((it) => this.declaredBy(it).filter((variable) => !variable.inHeader)),
      );
      if (block === this.fn.block) afterParams();
      for (const it of statements) {
        if (it.blocks.length === 0) continue;
        const header = new NameScope(scope);
        claim(
          header,
          this.declaredBy(it).filter((variable) => variable.inHeader),
        );
        for (const nested of it.blocks)
          visit(nested, it.op === "loop" ? header : new NameScope(header));
      }
    };
    claim(
      top,
      this.fn.params.map((param) => this.of(param)),
    );
    visit(this.fn.block, top);
  }

  /** A name for a value that the user did not name. */
  private suggest(value: Value): string {
    const it = this.plan.definitions.get(value);
    const word = (operand: Operand | undefined): string =>
      operand?.kind === "value"
        ? (operand.name?.text ?? "")
        : operand?.kind === "constant"
          ? String(operand.value).replace(/[^\p{ID_Continue}]/gu, "")
          : "";
    if (value.type.primitives === 2) return "condition";
    if (!it) return "arg";
    const [first, second] = it.args.map(word);
    if (it.op === "load") return first ? first + capitalise(second || "item") : "item";
    if (it.op === "length") return first ? `${first}Length` : "length";
    if (it.op === "pop")
      return this.pushed.has(it.cell) ? this.suggest(this.pushed.get(it.cell)!) : "t";
    if (it.op === "call") {
      const stem = it.callee.name.replace(/(Tangent|Forward|Backward|Adjoint)+$/, "");
      const given = it.callee.block.yields[it.results.indexOf(value)];
      if (it.callee.name.endsWith("Backward"))
        return (given.kind === "value" && given.name?.text) || "adjoint";
      return value === it.results[0] ? `${stem}Result` : `d${capitalise(stem)}Result`;
    }
    if (it.op === "global") return `${wordsIn(readable(it.spelling)).at(-1)}Now`;
    if (it.op === "compute" && it.operator.startsWith("Math."))
      return (
        it.operator.slice(5) +
        (it.args.length === 1 && it.args[0].kind === "value" ? capitalise(first) : "")
      );
    return it.reverse && it.op === "compute" && it.operator === "-" && numberOf(it.args[1]) === 1
      ? "last"
      : "t";
  }
}
