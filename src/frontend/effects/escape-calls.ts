// The escape analysis at a call: into the source of the callee, or by the table of built-ins.
import { ts } from "ts-morph";
import { keyOf } from "../../ir/ir.js";
import type { InstructionOf, Operand } from "../../ir/ir.js";
import { functionSignature, methodAt, methodSignature } from "../builtins/table.js";
import type { BuiltInSignature } from "../builtins/table.js";
import { isModuleVariable } from "../packages/objects.js";
import { bindingOf } from "../syntax/bindings.js";
import { baseClauseOf, isAccess, isFunctionWithBody, keyAt, unwrap } from "../syntax/nodes.js";
import type { Callee, Callees } from "./callees.js";
import type { Escapes, Passing, Point } from "./escape.js";
import { Memo } from "./memo.js";
import type { Subject } from "./subjects.js";

/** A call, with `f.call(self, …)` and `f.apply(self, list)` seen through. */
interface Call {
  readonly escapes: Escapes;
  readonly at: Point;
  readonly syntax: ts.Node;
  readonly result: Operand;
  readonly self: Operand | undefined;
  readonly args: readonly Operand[];
  /** The source of each of `args`. */
  readonly written: readonly ts.Expression[];
}

/** `subject` is the operand of `it` at `position`. */
export function followCall(
  escapes: Escapes,
  at: Point,
  it: InstructionOf<"invoke">,
  position: number,
  subject: Subject,
): void {
  const { syntax, form, spreads } = it;
  const leading = form === "call" || form === "new" ? 1 : 2;
  const isCall = ts.isCallExpression(syntax) || ts.isNewExpression(syntax);
  const key = leading === 2 ? keyOf(it.args[1]) : undefined;
  const call: Call = {
    escapes,
    at,
    syntax,
    result: it.results[0],
    self: leading === 2 ? it.args[0] : undefined,
    args: it.args.slice(leading),
    written: isCall ? (syntax.arguments ?? []) : [],
  };
  if (position === 0) {
    // Calling a holder, or a function in it, can give what it holds.
    if (subject.holds) subject.parts(undefined).forEach((part) => give(call, part));
    return leading === 2 ? asReceiver(call, key, subject) : undefined;
  }
  if (position < leading) return;
  const index = position - leading;
  const callee = isCall ? unwrap(syntax.expression) : undefined;
  const reflected =
    callee && isAccess(callee) && (key === "call" || key === "apply") && !spreads.includes(true)
      ? escapes.callees.of(callee.expression)
      : undefined;
  if (reflected) {
    const [self, ...args] = call.args;
    const shifted = { ...call, self, args, written: key === "call" ? call.written.slice(1) : [] };
    const entry = index === 0 ? "this" : { position: index - 1, isSpread: key === "apply" };
    const passed = entry !== "this" && entry.isSpread ? subject.parts(undefined) : [subject];
    return passed.forEach((part) => reflected.forEach((to) => pass(shifted, to, entry, part)));
  }
  const firstSpread = spreads.indexOf(true);
  const isSpread = firstSpread >= 0 && firstSpread <= index;
  const entry = { position: isSpread ? firstSpread : index, isSpread };
  const known = callee && escapes.callees.of(callee);
  const targets = known ?? (leading === 2 ? methodsCalled(call, key) : undefined);
  for (const part of spreads[index] ? subject.parts(undefined) : [subject])
    if (targets) for (const target of targets) pass(call, target, entry, part);
    else if (!isPassedReadOnly(escapes.callees, call.written[index])) escapes.note("escapes", part);
}

const give = ({ escapes, at, result }: Call, subject: Subject): void =>
  escapes.fromValue(at, result, subject);

function asReceiver(call: Call, key: string | undefined, subject: Subject): void {
  const { escapes, syntax } = call;
  if (typeof subject.value === "function" && (key === "call" || key === "apply")) return;
  const own = subject.holds ? escapes.callees.named(key, syntax) : subject.members(key);
  const signature = subject.mayBeBuiltIn || !own?.length ? methodSignature(key) : undefined;
  for (const fn of own ?? []) pass(call, fn, "this", subject);
  if (signature) passToBuiltIn(call, signature, true, "this", subject);
  const isUnlisted =
    subject.mayBeBuiltIn && !own?.length && key !== undefined && subject.parts(key).length === 0;
  if (!signature && (!own || isUnlisted)) escapes.note("escapes", subject);
}

/** `Reflect.get` is not the method of a map. */
function isCallOnGlobal(syntax: ts.Node): boolean {
  const callee = ts.isCallExpression(syntax) && unwrap(syntax.expression);
  const owner = callee && isAccess(callee) && unwrap(callee.expression);
  if (!owner || !ts.isIdentifier(owner) || isModuleVariable(owner.text)) return false;
  return bindingOf(owner, owner.text).name === undefined;
}

/** What a call of `key` may run, on a receiver of which nothing else is known. */
function methodsCalled({ escapes, syntax }: Call, key: string | undefined): Callee[] | undefined {
  const { callees } = escapes;
  const { resolver } = callees;
  if (key === undefined || isCallOnGlobal(syntax)) return undefined;
  const builtIn = methodSignature(key) ? [`Object.prototype.${key}`] : [];
  const declaration =
    !callees.isInPackage(syntax) && ts.isCallExpression(syntax)
      ? resolver.source.checker.getResolvedSignature(syntax)?.declaration
      : undefined;
  if (declaration && resolver.isLibrary(declaration)) return builtIn[0] ? builtIn : undefined;
  const isMethod =
    declaration &&
    (ts.isMethodDeclaration(declaration) || ts.isMethodSignature(declaration)) &&
    resolver.isUsersFile(declaration.getSourceFile());
  if (declaration && !isMethod && !isFunctionWithBody(declaration)) return undefined;
  const found = [...callees.named(key, syntax), ...(declaration ? [] : builtIn)];
  if (declaration && isFunctionWithBody(declaration)) found.push(declaration);
  return found.length > 0 ? found : undefined;
}

