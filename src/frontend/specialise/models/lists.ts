// The methods of arrays and typed arrays. The few that move memory in bulk are instructions; the
// others are written in the prelude.
import { typeAt } from "../../../ir/builder.js";
import { constant, numberOf, ONE, TRUE, VOID, ZERO } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { capitalise } from "../../../ir/spelling.js";
import { isList, joinAll, NOTHING, NUMBER, Primitive, typeOfShape } from "../../../ir/types.js";
import { without } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { methodSignature } from "../../builtins/table.js";
import { ITERATOR } from "../../syntax/nodes.js";
import { knownLength, loadAt } from "../descent/access.js";
import { callPrelude, gather, preludeFunction } from "../descent/calls.js";
import { throwTypeError } from "../primitives/foreign.js";
import { callOpaqueMethod } from "../primitives/opaque-calls.js";
import { castTo } from "../primitives/operators.js";
import { isSpread, plain } from "../state/site.js";
import type { Arguments, Site } from "../state/site.js";

const itemsOf = (list: Operand): Type => without(typeAt(list.type, undefined), Primitive.missing);

/** The shape of the lists made here; `typedArray` is absent for plain arrays. */
export function listShape(site: Site, typedArray: string | undefined, holey = false): Shape {
  const fields = typedArray
    ? { kind: "typed" as const, typedArray, rest: { type: NUMBER } }
    : { kind: "array" as const, holey, rest: { type: NOTHING } };
  return site.shape(`new ${typedArray ?? "Array"}`, fields);
}

/** A new list with the items of `list`. */
export function convertList(site: Site, list: Operand, typedArray: string | undefined): Operand {
  const shape = listShape(site, typedArray);
  site.context.heap.write(shape, undefined, itemsOf(list));
  return site.builder.value({ op: "convert" }, [list], typeOfShape(shape));
}

function slice(site: Site, list: Operand, bounds: Operand[]): Operand {
  const shapes = list.type.shapes.map((source) => {
    const copy = listShape(site, source.typedArray);
    if (site.context.heap.mayHaveGaps(source)) site.context.heap.shrink(copy);
    return copy;
  });
  for (const shape of shapes) site.context.heap.write(shape, undefined, itemsOf(list));
  return site.builder.value({ op: "slice" }, [list, ...bounds], joinAll(shapes.map(typeOfShape)));
}

/** Each argument keeps its own type, as it would not in an ordinary copy. */
export function sliceOfArguments(
  site: Site,
  list: Operand,
  bounds: Operand[],
): Operand | undefined {
  const length = knownLength(site, list);
  const [start, end] = bounds.map(numberOf);
  if (length === undefined || bounds.some((it) => numberOf(it) === undefined)) return undefined;
  return gather(
    site,
    plain([...Array(length).keys()].slice(start, end).map((k) => loadAt(site, list, k))),
  );
}

function flatten(site: Site, list: Operand, levels: Operand): Operand {
  const depth =
    numberOf(levels) ??
    site.refuse("the depth of `flat` must be a constant", "Write the number here.");
  let flat = slice(site, list, []);
  const isNested = (): boolean => itemsOf(flat).shapes.some((shape) => shape.kind === "array");
  for (let level = 1; level <= depth && isNested(); level++) {
    if (level > MAX_FLAT_DEPTH)
      site.refuse("an array of unbounded depth cannot be flattened", "Use a recursive function.");
    flat = callPrelude(site, "listFlat", [level === 1 ? list : flat], level);
  }
  return flat;
}

const MAX_FLAT_DEPTH = 16;
const ONLY_PLAIN = /^(push|pop|shift|unshift|splice|concat|flat|flatMap|toSpliced)$/;
const ONLY_TYPED = /^(set|subarray)$/;

export function callListMethod(
  site: Site,
  receiver: Operand,
  name: string,
  args: Arguments,
): Operand {
  const { builder, context } = site;
  const lacking = ONLY_PLAIN.test(name) ? "typed" : ONLY_TYPED.test(name) ? "array" : undefined;
  const shapes = receiver.type.shapes.filter((shape) => shape.kind !== lacking);
  if (shapes.length === 0) return throwTypeError(site, `${name} is not a function`);
  const list =
    shapes.length < receiver.type.shapes.length
      ? castTo(site, receiver, { primitives: 0, shapes })
      : receiver;
  const write = (type: Type): void =>
    shapes.forEach((shape) => context.heap.write(shape, undefined, type));
  const [first = VOID, ...others] = args.values;
  if (name === ITERATOR) return callPrelude(site, "iteratorOf", [list]);
  if (methodSignature(name)?.writes === "size")
    for (const shape of shapes) context.heap.loosen(shape);
  if (/^(pop|shift|splice)$/.test(name)) for (const shape of shapes) context.heap.shrink(shape);
  if (!(name in [] || name in new Int8Array()) && !shapes.some((shape) => shape.unusual))
    site.refuse(
      `\`.${name}()\` is not supported on this list or iterator`,
      "Spread the iterator into an array, or use `for…of`.",
    );

  if (name === "push") {
    if (isSpread(args))
      callPrelude(site, "appendAll", [list, args.values.length === 1 ? first : gather(site, args)]);
    else
      for (const value of args.values) {
        write(value.type);
        builder.add({ op: "append" }, [list, value]);
      }
    return builder.length(list);
  }
  if (name === "concat") {
    const joined = slice(site, list, []);
    args.values.forEach((part, k) =>
      callPrelude(site, args.spreads[k] ? "appendAllFlat" : "appendFlat", [joined, part, TRUE], k),
    );
    return joined;
  }
  if (name === "flat") return flatten(site, list, args.values[0] ?? ONE);
  if (name.startsWith("reduce") && args.values.length === 1) name += "FromItem";
  if (!isSpread(args))
    switch (name) {
      case "pop": {
        const last = builder.load(list, builder.compute("-", builder.length(list), 1));
        builder.add({ op: "removeLast" }, [list]);
        return last;
      }
      case "slice":
        return (
          sliceOfArguments(site, list, args.values) ?? slice(site, list, args.values.slice(0, 2))
        );
      case "subarray":
        return builder.value({ op: "view" }, [list, ...args.values.slice(0, 2)], {
          primitives: 0,
          shapes,
        });
      case "fill":
        write(first.type);
        builder.add({ op: "fill" }, [list, first, ...others.slice(0, 2)]);
        return list;
      case "set":
        if (!first.type.shapes.every(isList)) break;
        builder.add({ op: "copy" }, [list, first, others[0] ?? ZERO]);
        return VOID;
    }
  if (preludeFunction(site, `list${capitalise(name)}`))
    return callPrelude(site, `list${capitalise(name)}`, {
      values: [list, ...args.values],
      spreads: [false, ...args.spreads],
    });
  const signature = methodSignature(name);
  // A closure's record has no identity, since each mention of a local function makes a new one.
  if (
    signature?.comparesIdentity &&
    first.type.shapes.some((shape) => shape.standsFor === "closure")
  )
    site.refuse(
      "a closure cannot be searched for in an array",
      "Search for a name or an index instead.",
    );
  return callOpaqueMethod(site, list, constant(name), args, signature ?? "mutates");
}
