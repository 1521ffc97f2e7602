// What tangent and adjoint code do alike to twins: making them and reading them.
import { KEYED } from "../../src/analysis/flow.js";
import { typeAt } from "../../src/ir/builder.js";
import { constant, keyOf, ZERO } from "../../src/ir/ir.js";
import type { Instruction, Operand, Value } from "../../src/ir/ir.js";
import { isIntegerArray, isMixed, mayBeNumber, NUMBER } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import type { Shadows } from "./shadows.js";

/** What the twin of `object` holds at `key`: nothing, numbers, other twins, or now one and now the other. */
export function mirroredAt(
  { activity: { twins } }: Shadows,
  object: Operand,
  key?: string,
): "numbers" | "twins" | "mixed" | undefined {
  if (!twins.mirror(object.type, key) || object.type.shapes.every(isIntegerArray)) return undefined;
  const content = contentAt(object, key);
  if (isMixed(content)) return "mixed";
  return twins.exist(content) ? "twins" : mayBeNumber(content) ? "numbers" : undefined;
}

export const contentAt = (object: Operand, key?: string): Type => typeAt(object.type, key);

/** A twin of zeros for a list that was just made. */
export function zeroList(shadows: Shadows, list: Value): Value {
  const { builder, activity } = shadows;
  const type = activity.twins.typeOf(list.type);
  const allocate = (part: Type): Value => {
    const twin = builder.value({ op: "allocate" }, [builder.length(list)], part);
    if (part.shapes[0].kind === "array") builder.add({ op: "fill" }, [twin, ZERO]);
    return twin;
  };
  // Where the list may be of several kinds, any one of them serves: twins are only indexed and resized.
  return allocate({
    primitives: 0,
    shapes: [type.shapes.find((shape) => shape.kind === "array") ?? type.shapes[0]],
  });
}

/** Mirrors an instruction that makes or reads an object. `content` gives what a twin holds for an item. */
export function mirrorObject(
  shadows: Shadows,
  it: Instruction,
  content: (item: Operand, key: string) => Operand,
): void {
  const { builder, activity } = shadows;
  const [result] = it.results;
  const [object, ...rest] = it.args;
  const type = activity.twins.typeOf(result.type);
  const make = (): Operand => {
    switch (it.op) {
      case "array":
        return builder.value(
          it,
          it.args.map((item, k) => content(item, String(k))),
          type,
        );
      case "record": {
        const kept = it.keys.flatMap((key, k) =>
          key !== undefined && activity.twins.mirror(result.type, key) ? [k] : [],
        );
        return builder.value(
          { op: "record", keys: kept.map((k) => it.keys[k]) },
          kept.map((k) => content(it.args[k], it.keys[k]!)),
          type,
        );
      }
      case "allocate":
        return allocateTwin(shadows, it, type);
      case "load":
        return builder.load(shadows.of(object), rest[0], type);
      case "view":
        return builder.value(it, [shadows.of(object), ...rest], type);
      case "compute":
        return it.operator === "select"
          ? builder.value(it, [object, ...rest.map((arm) => shadows.of(arm, result.type))], type)
          : builder.value({ op: "compute", operator: "cast" }, [shadows.of(object)], type);
      case "global":
      case "foreign":
      case "supplied":
        return it.op === "supplied" ? zeroList(shadows, result) : shadows.zerosLike(result);
      default:
        throw new Error(`"${it.op}" cannot give an object that has a twin`);
    }
  };
  shadows.set(result, make());
}

function allocateTwin(shadows: Shadows, it: Instruction, type: Type): Value {
  const { builder } = shadows;
  const twin = builder.value(it, it.args, type);
  const [shape] = type.shapes;
  if (shape.kind === "array" && shape.rest.type === NUMBER)
    builder.add({ op: "fill" }, [twin, ZERO]);
  if (shape.kind === "record")
    for (const [key, slot] of shape.slots)
      if (slot.type === NUMBER) builder.store(twin, constant(key), ZERO);
  return twin;
}

export const keyAt = (it: Instruction): string | undefined =>
  KEYED.has(it.op) ? keyOf(it.args[1]) : undefined;
