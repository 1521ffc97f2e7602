// `for…of`, spreading and patterns. They all work on a list; for a loop over anything but an array,
// that list gains one item after each pass, so that the loop sees changes as JavaScript's does.
import { ts } from "ts-morph";
import { newValue, UNSET, VOID } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { capitalise } from "../../../ir/spelling.js";
import { isContainer, isList, isNothing, joinAll, mayBe, Primitive } from "../../../ir/types.js";
import { typeOfShape, UNDEFINED } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { typeText } from "../../link/type-text.js";
import { isWrapper, ITERATOR } from "../../syntax/nodes.js";
import { callPrelude } from "../descent/calls.js";
import { callMethod } from "../descent/methods.js";
import { makeArray } from "../primitives/allocate.js";
import { cursorsIn } from "../primitives/cursors.js";
import type { Cursor } from "../primitives/cursors.js";
import { foreign, throwTypeError, untypedValue } from "../primitives/foreign.js";
import type { Passage } from "../primitives/foreign.js";
import { ITERATOR_KEY } from "../primitives/keys.js";
import { causesOf } from "../primitives/opaque-calls.js";
import { castTo } from "../primitives/operators.js";
import { findMember } from "../state/classes.js";
import { typeFromDeclaration } from "../state/declared.js";
import { plain } from "../state/site.js";
import type { Site } from "../state/site.js";
import { isSet } from "./maps.js";

export type View = "keys" | "values" | "entries";

const NATIVE_ITERABLE =
  /^(Readonly)?(Set|Map)$|^(Array|Set|Map|String|RegExpString)Iterator$|^String$/;

/** Whether the value of `node` goes straight into a `for…of`. */
export function isLoopedOver(node: ts.Node): boolean {
  while (isWrapper(node.parent)) node = node.parent;
  return ts.isForOfStatement(node.parent) && node.parent.expression === node;
}

export function iterate(site: Site, iterable: Operand): Operand {
  const { type } = iterable;
  const { shapes } = type;
  if (cursorsIn(site.context).has(iterable)) return iterable;
  const isFollowed = shapes.every(isContainer) && !mayBe(type, Primitive.string);
  if (isFollowed && shapes.length === 0)
    return isNothing(type) ? UNSET : throwTypeError(site, "The value is not iterable");
  const isPlainRecord = (shape: Shape): boolean =>
    shape.kind === "record" && !site.context.classes.has(shape);
  if (
    isFollowed &&
    shapes.some(isList) &&
    shapes.every((shape) => isList(shape) || isPlainRecord(shape))
  )
    return castTo(site, iterable, {
      primitives: type.primitives & Primitive.missing,
      shapes: shapes.filter(isList),
    });
  if (shapes.length > 0 && shapes.every((shape) => shape.kind === "map"))
    return viewOfMap(site, iterable, isSet(site, iterable) ? "values" : "entries");
  const hasMethod = (shape: Shape): boolean => {
    const method = findMember(site.context, site.context.classes.get(shape), ITERATOR)?.method;
    return method ? !method.node.asteriskToken : shape.slots.has(ITERATOR);
  };
  const isPattern =
    ts.isArrayBindingPattern(site.syntax) || ts.isArrayLiteralExpression(site.syntax);
  if (!isFollowed || isPattern || !shapes.every(hasMethod)) return iterateOpaque(site, iterable);
  const iterator = callMethod(site, iterable, ITERATOR_KEY, plain([]));
  if (iterator.type.shapes.every(isList)) return iterator;
  if (!isLoopedOver(site.syntax)) return callPrelude(site, "allSteps", [iterator]);
  const list = makeArray(site, []);
  return open(site, list, {
    pull: (at) => void callPrelude(at, "pullStep", [list, iterator]),
    item: (_, fetched) => fetched,
  });
}

