// Code that is passed through as it is. Activity analysis refuses it if a derivative flows in.
import { ts } from "ts-morph";
import { Refusal } from "../../diagnostics.js";
import type { Diagnostic, Span } from "../../diagnostics.js";
import { constant, keyOf, UNSET } from "../../ir/ir.js";
import type { Foreign, ForeignEffect, Operand, PassThrough } from "../../ir/ir.js";
import { BOOLEAN, isContainer, isList, isNothing, mayBe, newShape } from "../../ir/types.js";
import { Primitive, reachableShapes, STRING, typeOfShape } from "../../ir/types.js";
import type { Shape, Type } from "../../ir/types.js";
import { typeText } from "../link/type-text.js";
import { isAccess, isAssignment, unwrap } from "../syntax.js";
import { memberParts } from "./access.js";
import { classSpelling, findMember, hasPrivateNames, isShared } from "./classes.js";
import { typeFromDeclaration } from "./declared.js";
import { runExcerpt } from "./excerpts.js";
import { advance } from "./iteration.js";
import { isInstanceOf } from "./members.js";
import { accessorsOf, makeArray } from "./objects.js";
import { assignOuter } from "./private-state.js";
import { liveValueOf } from "./world.js";
import type { Site, World } from "./world.js";

export interface Passage {
  readonly label: string;
  readonly parts: readonly string[];
  readonly effect: ForeignEffect;
  readonly because?: readonly Diagnostic[];
  /** The first operand is followed by `.` or `(`. */
  readonly tight?: boolean;
  /** The operands that it promises not to write to. */
  readonly readOnly?: readonly boolean[];
  /** The result's type, where it is not the one the source has at this place. */
  readonly type?: Type;
  /** The types that the code expects of its operands. */
  readonly expected?: readonly ((() => string) | undefined)[];
  /** TypeScript's type for the result may differ from `type`. */
  readonly casts?: boolean;
  /** The result is a new array of these. */
  readonly listOf?: ts.Type;
  /** The result is the operand under the source's type. */
  readonly asserts?: boolean;
  /** The operands do not stand so in the source, which therefore says nothing of their types. */
  readonly untyped?: boolean;
  readonly isWrittenByRuled?: boolean;
}

export function foreign(site: Site, passage: Passage, args: Operand[]): Operand {
  const { world, builder } = site;
  const { label, effect, because, isWrittenByRuled } = passage;
  const looksInside = !["inspects", "listsKeys", "reshapes"].includes(effect);
  if (looksInside)
    for (const arg of args) {
      const refusal = letEscape(world, arg.type, builder.at);
      if (refusal) throw new Refusal(refusal);
    }
  if (effect === "mutates" || effect === "unknown")
    for (const { type } of args) for (const shape of reachableShapes(type)) world.loosen(shape);
  const written =
    passage.untyped || site.instance.origin || site.live
      ? []
      : sourceOperands(site.syntax, args.length);
  const isUntyped =
    (site.live !== undefined && !passage.untyped) ||
    (passage.tight === true &&
      written.length > 0 &&
      (world.checker.getTypeAtLocation(written[0]).flags & ts.TypeFlags.Any) !== 0);
  const holes = args.map((_, k): Foreign["holes"][number] => ({
    tight:
      (k === 0 && passage.tight) ||
      /^ in |^ instanceof /.test(passage.parts[k + 1]) ||
      / (in|instanceof) $/.test(passage.parts[k]),
    readOnly: passage.readOnly?.[k],
    expected: isUntyped
      ? () => expectedInPackage(world, passage, k)
      : (passage.expected?.[k] ?? (written[k] && ((): string => expectedType(world, written[k])))),
  }));
  const declared = (): ts.Type => world.checker.getTypeAtLocation(site.syntax);
  const parts = passage.asserts
    ? ["(", ` as ${typeText(world.linker, declared())})`]
    : passage.parts;
  const type =
    passage.type ??
    site.once(`result of ${label}`, () => {
      if (site.live) return untypedValue(site, "foreign");
      if (!passage.listOf) return typeFromDeclaration(world, declared(), "foreign");
      return typeOfShape(
        newShape({
          kind: "array",
          rest: { type: typeFromDeclaration(world, passage.listOf, "foreign") },
        }),
      );
    });
  // What is done with the result may be refused too, and for the same reason.
  for (const shape of because ? type.shapes : [])
    if (shape.kind === "opaque") world.causes.set(shape, because!);
  const castsResult = passage.casts ?? isUntyped;
  return builder.value(
    { op: "foreign", label, parts, holes, effect, because, castsResult, isWrittenByRuled },
    args,
    type,
  );
}

