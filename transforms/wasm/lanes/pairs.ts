// Lanes within one pass, for a loop whose passes must run in order: two directions of a tangent
// share a vector. Each number goes through the same operations as before.
//
//   d1 = a * dx1; d2 = a * dx2   →   (d1, d2) = (a, a) * (dx1, dx2)
import { Builder } from "../../../src/kernel/builder.js";
import type { Block, Instruction, InstructionOf, Value } from "../../../src/kernel/ir.js";
import { inLanes } from "../../../src/kernel/operators.js";
import { Copier, definitions, withNested } from "../../../src/kernel/walk.js";
import { colourValues } from "./symmetry.js";

/** Leads from the first value of each pair to the second. */
function findPairs(loop: Instruction): Map<Value, Value> {
  const colours = colourValues(loop);
  const pairs = new Map<Value, Value>();
  const pairUp = (values: readonly Value[]): void => {
    const waiting = new Map<number | undefined, Value>();
    for (const value of values.filter(({ type }) => type === "real")) {
      const first = waiting.get(colours.get(value));
      if (first) pairs.set(first, value);
      if (!waiting.delete(colours.get(value))) waiting.set(colours.get(value), value);
    }
  };
  for (const it of withNested(loop)) {
    pairUp(it.params);
    for (const { body } of it.blocks)
      pairUp(body.flatMap((inner) => (inner.blocks.length === 0 ? inner.results : [])));
  }
  return pairs;
}

/** A block that holds a copy of `loop` and yields its results; nothing if it has no pairs. */
export function runInPairs(loop: Instruction): Block | undefined {
  const pairs = findPairs(loop);
  if (pairs.size === 0) return undefined;
  const builder = new Builder();
  const defined = definitions(withNested(loop));
  const halves = new Map<Value, { vector: Value; high: Value }>();

  const unpack = (vector: Value): Value[] => {
    const [low, high] = [
      builder.compute("vector.low", vector),
      builder.compute("vector.high", vector),
    ];
    halves.set(low, { vector, high });
    return [low, high];
  };
  const pack = (low: Value, high: Value): Value => {
    if (halves.get(low)?.high === high) return halves.get(low)!.vector;
    const [a, b] = [low, high].map((it) => builder.compute("vector.splat", it));
    return low.key === high.key ? a : builder.compute("vector.lows", a, b);
  };

  const copyLoop = (it: InstructionOf<"loop">, args: Value[], copier: Copier): Value[] => {
    const { params, blocks } = it;
    const seconds = new Set(params.map((param) => pairs.get(param)));
    const groups = params.flatMap((param, k) =>
      seconds.has(param) ? [] : [pairs.has(param) ? [k, params.indexOf(pairs.get(param)!)] : [k]],
    );
    const packed = (values: Value[]): Value[] =>
      groups.map(([k, other]) =>
        other === undefined ? values[k] : pack(values[k], values[other]),
      );
    const unpacked = (carried: Value[]): Value[] => {
      const values: Value[] = [];
      groups.forEach((group, n) => {
        const parts = group.length > 1 ? unpack(carried[n]) : [carried[n]];
        group.forEach((k, half) => (values[k] = parts[half]));
      });
      return values;
    };
    let current: Value[] = [];
    const inline = (k: number): Value[] => copier.bind(params, unpacked(current)).inline(blocks[k]);
    return unpacked(
      builder.loop(
        it,
        packed(args),
        (carried) => ((current = carried), inline(0)[0]),
        () => {
          const next = inline(1);
          return [...packed(next), next.at(-1)!];
        },
      ),
    );
  };

  /** The second of a pair is computed with the first, if its operands are there by then. */
  const copyPair = (it: Instruction, args: Value[], copier: Copier): Value[] | undefined => {
    const second = defined.get(pairs.get(it.results[0])!);
    const isReady = (value: Value): boolean => !defined.has(value) || copier.copies.has(value);
    if (!second?.args.every(isReady)) return undefined;
    const others = second.args.map(copier.of);
    const operand = (k: number): Value => pack(args[k], others[k]);
    const wide =
      it.op === "compute" &&
      second.op === "compute" &&
      it.operator === second.operator &&
      inLanes(it.operator);
    const isSelect = it.op === "select" && second.op === "select" && args[0] === others[0];
    if (!wide && !isSelect) return undefined;
    const [low, high] = unpack(
      wide
        ? builder.compute(wide, ...args.map((_, k) => operand(k)))
        : builder.select(args[0], operand(1), operand(2)),
    );
    copier.bind(second.results, [high]);
    return [low];
  };

  const copier = new Copier(builder, (it, args, copier) => {
    if (it.op === "loop") return copyLoop(it, args, copier);
    const done = copier.copies.get(it.results[0]);
    return done ? [done] : copyPair(it, args, copier);
  });
  return builder.block(() => copier.inline({ body: [loop], yields: loop.results }));
}
