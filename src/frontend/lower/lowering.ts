// The state of lowering one function: each variable's current value, and the jumps under way.
// A jump sets a flag, and whatever it skips is put under `if (!flag)`.
import type { ts } from "ts-morph";
import { Refusal, refuse } from "../../diagnostics.js";
import type { Diagnostic, Span } from "../../diagnostics.js";
import { Builder } from "../../ir/builder.js";
import { derivedName, FALSE, isConstant, sameOperand, TRUE, UNSET, VOID } from "../../ir/ir.js";
import type { Block, Code, Operand, Operation, Value } from "../../ir/ir.js";
import { NOTHING } from "../../ir/types.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import type { Scopes, Variable } from "./scopes.js";

export const MAX_NESTING = 400;

/** What the functions nested in one outermost function share. */
export interface Unit {
  readonly checker: ts.TypeChecker;
  readonly scopes: Scopes;
  readonly refusals: Diagnostic[];
  codeOf(fn: FunctionLike): Code;
}

/** A statement that `break` or `continue` can name. */
export interface Target {
  readonly labels: readonly string[];
  /** Whether a `break` without a label leaves it. */
  readonly innermost: boolean;
  readonly leave: Variable;
  readonly skip?: Variable;
}

/** What running some code would do, before that is made part of the function. */
export interface Outcome {
  readonly block: Block;
  readonly changes: Map<Variable, Operand>;
  readonly throws: boolean;
}

/** Lowering must start again, now that this variable is known to need a cell. */
export class CapturedEarly extends Error {
  constructor(readonly variable: Variable) {
    super(variable.name.text);
  }
}

export const madeUp = (text: string): Variable => ({ name: derivedName(text) });

export class Lowering {
  readonly result = madeUp("result");
  readonly returned = madeUp("done");
  readonly targets: Target[] = [];
  /** Whether the code so far always throws. */
  throws = false;

  private readonly builder = new Builder();
  private readonly values = new Map<Variable, Operand>([
    [this.result, UNSET],
    [this.returned, FALSE],
  ]);
  private overwritten = new Map<Variable, Operand | undefined>();
  private statement: Span;
  private depth = 0;

  constructor(
    readonly unit: Unit,
    readonly owner: ts.Node,
  ) {
    this.statement = spanOf(owner);
  }

  /** The builder, with what it adds attributed to `node`. */
  at(node: ts.Node): Builder {
    this.builder.at = { ...spanOf(node), statement: this.statement };
    return this.builder;
  }

  value(node: ts.Node, operation: Operation, args: Operand[]): Value {
    return this.at(node).value(operation, args, NOTHING);
  }

  /** Lowers one statement; a refusal is noted and the rest of the function is still looked at. */
  inStatement(node: ts.Node, lower: () => void): void {
    const outer = this.statement;
    this.statement = spanOf(node);
    try {
      lower();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.unit.refusals.push(error.diagnostic);
    } finally {
      this.statement = outer;
    }
  }

  nested<T>(node: ts.Node, lower: () => T): T {
    if (this.depth >= MAX_NESTING)
      refuse(
        spanOf(node),
        `the code is nested more than ${MAX_NESTING} levels deep here`,
        "Move part of it into a function. Each conditional `return` or `break` counts as a level.",
      );
    this.depth++;
    try {
      return lower();
    } finally {
      this.depth--;
    }
  }

  /** The variable's value, or its cell if it has one. */
  peek(variable: Variable): Operand | undefined {
    return this.values.get(variable);
  }

  bind(variable: Variable, operand: Operand): void {
    if (!this.overwritten.has(variable)) this.overwritten.set(variable, this.values.get(variable));
    this.values.set(variable, operand);
  }

  read(variable: Variable, node: ts.Node): Operand {
    const held = this.peek(variable) ?? (variable.hoisted ? VOID : undefined);
    if (held) return variable.inCell ? this.at(node).load(held, "value", NOTHING) : held;
    if (this.unit.refusals.length > 0) return UNSET;
    return refuse(
      spanOf(node),
      `\`${variable.name.text}\` is used where its declaration has not run`,
      "Declare it earlier, in a block that encloses every use.",
    );
  }

  write(variable: Variable, operand: Operand, node: ts.Node): void {
    if (variable.fn)
      refuse(spanOf(node), "a function declaration is assigned to", "Hold it in a `let` instead.");
    if (variable.inCell) return this.at(node).store(this.peek(variable)!, "value", operand);
    if (operand.kind === "value" && (!operand.name || operand.name.derived))
      if (variable.scope || !operand.name) operand.name = variable.name;
    this.bind(variable, operand);
  }

