// Calls that generated code makes just as the source does, without looking inside.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../../diagnostics.js";
import { keyOf } from "../../../ir/ir.js";
import type { Fn, ForeignEffect, Operand } from "../../../ir/ir.js";
import { readable } from "../../../ir/symbols.js";
import { NUMBER, reachableShapes } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { effectOf } from "../../builtins/table.js";
import type { BuiltInSignature } from "../../builtins/table.js";
import { typeText } from "../../link/type-text.js";
import { nameOf, ownParameters, usesThis } from "../../syntax/nodes.js";
import { perAttempt } from "../state/context.js";
import { packageValueOf, SUPPLY_DERIVATIVE } from "../state/known.js";
import type { Callable, Known, Spelled } from "../state/known.js";
import type { Arguments, Site } from "../state/site.js";
import { causesIn, foreign, memberParts } from "./foreign.js";

interface Callee {
  readonly label: string;
  readonly parts: readonly string[];
  readonly operands: readonly Operand[];
  /** It is a package's, reached in a way that its typings do not describe. */
  readonly isUntyped?: boolean;
}

/** What a call does: the row of a built-in in the table, or else the effect of unread code. */
export type Behaviour = BuiltInSignature | ForeignEffect;

export const spelledCallee = (
  spelling: string,
  label = `\`${readable(spelling)}\``,
  isUntyped = false,
): Callee => ({ label, parts: [spelling], operands: [], isUntyped });

export function callSpelled(
  site: Site,
  known: Spelled,
  self: Operand,
  args: Arguments,
  effect: ForeignEffect,
  because?: readonly Diagnostic[],
): Operand {
  const node = known.kind === "function" ? known.node : undefined;
  const label = node && `\`${nameOf(node) ?? "function"}\``;
  const isUntyped = packageValueOf(known) !== undefined;
  if (!node || !usesThis(node) || self.type.shapes.length === 0)
    return callOpaque(site, spelledCallee(known.spelling, label, isUntyped), args, effect, because);
  const all = { values: [self, ...args.values], spreads: [false, ...args.spreads] };
  return callOpaque(
    site,
    spelledCallee(`${known.spelling}.call`, label, isUntyped),
    all,
    effect,
    because,
  );
}

/** Why the source of a package's function is not at hand, where loading it failed. */
export function unreadable(
  { context, builder }: Site,
  symbol: ts.Symbol,
): Diagnostic[] | undefined {
  const from = context.linker.specifierOfPackage(symbol);
  const failure = from && context.linker.source.packages.failures.get(from);
  const message = `a derivative would flow into \`${symbol.name}\`, and the JavaScript of "${from}" cannot be read: ${failure}`;
  return failure
    ? [{ category: "unsupported", message, hint: SUPPLY_DERIVATIVE, at: builder.at }]
    : undefined;
}

export function callOpaqueMethod(
  site: Site,
  object: Operand,
  key: Operand,
  args: Arguments,
  effect: Behaviour,
  because?: readonly Diagnostic[],
): Operand {
  const { parts, keys } = memberParts(key);
  const label = keyOf(key) === undefined ? "this call" : `\`.${keyOf(key)}()\``;
  return callOpaque(
    site,
    { label, parts: ["", ...parts], operands: [object, ...keys] },
    args,
    effect,
    because,
  );
}

export function callOpaque(
  site: Site,
  callee: Callee,
  args: Arguments,
  behaviour: Behaviour,
  because?: readonly Diagnostic[],
): Operand {
  const signature = typeof behaviour === "string" ? undefined : behaviour;
  const effect = typeof behaviour === "string" ? behaviour : effectOf(behaviour);
  const parts = [...callee.parts];
  parts[parts.length - 1] += "(";
  args.values.forEach((_, k) => {
    parts[parts.length - 1] += (k > 0 ? ", " : "") + (args.spreads[k] ? "..." : "");
    parts.push("");
  });
  parts[parts.length - 1] += ")";
  const isCallable = (shape: Shape): boolean =>
    shape.kind === "function" ||
    shape.standsFor === "closure" ||
    (shape.isCallable === true && !shape.hidesNumbers);
  const takesCallback = args.values.some(({ type }) => [...reachableShapes(type)].some(isCallable));
  const readOnly = [
    ...callee.operands.map(() => isPlainCallback(site)),
    ...readOnlyArguments(site, args),
  ];
  const { label } = callee;
  const passage = {
    label,
    parts,
    because,
    readOnly,
    // In a package's code there is no type checker to ask.
    type: site.loaded && signature?.result,
    isTypeTest: signature?.tests === "type",
    comparesIdentity: signature?.comparesIdentity,
    keepsOperands: signature?.gives === "items" && ts.isNewExpression(site.syntax),
    casts: callee.isUntyped || losesTypeArguments(site.syntax) || undefined,
    tight: callee.operands.length > 0,
  };
  return foreign(site, { ...passage, effect: takesCallback ? "unknown" : effect }, [
    ...callee.operands,
    ...args.values,
  ]);
}

