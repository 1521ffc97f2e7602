// Specialises one instance's instructions in order, leaving out the branches that types rule out.
import { Refusal } from "../../diagnostics.js";
import { Builder } from "../../ir/builder.js";
import { keyOf, newValue, sameOperand, UNSET, VOID } from "../../ir/ir.js";
import type { Block, Instruction, InstructionOf, Operand, Value } from "../../ir/ir.js";
import { isNothing, NOTHING } from "../../ir/types.js";
import type { Slot } from "../../ir/types.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { getMember, putMember } from "./descent/access.js";
import { callPrelude, callValue, unspread } from "./descent/calls.js";
import { callSuper, construct, initialiseInstance } from "./descent/construct.js";
import { callMethod } from "./descent/methods.js";
import { resolveReference } from "./descent/references.js";
import { resolveGenerated } from "./directives/nested.js";
import { iterate } from "./models/iteration.js";
import { makeObject, omitKeys } from "./models/spread.js";
import { passThrough } from "./pass-through.js";
import { emptyArraysIn, makeArray, makeClosure } from "./primitives/allocate.js";
import { callCode } from "./primitives/call-code.js";
import { letEscape } from "./primitives/foreign.js";
import { copyOf } from "./primitives/numbers.js";
import { compute, narrow } from "./primitives/operators.js";
import type { Context } from "./state/context.js";
import type { Instance } from "./state/instances.js";
import { narrowingIn } from "./state/narrowing.js";
import { callDirected, Site } from "./state/site.js";

export function specialiseBody(context: Context, instance: Instance): void {
  instance.round = context.instances.round;
  const { code, fn } = instance;
  const builder = new Builder();
  const values = new Map<Operand, Operand>();
  // A value has no definition where lowering refused the statement that held it.
  const operand = (it: Operand): Operand =>
    it.kind === "value" ? narrowest(values.get(it) ?? UNSET) : it;
  /** What stands for a value in the branches that have tested it. */
  const narrowed = new Map<Operand, Operand>();
  const narrowest = (it: Operand): Operand =>
    narrowed.has(it) ? narrowest(narrowed.get(it)!) : it;

  const fill = (block: Block): Operand[] => {
    for (const instruction of block.body) {
      builder.at = instance.origin ?? instruction.at;
      const results = attempt(new Site(context, instance, builder, instruction));
      instruction.results.forEach((old, k) => {
        const result = results[k] ?? UNSET;
        if (result.kind === "value" && old.name && (!result.name || result.name.derived))
          result.name = old.name;
        values.set(old, result);
      });
    }
    return block.yields.map(operand);
  };

  const attempt = (site: Site): (Operand | undefined)[] => {
    const { instruction } = site;
    const args = instruction.args.map(operand);
    if (instruction.op === "if") return specialiseIf(instruction, args[0]);
    return orRefused(() =>
      instruction.op === "loop" ? specialiseLoop(site, args) : [specialiseSimple(site, args)],
    );
  };

  const orRefused = <T>(specialise: () => T[]): T[] => {
    try {
      return specialise();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      context.instances.fail(instance, error.diagnostic);
      return [];
    }
  };

  const fillArm = (block: Block, condition: Operand, side: number): Operand[] => {
    const test = narrowingIn(context).testOf(condition);
    if (!test || narrowed.has(test.subject)) return fill(block);
    const { subject, arms } = test;
    narrowed.set(
      subject,
      builder.value({ op: "compute", operator: "cast" }, [subject], arms[side]),
    );
    try {
      return fill(block);
    } finally {
      narrowed.delete(subject);
    }
  };

  const specialiseIf = ({ blocks }: Instruction, condition: Operand): Operand[] => {
    if (condition.kind === "constant") return fill(blocks[condition.value ? 0 : 1]);
    if (isNothing(condition.type)) return [];
    const [then, otherwise] = blocks.map((block, side) =>
      builder.block(() => fillArm(block, condition, side)),
    );
    const results = builder.choose(condition, then, otherwise);
    narrowingIn(context).noteFlags(results, condition, [then, otherwise]);
    // A test such as `x && x.length` can be decided by types even where its first half cannot.
    return results.map((result, k) => {
      const [a, b] = [then.yields[k], otherwise.yields[k]];
      return a.kind === "constant" && typeof a.value === "boolean" && sameOperand(a, b)
        ? a
        : result;
    });
  };

  const specialiseLoop = (site: Site, given: Operand[]): Value[] => {
    const { params: old, blocks, directive } = site.instruction as InstructionOf<"loop">;
    // What the final pass makes of each variable is shared with the loop before it.
    const shared =
      directive && "loop" in directive
        ? new Site(context, instance, builder, site.instruction, directive.loop)
        : site;
    const nexts = shared.once("next", () => old.map(() => ({ type: NOTHING })));
    // A fixed point's derivative goes into its variables' twins, even if the loop makes no pass. So
    // a variable that every pass replaces must not start as an object that others hold.
    const isReplaced = (start: Operand, { type }: Slot): boolean =>
      type.shapes.length > 0 && !type.shapes.some((shape) => start.type.shapes.includes(shape));
    const initial = given.map((start, k) =>
      directive?.kind === "converge" && isReplaced(start, nexts[k])
        ? copyOf(site, `start ${k}`, start)
        : start,
    );
    const slots = site.once("carried", () => old.map(() => ({ type: NOTHING })));
    const params = old.map((param, k) => {
      context.heap.grow(slots[k], initial[k].type);
      const carried = newValue(slots[k].type, param.name);
      values.set(param, carried);
      return carried;
    });
    const [test, body] = blocks.map((block) => builder.block(() => fill(block)));
    slots.forEach((slot, k) => context.heap.grow(slot, body.yields[k].type));
    if (directive?.kind === "final")
      nexts.forEach((slot, k) => context.heap.grow(slot, body.yields[k].type));
    const results = params.map((param, k) => newValue(slots[k].type, param.name));
    builder.add({ op: "loop", directive }, initial, results, [test, body], params);
    return results;
  };

  fn.params = code.params.map((param, k) => newValue(instance.params[k].type, param.name));
  code.params.forEach((param, k) => values.set(param, fn.params[k]));
  /** The differentiated function may itself have a rule, or be `@implicit`. */
  const directedEntry = (): Operand[] => {
    const { syntax } = code;
    builder.at = { ...spanOf(syntax), statement: spanOf(syntax) };
    const marker = context.once(instance, () =>
      new Builder().add({ op: "helper", name: code.name, syntax }, []),
    );
    const site = new Site(context, instance, builder, marker);
    const [receiver, ...values] = fn.params;
    const self = receiver.type.shapes.length > 0 ? receiver : VOID;
    const known = { kind: "function", node: syntax as FunctionLike, spelling: "" } as const;
    const result = callDirected(site, known, { values, spreads: [] }, { self }, (given) =>
      callCode(site, code, [self, ...given.values]),
    );
    return result ? [result] : [];
  };

  fn.block = builder.block(() => {
    const directed = instance.caller ? [] : orRefused(directedEntry);
    return directed.length > 0 ? directed : fill(code.block);
  });
  const [result] = fn.block.yields;
  context.heap.grow(instance.result, result.type);
  if (isNothing(result.type)) return;
  const given =
    result.kind === "constant" && typeof result.value === "boolean" ? result.value : "varies";
  const answer = (instance.answer ?? given) === given ? given : "varies";
  if (answer !== instance.answer && instance.answer !== undefined) context.heap.invalidate();
  instance.answer = answer;
}

