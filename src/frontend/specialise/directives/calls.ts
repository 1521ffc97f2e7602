// Calls whose derivative does not come from the callee's body.
import { ts } from "ts-morph";
import { WRITES } from "../../../analysis/flow.js";
import { alwaysTrue } from "../../../ir/builder.js";
import type { Directive } from "../../../ir/directed.js";
import { constant, newValue, TRUE, UNSET, VOID } from "../../../ir/ir.js";
import type { Instruction, InstructionOf, Operand } from "../../../ir/ir.js";
import { callRuntime } from "../../../ir/runtime-calls.js";
import { runtimeValue } from "../../../ir/symbols.js";
import { reachableShapes } from "../../../ir/types.js";
import { contains, functionsFrom } from "../../../ir/walk.js";
import { checkpointOn } from "../../lower/loop-tags.js";
import { declaredFunction, nameOf } from "../../syntax/nodes.js";
import type { Rules } from "../../tags/check.js";
import type { Tag } from "../../tags/comments.js";
import { tagOn } from "../../tags/directives.js";
import { flatten } from "../primitives/numbers.js";
import { asDeclared } from "../primitives/untyped-values.js";
import type { Known } from "../state/known.js";
import { isSpread, plain } from "../state/site.js";
import type { Arguments, CallDirective, Site } from "../state/site.js";
import { namedValue } from "./functions.js";
import { callImplicit } from "./implicit.js";
import { callGenerated, generatedBy } from "./nested.js";
import { detach, detachResult, passiveArguments } from "./passive.js";
import { callWithPartials, callWithShadowRules } from "./rules.js";

function nodeOf({ context }: Site, known: Known): ts.Node | undefined {
  const node =
    known.kind === "closure"
      ? known.code.syntax
      : known.kind === "function"
        ? known.node
        : known.kind === "bodiless"
          ? known.symbol.valueDeclaration
          : undefined;
  return node && context.linker.isUsersFile(node.getSourceFile()) ? node : undefined;
}

function rulesFor(site: Site, known: Known): Rules | undefined {
  const { context, builder } = site;
  const isTarget = (rules: Rules): boolean => {
    const [{ type }] = context.once(
      rules,
      () => builder.block(() => [namedValue(site.part(100), rules.word, rules.scope)]).yields,
    );
    const target = context.known.get(type.shapes[0]);
    return (
      target === known ||
      (target?.kind === "function" && known.kind === "function" && target.node === known.node)
    );
  };
  return context.catalogue.directives.rules.find(isTarget);
}

/** Whether a function without a body has a derivative all the same. */
export const hasDerivative = (site: Site, known: Known): boolean =>
  known.kind === "bodiless" &&
  (generatedBy(site.context, known.spelling) ?? rulesFor(site, known)) !== undefined;

function tagFor(site: Site, known: Known, name: string): Tag | undefined {
  const node = nodeOf(site, known);
  return node && tagOn(node, name);
}

const spellingOf = (known: Known): string => ("spelling" in known ? known.spelling : "");

function oneByOne(site: Site, args: Arguments): Operand[] {
  if (isSpread(args))
    site.refuse("the arguments of this function cannot be spread", "Pass them one by one.");
  return args.values;
}

export const callPassive: CallDirective = (site, known, args, _, proceed) => {
  if (!tagFor(site, known, "passive")) return undefined;
  const values = passiveArguments(site, declaredFunction(nodeOf(site, known)!), args.values);
  return detachResult(site, "passive", proceed({ ...args, values }), args.values);
};

export const callStopGradient: CallDirective = (site, known, args) =>
  spellingOf(known) === runtimeValue("stopGradient")
    ? detach(site, oneByOne(site, args)[0] ?? VOID)
    : undefined;

export const callNested: CallDirective = (site, known, args) => {
  const generated = generatedBy(site.context, spellingOf(known));
  return generated && callGenerated(site, generated, oneByOne(site, args));
};