/** The emitted call has neither written type arguments nor a context to infer them from. */
const losesTypeArguments = (node: ts.Node): boolean =>
  (ts.isCallExpression(node) || ts.isNewExpression(node)) &&
  (node.typeArguments !== undefined || /^(Weak)?(Set|Map)$/.test(node.expression.getText()));

/** Why the function or object `value` was left opaque, if that was adgen's doing. */
export function causesOf({ context }: Site, value: Operand): readonly Diagnostic[] | undefined {
  return value.type.shapes.map((shape) => causesIn(context).get(shape)).find(Boolean);
}

/** The declaration that the call at `site` resolves to. */
export function signatureAt({ syntax, context, loaded }: Site): ts.Declaration | undefined {
  return !loaded && ts.isCallExpression(syntax)
    ? context.checker.getResolvedSignature(syntax)?.declaration
    : undefined;
}

/** A function held in a field, unlike a method, seldom changes the object around it; a guard checks that. */
function isPlainCallback(site: Site): boolean {
  const declaration = signatureAt(site);
  return (
    declaration !== undefined &&
    (ts.isFunctionTypeNode(declaration) || ts.isCallSignatureDeclaration(declaration))
  );
}

function readOnlyArguments(
  { syntax, context, instance, loaded }: Site,
  args: Arguments,
): boolean[] {
  const written =
    ts.isCallExpression(syntax) && !instance.origin && !loaded ? syntax.arguments : [];
  return args.values.map(
    (_, k) =>
      written.length === args.values.length && context.linker.effects.isPassedReadOnly(written[k]),
  );
}

/** How to call the source's own function in place of a specialisation. */
export interface Original {
  readonly spelling: string;
  readonly hasRest: boolean;
  /** How many arguments the type checker insists on. */
  readonly required: number;
  /** The declared types, unless it is a package's function. */
  readonly parameters?: readonly (() => string)[];
  readonly result?: () => string;
}

/** Notes that the call which gave `result` could also go to `known` itself. */
export function noteOriginal(
  { context, builder }: Site,
  known: Known & Callable & Spelled,
  result: Operand,
): void {
  const { checker, linker } = context;
  const { node, loaded, spelling } = known;
  const call = builder.body.at(-1);
  if (call?.op !== "call" || call.results[0] !== result || originalsIn(context).has(call.callee))
    return;
  const { hasRest } = context.catalogue.lower(node, loaded).code;
  if (usesThis(node)) return;
  if (loaded) {
    const { from } = linker.source.packages.pathTo(loaded.value)!;
    if (linker.declaredExports(from))
      originalsIn(context).set(call.callee, { spelling, hasRest, required: 0 });
    return;
  }
  const name = ts.getNameOfDeclaration(node);
  const symbol = name && checker.getSymbolAtLocation(name);
  // The signature of an overloaded function's body cannot be called.
  if (!symbol || symbol.declarations?.length !== 1 || !linker.isImportable(symbol)) return;
  const declared = (type: () => ts.Type) => (): string => typeText(linker, type());
  originalsIn(context).set(call.callee, {
    spelling,
    hasRest,
    required: ownParameters(node).filter((it) => !checker.isOptionalParameter(it)).length,
    parameters: ownParameters(node).map((it) => declared(() => checker.getTypeAtLocation(it))),
    result: declared(() => checker.getSignatureFromDeclaration(node)!.getReturnType()),
  });
}

export const draw = (site: Site, spelling: string): Operand =>
  foreign(
    site,
    {
      label: "`Math.random`",
      parts: [`${spelling}()`],
      effect: "observable",
      type: NUMBER,
      untyped: true,
    },
    [],
  );

export const originalsIn = perAttempt(() => new Map<Fn, Original>());
