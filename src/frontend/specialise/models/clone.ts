// `structuredClone`.
import { typeAt } from "../../../ir/builder.js";
import { ZERO } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { isList, isNothing, Primitive, slotsOf } from "../../../ir/types.js";
import type { Type } from "../../../ir/types.js";
import { makeArray } from "../primitives/allocate.js";
import { inspect, refuseIf } from "../primitives/foreign.js";
import { plain } from "../state/site.js";
import type { Site } from "../state/site.js";
import { callListMethod } from "./lists.js";
import { knownKeys, RecordMaker } from "./spread.js";

const MAX_CLONE_DEPTH = 8;

/** `structuredClone` of a tree of arrays and records; `undefined` for anything else. */
export function cloneTree(site: Site, value: Operand): Operand | undefined {
  const isTree = ({ primitives, shapes }: Type, depth: number): boolean =>
    shapes.length === 0 ||
    (depth < MAX_CLONE_DEPTH &&
      (primitives & ~Primitive.missing) === 0 &&
      shapes.every(
        (shape) =>
          shape.kind === shapes[0].kind &&
          !site.context.classes.has(shape) &&
          !shape.standsFor &&
          (isList(shape) ||
            (shape.kind === "record" &&
              isNothing(shape.rest.type) &&
              slotsOf(shape).every((slot) => !slot.optional))),
      ) &&
      (isList(shapes[0]) ? [undefined] : shapes.flatMap((shape) => [...shape.slots.keys()])).every(
        (key) => isTree(typeAt({ primitives, shapes }, key), depth + 1),
      ));
  if (!isTree(value.type, 0)) return undefined;
  if (value.type.shapes.some((shape) => slotsOf(shape).some((slot) => slot.type.shapes.length > 0)))
    expectNoSharing(site, value);
  return clone(site, value);
}

function clone(site: Site, value: Operand): Operand {
  const { builder, context } = site;
  const [first] = value.type.shapes;
  if (!first) return value;
  if (!isList(first)) {
    const record = new RecordMaker(site, site.shape("object", { kind: "record" }));
    record.spread(value, [], 0);
    for (const key of knownKeys(site, value))
      if (typeAt(value.type, key).shapes.length > 0)
        record.set(key, clone(site.part(key), builder.load(value, key)));
    return record.finish();
  }
  if (typeAt(value.type, undefined).shapes.length === 0)
    return callListMethod(site, value, "slice", plain([]));
  const list = makeArray(site, []);
  builder.count(ZERO, builder.length(value), [], (index) => {
    const item = clone(site.part("item"), builder.load(value, index));
    context.heap.write(list.type.shapes[0], undefined, item.type);
    return (builder.add({ op: "append" }, [list, item]), []);
  });
  return list;
}

/** A real clone would share what the original shares. */
function expectNoSharing(site: Site, value: Operand): void {
  const text = (
    name: string,
  ): string => `function ${name}(value: unknown, seen = new Set<unknown>()): boolean {
    if (typeof value !== "object" || value === null) return false;
    const own = ArrayBuffer.isView(value) ? value.buffer : value;
    return seen.size === seen.add(own).size || Object.values(own).some((part) => ${name}(part, seen));
  }`;
  const parts = [`${site.context.linker.declare("sharing", "hasSharedParts", text)}(`, ")"];
  refuseIf(
    site,
    inspect(site, "a test for sharing", parts, [value]),
    "structuredClone of a value in which one object occurs twice",
    "Copy it with a spread or a loop.",
  );
}
