// Carries the fields of a small object through branches and loops, where only they are ever read.
// The object can then be kept in variables.
//
//   loop { p = { x: p.x + v } }; return p.x   →   loop { pX = { x: pX + v }.x }; return pX
import { Effects } from "../../src/analysis/effects.js";
import { MAKES } from "../../src/analysis/flow.js";
import { findInitialisation } from "../../src/analysis/initialising.js";
import { Builder, typeAt } from "../../src/ir/builder.js";
import { keyOf, newValue, UNSET } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { contains, definitions, functionsFrom, substitute, walk } from "../../src/ir/walk.js";
import { fieldName } from "./scalarise.js";

/** One of an `if`'s results, or a loop's carried value together with its result. */
interface Merge {
  readonly it: Instruction;
  readonly values: readonly Value[];
  readonly sources: readonly Operand[];
  /** The keys that are read, each as it is written in a read. */
  readonly keys: Map<string, Operand>;
}

const mergesObjects = (it: Instruction): boolean =>
  it.blocks.length > 0 && it.results.some((result) => result.type.shapes.length > 0);

/** Returns whether it changed anything. */
export function splitMerges(root: Fn): boolean {
  const functions = functionsFrom(root).filter((fn) => contains(fn.block, mergesObjects));
  if (functions.length === 0) return false;
  const effects = new Effects(root, findInitialisation(root).writes);
  return functions.map((fn) => split(fn, findSplittable(fn, effects))).includes(true);
}

const feeding = (it: Instruction): Block[] => (it.op === "loop" ? [it.blocks[1]] : it.blocks);

function findSplittable(fn: Fn, effects: Effects): Map<Operand, Merge> {
  const merges = new Map<Operand, Merge>();
  walk(fn.block, (it) => {
    if (it.op !== "if" && (it.op !== "loop" || it.directive)) return;
    it.results.forEach((result, k) => {
      const sources = feeding(it).map((block) => block.yields[k]);
      if (it.op === "loop") sources.push(it.args[k]);
      const values = it.op === "loop" ? [it.params[k], result] : [result];
      const merge = { it, values, sources, keys: new Map() };
      for (const value of values) merges.set(value, merge);
    });
  });
  const all = new Set(merges.values());

  const whole = new Set<Merge | undefined>(fn.block.yields.map((it) => merges.get(it)));
  walk(fn.block, (it) => {
    if (it.op === "loop" && !it.directive) return;
    const key = it.op === "load" && !it.orZero ? keyOf(it.args[1]) : undefined;
    const isField =
      key !== undefined && !effects.reads(it).some((region) => effects.writtenAnywhere.has(region));
    if (isField) return void merges.get(it.args[0])?.keys.set(key, it.args[1]);
    const handedOn = it.op === "if" ? [] : it.blocks.flatMap((block) => block.yields);
    for (const operand of [...it.args, ...handedOn]) whole.add(merges.get(operand));
  });
  // A field is now read where the object goes in, which must not throw or call a getter.
  const defined = definitions(fn.block);
  const isNew = (source: Operand): boolean => MAKES.has(defined.get(source)?.op ?? "call");
  const isPlain = ({ kind, type }: Operand): boolean =>
    kind === "unset" ||
    (type.primitives === 0 &&
      type.shapes.length > 0 &&
      type.shapes.every((shape) => shape.kind === "record" || shape.kind === "array"));
  const gains = new Set<Merge>();
  for (const merge of all) {
    if (![...merge.values, ...merge.sources].every(isPlain)) whole.add(merge);
    if (merge.sources.some(isNew)) gains.add(merge);
  }

  const progress = (): number =>
    [...all].reduce((sum, merge) => sum + merge.keys.size, whole.size + gains.size);
  for (let count = -1; count < progress();) {
    count = progress();
    for (const merge of all)
      for (const from of merge.sources.flatMap((source) => merges.get(source) ?? [])) {
        if (whole.has(merge) || whole.has(from)) whole.add(from).add(merge);
        if (gains.has(merge) || gains.has(from)) gains.add(from).add(merge);
        for (const [name, key] of merge.keys) from.keys.set(name, key);
      }
  }
  return new Map(
    [...merges].filter(([, merge]) => !whole.has(merge) && gains.has(merge) && merge.keys.size > 0),
  );
}

function split(fn: Fn, merges: Map<Operand, Merge>): boolean {
  if (merges.size === 0) return false;
  const fields = new Map<Operand, Map<string, Value>>();
  const byInstruction = new Map<Instruction, Merge[]>();
  for (const merge of new Set(merges.values())) {
    const { it, values, keys } = merge;
    byInstruction.set(it, [...(byInstruction.get(it) ?? []), merge]);
    const names = [...keys.keys()].map((key) => [key, fieldName(values[0], key)] as const);
    for (const value of values)
      fields.set(
        value,
        new Map(names.map(([key, name]) => [key, newValue(typeAt(value.type, key), name)])),
      );
  }

  const replacements = new Map<Operand, Operand>();
  const visit = (block: Block): void => {
    const builder = new Builder();
    for (const it of block.body) {
      it.blocks.forEach(visit);
      const field = it.op === "load" && fields.get(it.args[0])?.get(keyOf(it.args[1])!);
      if (field) {
        replacements.set(it.results[0], field);
        continue;
      }
      for (const { values, sources, keys } of byInstruction.get(it) ?? []) {
        const unpack = (source: Operand, body: Instruction[]): Operand[] => {
          const reader = Object.assign(new Builder(), { body, at: it.at });
          return [...keys].map(([name, key]) =>
            source === UNSET ? UNSET : (fields.get(source)?.get(name) ?? reader.load(source, key)),
          );
        };
        feeding(it).forEach((arm, side) =>
          arm.yields.splice(it.results.length, 0, ...unpack(sources[side], arm.body)),
        );
        if (it.op === "loop") {
          it.args.push(...unpack(sources[1], builder.body));
          it.params.push(...fields.get(values[0])!.values());
        }
        it.results.push(...fields.get(values.at(-1)!)!.values());
      }
      builder.body.push(it);
    }
    block.body = builder.body;
  };
  visit(fn.block);
  substitute(fn.block, replacements);
  return true;
}
