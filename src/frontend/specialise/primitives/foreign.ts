// Code that is passed through verbatim. Activity analysis refuses it if a derivative flows in.
import { ts } from "ts-morph";
import { Refusal } from "../../../diagnostics.js";
import type { Diagnostic, Span } from "../../../diagnostics.js";
import { keyOf, UNSET } from "../../../ir/ir.js";
import type { Foreign, Operand } from "../../../ir/ir.js";
import { throwRefusal, throwTypeErrorIn } from "../../../ir/runtime-calls.js";
import { isIdentifierName } from "../../../ir/spelling.js";
import { BOOLEAN, newShape, NUMBER, reachableShapes, typeOfShape } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { typeText } from "../../link/type-text.js";
import { isAccess, isAssignment, unwrap } from "../../syntax/nodes.js";
import { classSpelling, hasPrivateNames, hooksOf, isShared } from "../state/classes.js";
import { perAttempt } from "../state/context.js";
import type { Context } from "../state/context.js";
import { typeFromDeclaration } from "../state/declared.js";
import type { Site } from "../state/site.js";

/** What the instruction says of itself, and what it takes to find its holes and its result. */
export interface Passage extends Omit<Foreign, "op" | "holes" | "castsResult"> {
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
}

/** Whether converting it runs code that changes state or, where it gives a number, reads any. */
function touchesStateIfConverted(context: Context, type: Type, givesNumber: boolean): boolean {
  const { effects } = context.linker;
  const touchesState = (hook: ts.Node): boolean =>
    effects.stateOf(hook).some((name) => givesNumber || effects.isChangedBy(name, hook));
  return [...reachableShapes(type)].some((shape) =>
    hooksOf(context, context.classes.get(shape)).some(touchesState),
  );
}

export function foreign(site: Site, passage: Passage, args: Operand[]): Operand {
  const { context, builder } = site;
  const { label, because } = passage;
  const looksInside = !["inspects", "listsKeys", "reshapes"].includes(passage.effect);
  const isHooked =
    looksInside &&
    args.some(({ type }) => touchesStateIfConverted(context, type, passage.type === NUMBER));
  const effect = isHooked ? "unknown" : passage.effect;
  if (looksInside)
    for (const arg of args) {
      const refusal = letEscape(context, arg.type, builder.at);
      if (refusal) throw new Refusal(refusal);
    }
  if (effect === "mutates" || effect === "unknown")
    for (const { type } of args)
      for (const shape of reachableShapes(type)) context.heap.loosen(shape);
  const written =
    passage.untyped || site.instance.origin || site.loaded
      ? []
      : sourceOperands(site.syntax, args.length);
  const isUntyped =
    (site.loaded !== undefined && !passage.untyped) ||
    (passage.tight === true &&
      written.length > 0 &&
      (context.checker.getTypeAtLocation(written[0]).flags & ts.TypeFlags.Any) !== 0);
  const holes = args.map((_, k): Foreign["holes"][number] => ({
    tight:
      (k === 0 && passage.tight) ||
      /^ in |^ instanceof /.test(passage.parts[k + 1]) ||
      / (in|instanceof) $/.test(passage.parts[k]),
    readOnly: passage.readOnly?.[k],
    expected: isUntyped
      ? () => expectedInPackage(context, passage, k)
      : (passage.expected?.[k] ??
        (written[k] && ((): string => expectedType(context, written[k])))),
  }));
  const declared = (): ts.Type => context.checker.getTypeAtLocation(site.syntax);
  const parts = passage.asserts
    ? ["(", ` as ${typeText(context.linker, declared())})`]
    : passage.parts;
  const type =
    passage.type ??
    site.once(`result of ${label}`, () => {
      if (site.loaded) return untypedValue(site, "foreign");
      if (!passage.listOf) return typeFromDeclaration(context, declared(), "foreign");
      return typeOfShape(
        newShape({
          kind: "array",
          rest: { type: typeFromDeclaration(context, passage.listOf, "foreign") },
        }),
      );
    });
  // What is done with the result may be refused too, and for the same reason.
  for (const shape of because ? type.shapes : [])
    if (shape.kind === "opaque") causesIn(context).set(shape, because!);
  const castsResult = passage.casts ?? isUntyped;
  const { isTypeTest, comparesIdentity, empties, keepsOperands, rule } = passage;
  const facts = { effect, because, isTypeTest, comparesIdentity, empties, keepsOperands, rule };
  return builder.value({ op: "foreign", label, parts, holes, castsResult, ...facts }, args, type);
}

/** A type under which the operand `k` passes the type checker, whatever is done with it. */
function expectedInPackage({ linker }: Context, { parts, tight }: Passage, k: number): string {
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

/** A test of what kind of object each operand is. */
export const testType = (site: Site, label: string, parts: string[], args: Operand[]): Operand =>
  foreign(
    site,
    { label, parts, effect: "inspects", type: BOOLEAN, untyped: true, isTypeTest: true },
    args,
  );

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

function expectedType(context: Context, node: ts.Node): string {
  const { checker, linker } = context;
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
export function letEscape(
  context: Context,
  type: Type,
  at: Span | undefined,
): Diagnostic | undefined {
  for (const shape of reachableShapes(type)) {
    if (!shape.standsFor || shape.prototypeOf) continue;
    const maker = makersOf(context).get(shape);
    const owner = context.classes.get(shape);
    if (maker) context.decisions.escaping.add(maker);
    else if (
      owner &&
      shape.origin === "local" &&
      !hasPrivateNames(context, owner) &&
      (!owner.prototype || isShared(context, owner))
    ) {
      shape.prototypeOf = classSpelling(context, owner);
      context.heap.invalidate();
    } else {
      const [message, hint] = NO_ESCAPE[shape.standsFor];
      return { category: "unsupported", message, hint, at };
    }
  }
  return undefined;
}

/** For an operation that JavaScript would fail on; types put most of these in dead branches. */
export function throwTypeError(site: Site, message: string): Operand {
  throwTypeErrorIn(site.builder, message);
  return UNSET;
}

/** `object.key` or `object[key]` for passed-through code; the key is an operand only in the latter. */
export function memberParts(key: Operand): { parts: string[]; keys: Operand[] } {
  const name = keyOf(key);
  return name !== undefined && isIdentifierName(name)
    ? { parts: [`.${name}`], keys: [] }
    : { parts: ["[", "]"], keys: [key] };
}

/** The syntax that makes each emulated object which could be a real one instead. */
export const makersOf = perAttempt(() => new Map<Shape, ts.Node>());
/** Why each of these functions or results had to stay opaque. */
export const causesIn = perAttempt(() => new Map<Shape, readonly Diagnostic[]>());

/** Refuses at run time where `condition` holds. */
export function refuseIf(site: Site, condition: Operand, what: string, hint: string): void {
  site.builder.branch(condition, () => (throwRefusal(site.builder, what, hint), []));
}