export const callWithRules: CallDirective = (site, known, args, _, proceed) => {
  const rules = rulesFor(site, known);
  if (!rules) return undefined;
  return (rules.by.partialsOf ? callWithPartials : callWithShadowRules)(
    site,
    rules,
    withoutUnread(site, rules, oneByOne(site, args)),
    (given, effect) => asDeclared(site, proceed(plain(given), effect), rules.signature),
  );
};

export const callSolver: CallDirective = (site, known, args, surroundings, proceed) => {
  const tag = tagFor(site, known, "implicit");
  if (!tag) return undefined;
  const node = nodeOf(site, known)!;
  const values = oneByOne(site, args);
  const solved = proceed(plain(values), "observable");
  const call = site.builder.body.at(-1);
  if (call?.op === "call" && known.kind === "function") leaveUnread(site, node, call);
  const unread = call?.op === "foreign" ? values.filter(({ type }) => type.shapes.length > 0) : [];
  if (unread.length > 0) checkUnchanged(site, nameOf(node)!, unread);
  const [signature] = site.context.checker.getTypeAtLocation(node).getCallSignatures();
  return callImplicit(site, tag, node, values, surroundings, asDeclared(site, solved, signature));
};

/**
 * A solver is called opaquely if code that cannot be read, as in `newton`, gets to see its arguments.
 * One that writes to them itself must still be transformed, for those writes to be followed.
 */
function leaveUnread(
  { context, instance }: Site,
  node: ts.Node,
  call: InstructionOf<"call">,
): void {
  const given = reachableShapes({
    primitives: 0,
    shapes: call.args.flatMap((it) => it.type.shapes),
  });
  const has = (test: (it: Instruction) => boolean): boolean =>
    functionsFrom(call.callee).some((fn) => contains(fn.block, test));
  if (
    context.decisions.opaque.has(node) ||
    !has((it) => it.op === "foreign" && it.because !== undefined) ||
    has((it) => WRITES.has(it.op) && it.args[0].type.shapes.some((shape) => given.has(shape)))
  )
    return;
  context.instances.fail(
    { ...instance, fallback: node },
    {
      category: "unsupported",
      message: "a derivative would leave this `@implicit` function other than by its result",
      hint: "Return all that it computes.",
      at: call.at,
    },
  );
}

export const callCheckpointed: CallDirective = (site, known, args, _, proceed) => {
  const node = nodeOf(site, known);
  const checkpoint = node && checkpointOn(node);
  return checkpoint && inOnePass(site, checkpoint, () => proceed(args));
};

/** `map` and its kin also pass the index and the list, which most functions have no way to read. */
function withoutUnread(
  { context, syntax }: Site,
  { signature, symbol }: Rules,
  values: Operand[],
): Operand[] {
  const { declaration, parameters } = signature;
  const readsAll =
    syntax.getSourceFile() !== context.linker.source.prelude ||
    !declaration ||
    symbol.declarations?.length !== 1 ||
    ts.hasRestParameter(declaration) ||
    /\barguments\b/.test(declaration.getText());
  return readsAll ? values : values.slice(0, parameters.length);
}

/** Surrounds the call that was just emitted with a check that it leaves `args` alone. */
function checkUnchanged(site: Site, name: string, args: Operand[]): void {
  const { builder } = site;
  const call = builder.body.pop()!;
  const before = flatten(site, "before", args);
  builder.body.push(call);
  callRuntime(builder, "checkUnchanged", [constant(name), before, flatten(site, "after", args)]);
}

/** A checkpointed function is a checkpointed loop of one pass. */
function inOnePass({ builder }: Site, directive: Directive, call: () => Operand): Operand {
  const body = builder.block(() => [call(), TRUE]);
  const [carried, result] = [0, 1].map(() => newValue(body.yields[0].type));
  builder.add({ op: "loop", directive }, [UNSET], [result], [alwaysTrue(), body], [carried]);
  return result;
}
