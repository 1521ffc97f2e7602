// Code that is passed through as it is. Activity analysis refuses it if a derivative flows in.
import { ts } from "ts-morph";
import { Refusal } from "../../diagnostics.js";
import type { Diagnostic, Span } from "../../diagnostics.js";
import { constant, UNSET } from "../../ir/ir.js";
import type { Foreign, ForeignEffect, Operand, PassThrough } from "../../ir/ir.js";
import {
  BOOLEAN,
  isNothing,
  newShape,
  reachableShapes,
  STRING,
  typeOfShape,
} from "../../ir/types.js";
import type { Type } from "../../ir/types.js";
import { typeText } from "../link/type-text.js";
import { isAccess, isAssignment, unwrap } from "../syntax.js";
import { memberParts } from "./access.js";
import { classSpelling, hasPrivateNames, isInstanceOf } from "./classes.js";
import { typeFromDeclaration } from "./declared.js";
import type { Site, World } from "./world.js";

interface Passage {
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
  /** The result is a new array of these. */
  readonly listOf?: ts.Type;
  /** The result is the operand under the source's type. */
  readonly asserts?: boolean;
  /** The operands do not stand so in the source, which therefore says nothing of their types. */
  readonly untyped?: boolean;
}

export function foreign(site: Site, passage: Passage, operands: Operand[]): Operand {
  const { world, builder } = site;
  const { label, effect, because } = passage;
  const looksInside = !["inspects", "listsKeys", "reshapes"].includes(effect);
  const args = operands.map((operand) => (looksInside ? asRealFunction(site, operand) : operand));
  if (looksInside)
    for (const arg of args) {
      const refusal = letEscape(world, arg.type, builder.at);
      if (refusal) throw new Refusal(refusal);
    }
  const written =
    passage.untyped || site.instance.origin ? [] : sourceOperands(site.syntax, args.length);
  const holes = args.map((_, k): Foreign["holes"][number] => ({
    tight:
      (k === 0 && passage.tight) ||
      /^ in |^ instanceof /.test(passage.parts[k + 1]) ||
      / (in|instanceof) $/.test(passage.parts[k]),
    readOnly: passage.readOnly?.[k],
    expected: written[k] && ((): string => expectedType(world, written[k])),
  }));
  const declared = (): ts.Type => world.checker.getTypeAtLocation(site.syntax);
  const parts = passage.asserts
    ? ["(", ` as ${typeText(world.linker, declared())})`]
    : passage.parts;
  const type =
    passage.type ??
    site.once(`result of ${label}`, () => {
      if (!passage.listOf) return typeFromDeclaration(world, declared(), "foreign");
      return typeOfShape(
        newShape({
          kind: "array",
          rest: { type: typeFromDeclaration(world, passage.listOf, "foreign") },
        }),
      );
    });
  return builder.value({ op: "foreign", label, parts, holes, effect, because }, args, type);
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

/** A closure that captures nothing can be handed over as a copy of its source. */
function asRealFunction(site: Site, operand: Operand): Operand {
  const { world, builder } = site;
  const known =
    operand.type.shapes.length === 1 ? world.known.get(operand.type.shapes[0]) : undefined;
  if (known?.kind !== "closure" || known.code.captures.length > 0) return operand;
  const { syntax } = known.code;
  const isWrittenHere =
    ts.isCallExpression(site.syntax) && site.syntax.arguments.some((arg) => unwrap(arg) === syntax);
  if (!isWrittenHere || !world.linker.isUsersFile(syntax.getSourceFile())) return operand;
  const spelling = `(${world.linker.copyText(syntax)})`;
  const type = world.typeOfKnown({ kind: "function", node: syntax as ts.ArrowFunction, spelling });
  return builder.value({ op: "global", spelling, constant: true }, [], type);
}

/** Prepares what `type` reaches for being seen by other code, or says why it cannot be. */
export function letEscape(world: World, type: Type, at: Span | undefined): Diagnostic | undefined {
  for (const shape of reachableShapes(type)) {
    if (shape.standsFor === "closure")
      return {
        category: "unsupported",
        message: "a closure is handed to code that adgen does not transform",
        hint: "Pass a top-level function, or call the closure yourself and pass its result.",
        at,
      };
    if (shape.standsFor !== "instance" || shape.prototypeOf) continue;
    const node = world.classes.get(shape)!;
    if (hasPrivateNames(world, node))
      return {
        category: "unsupported",
        message:
          "an instance with `#private` members is made here and leaves the differentiated code",
        hint: "Declare the members `private` instead, or hand over a plain record.",
        at,
      };
    shape.prototypeOf = classSpelling(world, node);
    world.changed = true;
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
      return foreign(
        site,
        { label: "`in`", parts: ["", " in ", ""], effect: "inspects", type: BOOLEAN },
        args,
      );
    case "instanceof":
      return isInstanceOf(site, args[0], args[1]);
    case "advance":
    case "excerpt":
      return UNSET;
    case "keys":
      return keysOf(site, args[0]);
    case "delete": {
      const { parts, keys } = memberParts(args[1]);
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

export function keysOf(site: Site, object: Operand): Operand {
  if (object.type.shapes.some((shape) => shape.standsFor))
    letEscape(site.world, object.type, site.builder.at);
  const type = typeOfShape(site.shape("keys", { kind: "array", rest: { type: STRING } }));
  return foreign(
    site,
    {
      label: "`Object.keys`",
      parts: ["Object.keys(", ")"],
      effect: "inspects",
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