/** A type under which the operand `k` passes the type checker, whatever is done with it. */
function expectedInPackage({ linker }: World, { parts, tight }: Passage, k: number): string {
  if (parts[k].endsWith("...")) return "unknown as []";
  if (k > 0 || !tight) return "never";
  const [, name] = /^\.([\w$]+)/.exec(parts[1]) ?? [];
  const field = name
    ? `{ ${name}${parts[0] === "delete " ? "?" : ""}: ${linker.untyped} }`
    : `Record<string, ${linker.untyped}>`;
  return `unknown as ${parts[1].startsWith("(") ? linker.untyped : field}`;
}

/** A test that only looks at its operands. */
export const inspect = (site: Site, label: string, parts: string[], args: Operand[]): Operand =>
  foreign(site, { label, parts, effect: "inspects", type: BOOLEAN, untyped: true }, args);

/** The type of a value of which nothing is known. */
export function untypedValue(site: Site, origin: Shape["origin"]): Type {
  const declared = (): string => "unknown";
  return typeOfShape(
    site.shape("untyped", {
      kind: "opaque",
      origin,
      hidesNumbers: true,
      isCallable: true,
      declared,
    }),
  );
}

function expectedType(world: World, node: ts.Node): string {
  const { checker, linker } = world;
  const own = checker.getTypeAtLocation(node);
  const wanted =
    own.flags & ts.TypeFlags.Any ? checker.getContextualType(node as ts.Expression) : undefined;
  return typeText(
    linker,
    wanted ?? (ts.isOptionalChain(node.parent) ? checker.getNonNullableType(own) : own),
  );
}

/** The expressions that the operands of a passed-through construct came from, where they line up. */
function sourceOperands(node: ts.Node, count: number): ts.Node[] {
  const ofAccess = (it: ts.AccessExpression): ts.Node[] =>
    ts.isElementAccessExpression(it) && !ts.isStringLiteralLike(it.argumentExpression)
      ? [it.expression, it.argumentExpression]
      : [it.expression];
  let found: ts.Node[] = [];
  if (isAccess(node))
    found = [
      ...ofAccess(node),
      ...(isAssignment(node.parent) && node.parent.left === node && count > ofAccess(node).length
        ? [node]
        : []),
    ];
  else if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
    const args = (node.arguments ?? []).map((arg) =>
      ts.isSpreadElement(arg) ? arg.expression : arg,
    );
    const callee = unwrap(node.expression);
    const leading = count - args.length;
    found = [...(leading === 0 ? [] : isAccess(callee) ? ofAccess(callee) : [callee]), ...args];
  } else if (ts.isDeleteExpression(node) && isAccess(node.expression))
    found = ofAccess(node.expression);
  return found.length === count ? found : [];
}

const NO_ESCAPE: Record<NonNullable<Shape["standsFor"]>, readonly [string, string]> = {
  closure: [
    "a closure that carries derivatives, or is made by a package, is handed to code that adgen does not transform",
    "Call the closure yourself and pass its result.",
  ],
  instance: [
    "an instance that generated code cannot make for real leaves the differentiated code",
    "Export its class and declare `#private` members `private`, or hand over a plain record.",
  ],
  literal: [
    "an object literal with accessors or an iterator is handed to code that adgen does not transform",
    "Use a class.",
  ],
  set: ["a `Set` is handed to code that adgen does not transform", "Hand over an array."],
  private: [
    "something that is private to a package is handed to code that adgen does not transform",
    "Give the call of the package a derivative with `@partialsOf`, or with `@tangentOf` and `@adjointOf`.",
  ],
};

/** Prepares what `type` reaches for being seen by other code, or says why it cannot be. */
export function letEscape(world: World, type: Type, at: Span | undefined): Diagnostic | undefined {
  for (const shape of reachableShapes(type)) {
    if (!shape.standsFor || shape.prototypeOf) continue;
    const maker = world.makers.get(shape);
    const owner = world.classes.get(shape);
    if (maker) world.real.add(maker);
    else if (
      owner &&
      shape.origin === "local" &&
      !hasPrivateNames(world, owner) &&
      (!owner.prototype || isShared(world, owner))
    ) {
      shape.prototypeOf = classSpelling(world, owner);
      world.changed = true;
    } else {
      const [message, hint] = NO_ESCAPE[shape.standsFor];
      return { category: "unsupported", message, hint, at };
    }
  }
  return undefined;
}

/** For an operation that JavaScript would fail on; types put most of these in dead branches. */
export function throwTypeError(site: Site, message: string): Operand {
  const type = site.once("error", () =>
    typeOfShape(newShape({ kind: "opaque", origin: "foreign", declared: () => "TypeError" })),
  );
  const error = foreign(
    site,
    { label: "TypeError", parts: ["new TypeError(", ")"], effect: "pure", type, untyped: true },
    [constant(message)],
  );
  site.builder.add({ op: "throw" }, [error]);
  return UNSET;
}

