// Keeps the fields of a record, or the items of a short array, in variables when the object itself
// is never handed on.
//
//   p = { x: a }; if (c) p.x *= 2; return p.x   →   x = a; if (c) x *= 2; return x
import { constant, keyOf, newValue, UNSET, VOID } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Name, Operand, Value } from "../../src/ir/ir.js";
import { capitalise } from "../../src/ir/spelling.js";
import { isNothing, joinAll, slotsAt } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";

interface Field {
  readonly type: Type;
  readonly name: Name | undefined;
}

/** Returns whether it changed anything. */
export function scalarise(root: Fn): boolean {
  return functionsFrom(root).map(scalariseIn).includes(true);
}

export function fieldName({ name }: Value, key: string): Name | undefined {
  const suffix = key === "value" ? "" : capitalise(key.replace(/[^\p{ID_Continue}]/gu, ""));
  return name && { text: name.text + suffix };
}

function findContained(fn: Fn): Map<Operand, Instruction> {
  const contained = new Map<Operand, Instruction>();
  const release = (operand: Operand): boolean => contained.delete(operand);
  const visit = (block: Block): void => {
    for (const it of block.body) {
      const made = contained.get(it.args[0]);
      it.args.slice(made && staysInside(it, made) ? 1 : 0).forEach(release);
      it.blocks.forEach(visit);
      const isBlank = it.op === "allocate" && it.results[0].type.shapes[0].kind === "record";
      if (it.op === "array" || isBlank || (it.op === "record" && !it.keys.includes(undefined)))
        contained.set(it.results[0], it);
    }
    block.yields.forEach(release);
  };
  visit(fn.block);
  return contained;
}

function staysInside(it: Instruction, made: Instruction): boolean {
  if (it.op === "length") return made.op === "array";
  const key = (it.op === "load" && !it.orZero) || it.op === "store" ? keyOf(it.args[1]) : undefined;
  return (
    key !== undefined &&
    (made.op !== "array" || (/^\d+$/.test(key) && Number(key) < made.args.length))
  );
}

function scalariseIn(fn: Fn): boolean {
  const contained = findContained(fn);
  if (contained.size === 0) return false;
  const fields = new Map([...contained.keys()].map((object) => [object, new Map<string, Field>()]));
  const replacements = new Map<Operand, Operand>();
  const current = (operand: Operand): Operand => replacements.get(operand) ?? operand;
  const contents = new Map<Field, Operand>();
  const visible = new Set<Operand>();

  const fieldOf = (object: Operand, key: string): Field => {
    const own = fields.get(object)!;
    if (!own.has(key)) {
      own.set(key, {
        name: fieldName(object as Value, key),
        type: joinAll(
          object.type.shapes.flatMap((shape) => slotsAt(shape, key)).map((slot) => slot.type),
        ),
      });
    }
    return own.get(key)!;
  };
  const isAbsent = (object: Operand, key: string): boolean =>
    object.type.shapes.some(
      (shape) => shape.standsFor === "instance" || (shape.slots.get(key)?.optional ?? true),
    );
  const read = (object: Operand, key: string): Operand => {
    const field = fieldOf(object, key);
    return contents.get(field) ?? (isAbsent(object, key) || isNothing(field.type) ? VOID : UNSET);
  };
  const write = (object: Operand, key: string, value: Operand): void => {
    const field = fieldOf(object, key);
    if (value.kind === "value") value.name ??= field.name;
    contents.set(field, value);
  };

  /** The fields, of objects made earlier, that `it` stores to; with their present contents. */
  const storedIn = (it: Instruction): Map<Field, Operand> => {
    const stored = new Map<Field, Operand>();
    for (const block of it.blocks)
      walk(block, ({ op, args: [object, key] }) => {
        if (op === "store" && visible.has(object))
          stored.set(fieldOf(object, keyOf(key)!), read(object, keyOf(key)!));
      });
    return stored;
  };

  const rewriteNested = (it: Instruction): void => {
    const before = storedIn(it);
    const changing = [...before.keys()];
    const fresh = (): Value[] =>
      changing.map((field) => newValue(joinAll([field.type, before.get(field)!.type]), field.name));
    const hold = (values: Iterable<Operand>): void =>
      [...values].forEach((value, k) => contents.set(changing[k], value));
    const initial = it.op === "loop" ? fresh() : [...before.values()];
    it.blocks.forEach((block, side) => {
      hold(initial);
      rewrite(block);
      const after = changing.map((field) => contents.get(field)!);
      if (it.op === "if" || side === 1) block.yields.splice(it.results.length, 0, ...after);
    });
    if (it.op === "loop") {
      it.args.push(...before.values());
      it.params.push(...(initial as Value[]));
    }
    const results = fresh();
    it.results.push(...results);
    hold(results);
  };

  const rewrite = (block: Block): void => {
    const body: Instruction[] = [];
    for (const it of block.body) {
      it.args = it.args.map(current);
      const [object, key, value] = it.args;
      const [result] = it.results;
      if (contained.has(result)) {
        visible.add(result);
        it.args.forEach((arg, k) =>
          write(result, it.op === "record" ? it.keys[k]! : String(k), arg),
        );
      } else if (!contained.has(object)) {
        if (it.blocks.length > 0) rewriteNested(it);
        body.push(it);
      } else if (it.op === "store") write(object, keyOf(key)!, value);
      else
        replacements.set(
          result,
          it.op === "length"
            ? constant(contained.get(object)!.args.length)
            : read(object, keyOf(key)!),
        );
    }
    block.body = body;
    block.yields = block.yields.map(current);
  };

  rewrite(fn.block);
  return true;
}
