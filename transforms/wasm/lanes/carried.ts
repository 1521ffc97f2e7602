// What becomes of the values that a loop carries when its passes run side by side. A counter is known
// for every lane. A sum of adjoints is taken in each lane apart. Any other recurrence, such as the
// function's own sum, is left to a tail that runs lane by lane, in order, and so keeps every bit.
import { Builder } from "../../../src/kernel/builder.js";
import { constant, isPure, newValue } from "../../../src/kernel/ir.js";
import type { Block, Instruction, Value } from "../../../src/kernel/ir.js";
import { operandsOf, withNested } from "../../../src/kernel/walk.js";
import type { Counting } from "../passes/counting.js";
import { NoLanes } from "./refusal.js";

export type Role = "counter" | "sum" | "recurrence";

export interface Carried {
  readonly roles: readonly Role[];
  /** The instructions of a pass that depend on no recurrence, and those that do. */
  readonly head: Instruction[];
  readonly tail: Instruction[];
}

/** The sums at the positions `late` are added up after the pass. */
export function splitPass({ loop, steps }: Counting, late: readonly number[]): Carried {
  const { body, yields } = loop.blocks[1];
  const roles = loop.params.map((_, k): Role =>
    steps[k] ? "counter" : !late.includes(k) && isFreeSum(loop, k) ? "sum" : "recurrence",
  );
  for (;;) {
    const serial = new Set(loop.params.filter((_, k) => roles[k] === "recurrence"));
    const [head, tail] = separate(body, serial);
    if (tail.some((it) => !isPure(it) && it.op !== "guard")) throw dependent();
    const waiting = roles.findIndex((role, k) => role === "sum" && serial.has(yields[k]));
    if (waiting < 0) return { roles, head, tail };
    roles[waiting] = "recurrence";
  }
}

const dependent = (): NoLanes => new NoLanes("each pass needs a result of the one before");

function isFreeSum(loop: Instruction, position: number): boolean {
  const partial = partialSums(loop, position);
  const isFixed = (it: Instruction): boolean =>
    it.op === "compute" && !it.isReverse && partial!.has(it.results[0]);
  return partial !== undefined && !withNested(loop).some(isFixed);
}

/** The values that a carried real goes through, if a pass only adds to it and uses it for nothing else. */
export function partialSums(loop: Instruction, position: number): Set<Value> | undefined {
  const partial = new Set([loop.params[position]]);
  const positions = (values: Value[]): string =>
    values.flatMap((it, k) => (partial.has(it) ? [k] : [])).join();
  const carry = (from: Value[], to: Value[]): void =>
    to.forEach((it, k) => partial.has(from[k]) && partial.add(it));
  const holdsIn = ({ body }: Block): boolean => body.every(holds);
  const holds = (it: Instruction): boolean => {
    const [used, [first, second]] = [positions(it.args), it.blocks];
    if (it.op === "loop") {
      carry(it.args, it.params);
      carry(it.args, it.results);
      return it.blocks.every(holdsIn) && positions(second.yields) === used;
    }
    if (it.op === "if") {
      if (!it.blocks.every(holdsIn)) return false;
      carry(first.yields, it.results);
      return positions(first.yields) === positions(second.yields);
    }
    if (used === "") return true;
    partial.add(it.results[0]);
    if (it.op === "select") return used === "1,2";
    if (it.op !== "compute") return false;
    return it.operator === "real.add"
      ? used.length === 1
      : it.operator === "real.sub" && used === "0";
  };
  const pass = loop.blocks[1];
  const isSum =
    loop.params[position].type === "real" &&
    holdsIn(pass) &&
    positions(pass.yields) === String(position);
  return isSum ? partial : undefined;
}

/** Adds what depends on `serial` to it. Such instructions are taken out of branches, which then select. */
function separate(body: Instruction[], serial: Set<Value>): [Instruction[], Instruction[]] {
  const [head, tail]: Instruction[][] = [[], []];
  for (const it of body) {
    if (
      !withNested(it)
        .flatMap(operandsOf)
        .some((value) => serial.has(value))
    )
      head.push(it);
    else if (it.op === "if") tail.push(...openBranch(it, serial, head));
    else {
      tail.push(it);
      for (const result of it.results) serial.add(result);
    }
  }
  return [head, tail];
}

function openBranch(it: Instruction, serial: Set<Value>, head: Instruction[]): Instruction[] {
  const [flag] = it.args;
  const split = it.blocks.map(({ body }) => separate(body, serial));
  const moved = split.flatMap(([, tail]) => tail);
  const isOpen = serial.has(flag);
  if (![...moved, ...(isOpen ? split.flatMap(([rest]) => rest) : [])].every(isPure))
    throw dependent();
  const builder = new Builder();
  const kept: Instruction = {
    ...it,
    results: [],
    blocks: split.map(([body]) => ({ body, yields: [] })),
  };
  const keep = (result: Value, yields: Value[]): Value => {
    kept.blocks.forEach((arm, side) => arm.yields.push(yields[side]));
    return (kept.results.push(result), result);
  };
  /** The value as the tail sees it, which may be from inside an arm. */
  const outside = (value: Value): Value => {
    const side = isOpen
      ? -1
      : split.findIndex(([rest]) => rest.some(({ results }) => results.includes(value)));
    const yields = [0, 1].map((k) => (k === side ? value : constant(value.type, 0, value.layout)));
    return side < 0 ? value : keep(newValue(value), yields);
  };
  for (const inner of moved) builder.body.push({ ...inner, args: inner.args.map(outside) });
  it.results.forEach((result, k) => {
    const yields = it.blocks.map((arm) => arm.yields[k]);
    if (!isOpen && !yields.some((value) => serial.has(value))) return void keep(result, yields);
    builder.body.push({
      ...it,
      op: "select",
      args: [flag, ...yields.map(outside)],
      results: [result],
      blocks: [],
    });
    serial.add(result);
  });
  head.push(...(isOpen ? split.flatMap(([rest]) => rest) : [kept]));
  return builder.body;
}