  newCell(variable: Variable, content: Operand, node: ts.Node): void {
    const cell = this.value(node, { op: "object", keys: ["value"], syntax: node }, [content]);
    cell.name = variable.name;
    this.bind(variable, cell);
  }

  enterScope(scope: ts.Node): void {
    for (const variable of this.unit.scopes.cellsIn(scope))
      this.newCell(variable, variable.hoisted ? VOID : UNSET, scope);
  }

  /** Lowers into a block of its own, and leaves the variables as they were. */
  attempt(node: ts.Node, lower: () => Operand[]): Outcome {
    const outer = this.overwritten;
    const overwritten = (this.overwritten = new Map<Variable, Operand | undefined>());
    try {
      const block = this.nested(node, () => this.builder.block(lower));
      const changes = new Map([...overwritten.keys()].map((it) => [it, this.values.get(it)!]));
      return { block, changes, throws: this.throws };
    } finally {
      for (const [variable, before] of overwritten)
        if (before) this.values.set(variable, before);
        else this.values.delete(variable);
      this.overwritten = outer;
      this.throws = false;
    }
  }

  /** An `if`. Both arms return equally many operands, and the merged ones are returned. */
  branch(
    node: ts.Node,
    condition: Operand,
    then: () => Operand[],
    otherwise: () => Operand[],
  ): Operand[] {
    if (condition.kind === "constant") return condition.value ? then() : otherwise();
    const arms = [this.attempt(node, then), this.attempt(node, otherwise)];
    const count = arms[0].block.yields.length;
    const merged: Variable[] = [];
    for (const variable of new Set(arms.flatMap((arm) => [...arm.changes.keys()]))) {
      const before = this.peek(variable) ?? (variable.hoisted ? VOID : undefined);
      if (!before) continue;
      const [a, b] = arms.map((arm) =>
        arm.throws ? UNSET : (arm.changes.get(variable) ?? before),
      );
      const only = a === UNSET ? b : b === UNSET || sameOperand(a, b) ? a : undefined;
      if (only && (only.kind !== "value" || only === before)) this.bind(variable, only);
      else {
        merged.push(variable);
        arms[0].block.yields.push(a);
        arms[1].block.yields.push(b);
      }
    }
    const names = [...new Array<undefined>(count), ...merged.map((variable) => variable.name)];
    const results = this.at(node).choose(condition, arms[0].block, arms[1].block, names);
    merged.forEach((variable, k) => this.bind(variable, results[count + k]));
    this.throws = arms.every((arm) => arm.throws);
    return results.slice(0, count);
  }

  when(node: ts.Node, condition: Operand, then: () => void, otherwise?: () => void): void {
    this.branch(
      node,
      condition,
      () => (then(), []),
      () => (otherwise?.(), []),
    );
  }

  /** The flags of the jumps that may be under way. */
  pendingJumps(): Variable[] {
    const flags = this.targets.flatMap(({ leave, skip }) => (skip ? [leave, skip] : [leave]));
    return [this.returned, ...flags].filter((flag) => !isConstant(this.peek(flag), false));
  }

  anyOf(node: ts.Node, flags: readonly Variable[]): Operand {
    const values = flags.map((flag) => this.peek(flag)!);
    if (values.some((value) => isConstant(value, true))) return TRUE;
    if (values.length === 0) return FALSE;
    return values.reduce(
      (a, b) =>
        this.branch(
          node,
          a,
          () => [TRUE],
          () => [b],
        )[0],
    );
  }

  /** Runs the steps in order, each only where no jump is under way. */
  sequence(node: ts.Node, steps: readonly (() => void)[], from = 0): void {
    for (let k = from; k < steps.length && !this.throws; k++) {
      const pending = this.pendingJumps();
      if (pending.length === 0) steps[k]();
      else {
        const skipped = (): void => void (pending.length === 1 && this.bind(pending[0], TRUE));
        const continued = (): void => {
          for (const flag of pending) this.bind(flag, FALSE);
          if (pending.includes(this.returned)) this.bind(this.result, UNSET);
          this.sequence(node, steps, k);
        };
        const jumping = this.anyOf(node, pending);
        if (jumping.kind === "constant") return;
        return this.when(node, this.at(node).compute("!", jumping), continued, skipped);
      }
    }
  }

  within(target: Target, lower: () => void): void {
    this.targets.push(target);
    this.bind(target.leave, FALSE);
    if (target.skip) this.bind(target.skip, FALSE);
    try {
      lower();
    } finally {
      this.targets.pop();
    }
  }
}