function specialiseSimple(site: Site, args: Operand[]): Operand | undefined {
  const { instruction: it } = site;
  switch (it.op) {
    case "compute":
      return compute(site, it.operator, args);
    case "narrow":
      return narrow(site, it.to, args[0]);
    case "reference":
      return resolveGenerated(site, it.symbol) ?? resolveReference(site, it.symbol);
    case "load":
    case "get":
      return getMember(site, args[0], args[1]);
    case "store":
    case "put":
      return void putMember(site, args[0], args[1], args[2]);
    case "iterate":
      return iterate(site, args[0]);
    case "array": {
      const array = makeArray(site, args);
      if (args.length === 0 && !site.instance.origin)
        emptyArraysIn(site.context).add(array.type.shapes[0]);
      return array;
    }
    case "object":
      return makeObject(site, it.keys, args);
    case "omit":
      return omitKeys(site, it.keys, args[0]);
    case "closure":
      return makeClosure(site, it.code, args);
    case "helper":
      return callPrelude(site, it.name, args);
    case "invoke":
      return invoke(site, it, args);
    case "initialise":
      return void initialiseInstance(site, it.syntax, args[0]);
    case "passThrough":
      return passThrough(site, it.form, args);
    case "throw": {
      const refusal = letEscape(site.context, args[0].type, site.builder.at);
      if (refusal) throw new Refusal(refusal);
      return void site.builder.add({ op: "throw" }, args);
    }
    default:
      throw new Error(`lowering does not produce "${it.op}"`);
  }
}

export function invoke(
  site: Site,
  { form, spreads }: InstructionOf<"invoke">,
  operands: Operand[],
): Operand {
  const leading = form === "call" || form === "new" ? 1 : 2;
  const args = unspread(site, { values: operands.slice(leading), spreads });
  const [subject, key] = operands;
  if (operands.slice(0, leading).some((it) => isNothing(it.type))) return UNSET;
  if (form === "super") return callSuper(site, subject, keyOf(key), args);
  if (form === "new") return construct(site, subject, args);
  return form === "call"
    ? callValue(site, subject, VOID, args)
    : callMethod(site, subject, key, args);
}