/** Whether the parameter that takes `arg` is declared `readonly`, which is taken as a promise. */
export function isPassedReadOnly(callees: Callees, arg: ts.Expression | undefined): boolean {
  const { checker } = callees.resolver.source;
  const expected = arg && !callees.isInPackage(arg) && checker.getContextualType(arg);
  return expected ? isReadOnlyType(checker, expected) : false;
}

export const isReadOnlyType = (checker: ts.TypeChecker, type: ts.Type): boolean =>
  /^(readonly |Readonly|ArrayLike<)/.test(checker.typeToString(type));

function pass(call: Call, callee: Callee, entry: Passing, subject: Subject): void {
  const { escapes, at } = call;
  if (typeof callee === "string") {
    const signature = functionSignature(callee);
    if (!signature) return escapes.note("escapes", subject);
    return passToBuiltIn(call, signature, methodAt(callee) !== undefined, entry, subject);
  }
  if (!ts.isClassLike(callee))
    return escapes.enter(callee, entry, subject, at.frame, (result) => give(call, result));
  const own = callee.members.filter(ts.isConstructorDeclaration).find(isFunctionWithBody);
  if (own) pass(call, own, entry, subject);
  else if (baseClauseOf(callee)) escapes.note("escapes", subject);
}

function passToBuiltIn(
  call: Call,
  signature: BuiltInSignature,
  isMethod: boolean,
  entry: Passing,
  subject: Subject,
): void {
  const { escapes, at } = call;
  const { writes, keeps, gives, callback } = signature;
  if (entry === "this" && !isMethod) return;
  const isSubject = entry === "this" || (!isMethod && entry.position === 0);
  const items = subject.parts(undefined);
  const giveHolder = (part: Subject): void => give(call, escapes.subjects.holderOf(part));
  if (subject.isBuffer && !isMethod && !signature.result) give(call, subject);
  if (gives === "operands" || gives === "joined") {
    const isOpened = entry === "this" || (gives === "joined" && subject.isList);
    [...(isOpened ? [] : [subject]), ...items].forEach(giveHolder);
  }
  if (callback) passToCallback(call, signature, isSubject ? undefined : entry, subject);
  if (!isSubject) {
    const target = isMethod ? call.self : call.args[0];
    const copies = keeps === "items" || isBulkCopy(call, entry);
    for (const kept of !keeps ? [] : copies ? items : [subject])
      if (target) escapes.storeIn(at, target, kept);
    return;
  }
  if (writes) escapes.note(writes === "size" ? "resize" : "write", subject);
  if (gives === "subject") give(call, subject);
  if (gives === "item") items.forEach((item) => give(call, item));
  if (gives === "items") items.forEach(giveHolder);
}

/** `set` of a typed array copies its first argument, where that of a map keeps it as a key. */
function isBulkCopy({ syntax, written, escapes }: Call, entry: Passing): boolean {
  const callee = ts.isCallExpression(syntax) && unwrap(syntax.expression);
  if (!callee || !isAccess(callee) || keyAt(callee) !== "set") return false;
  if (entry === "this" || entry.position > 0) return false;
  const { callees } = escapes;
  if (written.length === 1 || callees.isInPackage(syntax)) return written.length === 1;
  const receiver = callees.resolver.source.checker.getTypeAtLocation(callee.expression);
  return receiver.getNumberIndexType() !== undefined;
}

/** `entry` is absent where `subject` is what the built-in works on. */
function passToCallback(
  call: Call,
  { callback }: BuiltInSignature,
  entry: Exclude<Passing, "this"> | undefined,
  subject: Subject,
): void {
  const { escapes, at } = call;
  const { position, items, subject: whole, result, isReplacer } = callback!;
  const written = call.written[position];
  if (position >= call.args.length) return;
  const given = call.args[position];
  if (isReplacer && (given.kind !== "value" || at.unit.definitions.get(given)?.op === "array"))
    return;
  const targets = written && escapes.callees.of(written);
  const keep = (kept: Subject): void => {
    if (result === "kept") give(call, escapes.subjects.holderOf(kept));
    if (result !== "accumulator") return;
    give(call, kept);
    send(0, kept);
  };
  const sent = new Memo();
  const send = (parameter: number, part: Subject): void => {
    if (!targets) return escapes.note("escapes", part);
    for (const target of targets)
      if (typeof target === "string" || ts.isClassLike(target))
        pass({ ...call, written: [] }, target, { position: parameter }, part);
      else if (sent.isNew([target, parameter, part]))
        escapes.enter(target, { position: parameter }, part, at.frame, keep);
  };
  if (!entry) {
    const visited = new Set(subject.parts(undefined));
    for (const item of visited) {
      items.forEach((k) => send(k, item));
      for (const part of isReplacer ? item.parts(undefined) : []) visited.add(part);
    }
    if (whole !== undefined && takes(targets, whole)) send(whole, subject);
  } else if (entry.position === position) subject.parts(undefined).forEach(keep);
  else if (result === "accumulator") keep(subject);
  else escapes.note("escapes", subject);
}

/** Built-ins that serve as callbacks, such as `Math.sqrt`, look at their first argument alone. */
const takes = (targets: readonly Callee[] | undefined, position: number): boolean =>
  position === 0 || !targets?.every((target) => typeof target === "string");