export function passThrough(site: Site, form: PassThrough, args: Operand[]): Operand {
  if (form === "excerpt") return runExcerpt(site, args);
  if (args.some((arg) => isNothing(arg.type))) return UNSET;
  const { syntax } = site;
  switch (form) {
    case "template": {
      const { head, templateSpans } = syntax as ts.TemplateExpression;
      const parts = [head, ...templateSpans.map((span) => span.literal)].map((part) =>
        escapeControls(part.getText()),
      );
      return foreign(
        site,
        { label: "this template string", parts, effect: "pure", type: STRING },
        args,
      );
    }
    case "literal":
      return foreign(
        site,
        { label: "this literal", parts: [escapeControls(syntax.getText())], effect: "pure" },
        [],
      );
    case "in":
      return hasKey(site, args[1], args[0], false);
    case "assign":
      return assignOuter(site, args[0]);
    case "advance":
      return advance(site, args[0]);
    case "instanceof":
      return isInstanceOf(site, args[0], args[1]);
    case "keys":
      return keysOf(site, args[0]);
    case "delete": {
      const { parts, keys } = memberParts(args[1]);
      for (const shape of args[0].type.shapes) site.world.remove(shape, keyOf(args[1]));
      return foreign(
        site,
        {
          label: "`delete`",
          parts: ["delete ", ...parts],
          effect: "reshapes",
          type: BOOLEAN,
          tight: true,
        },
        [args[0], ...keys],
      );
    }
  }
}

/** The keys of a stand-in are not those of the real object. */
function expectRealKeys(site: Site, shape: Shape): void {
  const { world, builder } = site;
  const owner = world.classes.get(shape);
  const isFaithful =
    owner &&
    !world.tags.has(shape) &&
    !hasPrivateNames(world, owner) &&
    owner.prototype &&
    shape.origin === "local";
  if (!shape.standsFor || shape.prototypeOf || isFaithful) return;
  const refusal = letEscape(world, typeOfShape(shape), builder.at);
  if (refusal) throw new Refusal(refusal);
}

/** `key in object` or, with `isOwn`, `object.hasOwnProperty(key)`. */
export function hasKey(site: Site, object: Operand, key: Operand, isOwn: boolean): Operand {
  const { world } = site;
  const name = keyOf(key);
  const answers = object.type.shapes.map((shape): boolean | undefined => {
    const holder = liveValueOf(world.known.get(shape));
    if (name === undefined) return undefined;
    if (holder) return isOwn ? Object.hasOwn(holder, name) : name in holder;
    if (isList(shape))
      return /^\d|^length$/.test(name) || name in [] || name in new Int8Array() || shape.unusual
        ? undefined
        : false;
    if (shape.kind !== "record" || name in Object.prototype) return undefined;
    if (
      !isOwn &&
      (findMember(world, world.classes.get(shape), name) ?? accessorsOf(shape, name).length > 0)
    )
      return true;
    const slot = shape.slots.get(name);
    if (slot) return slot.optional || shape.standsFor ? undefined : true;
    return shape.origin === "local" &&
      !shape.prototypeOf &&
      isNothing(shape.rest.type) &&
      !world.extended.has(shape) &&
      !world.classes.get(shape)?.node
      ? false
      : undefined;
  });
  if (answers.length > 0 && answers.every((it) => it !== undefined && it === answers[0]))
    return constant(answers[0]);
  for (const shape of object.type.shapes) expectRealKeys(site, shape);
  return inspect(
    site,
    "`in`",
    isOwn ? ["Object.hasOwn(", " as object, ", ")"] : ["", " in (", " as object)"],
    isOwn ? [object, key] : [key, object],
  );
}

export function keysOf(site: Site, object: Operand): Operand {
  const { shapes } = object.type;
  const holder = shapes.length === 1 ? liveValueOf(site.world.known.get(shapes[0])) : undefined;
  if (holder) return makeArray(site, Object.keys(holder).map(constant));
  for (const shape of shapes) expectRealKeys(site, shape);
  site.world.list(shapes);
  const isObject =
    shapes.length > 0 && shapes.every(isContainer) && !mayBe(object.type, ~Primitive.missing);
  const type = typeOfShape(site.shape("keys", { kind: "array", rest: { type: STRING } }));
  return foreign(
    site,
    {
      label: "`Object.keys`",
      parts: ["Object.keys(", isObject ? ")" : " as object)"],
      effect: shapes.some((shape) => shape.keys) ? "listsKeys" : "inspects",
      type,
      untyped: true,
    },
    [object],
  );
}

/** Keeps a literal on one line, and clear of the characters that mark module-level names. */
const escapeControls = (text: string): string =>
  text
    .replace(/\\(\r\n|[^])/g, (escape, next: string) =>
      /[\r\n\u2028\u2029]/.test(next) ? "" : escape,
    )
    .replace(/\r\n?|\n/g, "\\n")
    .replace(
      /[\p{Cc}\u2028\u2029]/gu,
      (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
