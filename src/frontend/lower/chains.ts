// Property accesses and calls, with the short circuit of `?.`.
import { ts } from "ts-morph";
import { constant, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { isAccess, unwrap } from "../syntax/nodes.js";
import { getProperty, lowerExpression, lowerKey, lowerName } from "./expressions.js";
import { initialiseFields } from "./functions.js";
import type { Lowering } from "./lowering.js";

type Link = ts.AccessExpression | ts.CallExpression;
/** The rest of the chain, which a `?.` may skip. */
type Rest = (value: Operand) => Operand;

const isSuper = (node: ts.Node): boolean => node.kind === ts.SyntaxKind.SuperKeyword;

export function lowerChain(lowering: Lowering, node: Link, rest: Rest = (value) => value): Operand {
  if (ts.isCallExpression(node)) return lowerCall(lowering, node, rest);
  if (isSuper(node.expression)) {
    const operands = [lowerName(lowering, node.expression), lowerKey(lowering, node)];
    return rest(invoke(lowering, node, "super", operands));
  }
  return withSubject(lowering, node, (object) =>
    rest(getProperty(lowering, node, object, lowerKey(lowering, node))),
  );
}

/** Evaluates what `link` applies to and goes on with it, unless `?.` finds it absent. */
function withSubject(lowering: Lowering, link: Link, rest: Rest): Operand {
  const guarded: Rest = (value) =>
    link.questionDotToken ? unlessAbsent(lowering, link, value, rest) : rest(value);
  let subject: ts.Expression = link.expression;
  while (ts.isNonNullChain(subject)) subject = subject.expression;
  const continuesChain = ts.isOptionalChain(link) && ts.isOptionalChain(subject);
  return continuesChain
    ? lowerChain(lowering, subject as Link, guarded)
    : guarded(lowerExpression(lowering, subject));
}

function unlessAbsent(lowering: Lowering, syntax: ts.Node, value: Operand, rest: Rest): Operand {
  return lowering.branch(
    syntax,
    lowering.at(syntax).compute("nullish", value),
    () => [VOID],
    () => [rest(lowering.value(syntax, { op: "narrow", to: "present", syntax }, [value]))],
  )[0];
}

function lowerCall(lowering: Lowering, node: ts.CallExpression, rest: Rest): Operand {
  const callee = unwrap(node.expression);
  if (isSuper(callee)) {
    const self = lowerName(lowering, callee);
    invoke(lowering, node, "super", [self, constant("constructor")]);
    initialiseFields(lowering, ts.findAncestor(node, ts.isConstructorDeclaration)!, self);
    return rest(self);
  }
  if (!isAccess(callee))
    return withSubject(lowering, node, (fn) => rest(invoke(lowering, node, "call", [fn])));
  if (isSuper(callee.expression))
    return rest(
      invoke(lowering, node, "super", [
        lowerName(lowering, callee.expression),
        lowerKey(lowering, callee),
      ]),
    );
  return withSubject(lowering, callee, (object) => {
    const key = lowerKey(lowering, callee);
    const call = (): Operand => rest(invoke(lowering, node, "method", [object, key]));
    return node.questionDotToken
      ? unlessAbsent(lowering, callee, getProperty(lowering, callee, object, key), call)
      : call();
  });
}

export function lowerNew(lowering: Lowering, node: ts.NewExpression): Operand {
  return invoke(lowering, node, "new", [lowerExpression(lowering, node.expression)]);
}

function invoke(
  lowering: Lowering,
  syntax: Link | ts.NewExpression,
  form: "call" | "method" | "new" | "super",
  leading: Operand[],
): Operand {
  const list = isAccess(syntax) ? [] : (syntax.arguments ?? []);
  const spreads = list.map(ts.isSpreadElement);
  const args = list.map((arg, k) => {
    if (!ts.isSpreadElement(arg)) return lowerExpression(lowering, arg);
    const items = lowering.value(arg, { op: "iterate", syntax: arg.expression }, [
      lowerExpression(lowering, arg.expression),
    ]);
    // A later argument may change the list before the call reads it.
    const mayChange = list
      .slice(k + 1)
      .some((later) => !ts.isIdentifier(ts.isSpreadElement(later) ? later.expression : later));
    return mayChange
      ? lowering.value(arg, { op: "helper", name: "toArray", syntax: arg }, [items])
      : items;
  });
  return lowering.value(syntax, { op: "invoke", form, spreads, syntax }, [...leading, ...args]);
}