function iterateOpaque(site: Site, iterable: Operand): Operand {
  const { context, syntax } = site;
  const { checker } = context;
  const label = "this iteration";
  const because = causesOf(site, iterable);
  const declared = site.loaded
    ? undefined
    : checker.getApparentType(checker.getNonNullableType(checker.getTypeAtLocation(syntax)));
  const isNative = NATIVE_ITERABLE.test(declared?.getSymbol()?.name ?? "");
  const item = declared && itemTypeOf(checker, declared, syntax);
  if (!isLoopedOver(syntax)) {
    const isPattern = ts.isArrayBindingPattern(syntax) || ts.isArrayLiteralExpression(syntax);
    // Listing the items first is the same only if taking one has no effect and they come to an end.
    if (isPattern && declared && !isNative && !declared.getNumberIndexType())
      site.refuse(
        "only arrays, typed arrays, maps, sets and strings can be destructured",
        "Collect the items into an array first.",
      );
    const type = declared
      ? undefined
      : typeOfShape(
          site.shape("items", { kind: "array", rest: { type: untypedValue(site, "foreign") } }),
        );
    const isInstance = iterable.type.shapes.some(({ standsFor }) => standsFor === "instance");
    return foreign(
      site,
      {
        label,
        because,
        parts: ["Array.from(", ")"],
        effect: isNative ? "pure" : "unknown",
        expected: [
          item && isInstance ? () => `Iterable<${typeText(context.linker, item)}>` : undefined,
        ],
        listOf: item,
        type,
      },
      [iterable],
    );
  }
  const items = site.once("item", () =>
    item ? typeFromDeclaration(context, item, "foreign") : untypedValue(site, "foreign"),
  );
  const list = makeArray(site, []);
  context.heap.write(list.type.shapes[0], undefined, items);
  const effect = isNative ? "mutates" : "unknown";
  const iterator = foreign(
    site,
    {
      label,
      because,
      parts: ["(", " as Iterable<unknown>)[Symbol.iterator]()"],
      effect: isNative ? "pure" : effect,
      type: iteratorType(site),
      untyped: true,
    },
    [iterable],
  );
  return open(site, list, {
    pull: (at) => pull(at, { label, because, effect }, list, iterator),
    item: (_, fetched) => fetched,
  });
}

function itemTypeOf(checker: ts.TypeChecker, iterable: ts.Type, syntax: ts.Node): ts.Type {
  const { parent } = syntax;
  if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer))
    return checker.getTypeAtLocation(parent.initializer.declarations[0].name);
  if (ts.isSpreadElement(parent)) return checker.getTypeAtLocation(parent);
  const args = checker.getTypeArguments(iterable as ts.TypeReference);
  return iterable.getNumberIndexType() ?? (args.length === 1 ? args[0] : checker.getUnknownType());
}

const iteratorType = (site: Site): Type =>
  typeOfShape(
    site.shape("iterator", {
      kind: "opaque",
      origin: "foreign",
      declared: () => "Iterator<unknown>",
    }),
  );

function open(site: Site, list: Operand, cursor: Cursor): Operand {
  cursorsIn(site.context).set(list, cursor);
  cursor.pull(site);
  return list;
}

function pull(
  site: Site,
  passage: Pick<Passage, "label" | "effect" | "because">,
  list: Operand,
  iterator: Operand,
  source?: Operand,
): void {
  const text = (name: string): string =>
    `function ${name}(items: unknown[], from: Iterator<unknown>): void {\nconst step = from.next();\nif (!step.done) items.push(step.value);\n}`;
  const parts = [`${site.context.linker.declare("pull", "pullItem", text)}(`, ", ", ")"];
  const args = [list, iterator, ...(source ? [source] : [])];
  site.builder.add(
    { op: "foreign", ...passage, parts, holes: args.map((_, k) => ({ isImplicit: k > 1 })) },
    args,
    [newValue(UNDEFINED)],
  );
}

export function advance(site: Site, list: Operand): Operand {
  cursorsIn(site.context).get(list)?.pull(site);
  return VOID;
}

/** `map.keys()` and its kin. */
export function viewOfMap(site: Site, map: Operand, view: View): Operand {
  const { context } = site;
  if (!isLoopedOver(site.syntax)) return callPrelude(site, `all${capitalise(view)}`, [map]);
  if (isSet(site, map) && view === "keys") view = "values";
  // Where only the values are wanted, nothing looks at the keys, which may be objects with twins.
  const keys =
    view === "values" || isSet(site, map)
      ? typeOfShape(
          site.shape("key", { kind: "opaque", origin: "foreign", declared: () => "unknown" }),
        )
      : joinAll(map.type.shapes.map((shape) => shape.keys!.type));
  const shape = site.shape("keys", { kind: "array" });
  context.heap.write(shape, undefined, keys);
  const passage = { label: "the keys of a Map", effect: "listsKeys" } as const;
  const list = site.builder.value(
    { op: "foreign", ...passage, parts: ["[]"], holes: [{ isImplicit: true }], castsResult: true },
    [map],
    typeOfShape(shape),
  );
  const iterator = foreign(
    site,
    {
      ...passage,
      effect: "inspects",
      untyped: true,
      tight: true,
      parts: ["", ".keys()"],
      type: iteratorType(site),
    },
    [map],
  );
  const item = (at: Site, key: Operand): Operand => {
    if (view === "keys") return key;
    const value = at.builder.load(map, key, joinAll(map.type.shapes.map(({ rest }) => rest.type)));
    return view === "values"
      ? value
      : makeArray(at, [isSet(at, map) ? value : key, value], "entry");
  };
  return open(site, list, {
    pull: (at) => pull(at, { label: passage.label, effect: "reshapes" }, list, iterator, map),
    item,
  });
}
