// Calls whose derivative does not come from the callee's body.
import { ts } from "ts-morph";
import { alwaysTrue } from "../../ir/builder.js";
import type { Directive } from "../../ir/directed.js";
import { constant, FALSE, newValue, TRUE, UNSET, VOID } from "../../ir/ir.js";
import type { ForeignEffect, Operand } from "../../ir/ir.js";
import { callRuntime } from "../../ir/runtime-calls.js";
import { runtimeValue } from "../../ir/symbols.js";
import { BOOLEAN, NUMBER } from "../../ir/types.js";
import { directivesOf } from "../directives/check.js";
import type { Rules } from "../directives/check.js";
import { namedValue } from "../directives/functions.js";
import { callImplicit } from "../directives/implicit.js";
import type { Surroundings } from "../directives/implicit.js";
import { checkpointOn } from "../directives/loop-tags.js";
import { callGenerated, generatedBy } from "../directives/nested.js";
import { flatten } from "../directives/numbers.js";
import { detach, detachResult, passiveArguments } from "../directives/passive.js";
import { callWithPartials, callWithShadowRules } from "../directives/rules.js";
import { tagOn } from "../directives/tags.js";
import { asDeclared } from "../directives/untyped-values.js";
import { declaredFunction, nameOf } from "../syntax.js";
import type { Arguments } from "./calls.js";
import { foreign } from "./foreign.js";
import type { Known, Site } from "./world.js";

/** Makes the ordinary call. `effect` replaces a guess that unread code may write to its arguments. */
export type Proceed = (args: Arguments, effect?: ForeignEffect) => Operand;

function nodeOf({ world }: Site, known: Known): ts.Node | undefined {
  const node =
    known.kind === "closure"
      ? known.code.syntax
      : known.kind === "function"
        ? known.node
        : known.kind === "bodiless"
          ? known.symbol.valueDeclaration
          : undefined;
  return node && world.linker.isUsersFile(node.getSourceFile()) ? node : undefined;
}

function rulesFor(site: Site, known: Known): Rules | undefined {
  const { world, builder } = site;
  const isTarget = (rules: Rules): boolean => {
    const [{ type }] = world.once(
      rules,
      () => builder.block(() => [namedValue(site.part(100), rules.word, rules.scope)]).yields,
    );
    const target = world.known.get(type.shapes[0]);
    return (
      target === known ||
      (target?.kind === "function" && known.kind === "function" && target.node === known.node)
    );
  };
  return directivesOf(world.linker).rules.find(isTarget);
}

/** Whether a function without a body has a derivative all the same. */
export const hasDerivative = (site: Site, known: Known): boolean =>
  known.kind === "bodiless" &&
  (generatedBy(site.world, known.spelling) ?? rulesFor(site, known)) !== undefined;

export function callDirected(
  site: Site,
  known: Known,
  args: Arguments,
  surroundings: Surroundings,
  proceed: Proceed,
): Operand | undefined {
  const { world } = site;
  const { values } = args;
  if (
    known.kind === "bodiless" &&
    known.symbol.declarations?.[0].getSourceFile() === world.linker.source.prelude
  )
    return callIntrinsic(site, known.symbol.name, values);
  const spelling = "spelling" in known ? known.spelling : "";
  const node = nodeOf(site, known);
  const [generated, rules] = [generatedBy(world, spelling), rulesFor(site, known)];
  const [implicit, passive] = ["implicit", "passive"].map((name) => node && tagOn(node, name));
  const checkpoint = node && checkpointOn(node);
  const stops = spelling === runtimeValue("stopGradient");
  if (!(stops || generated || rules || implicit || passive))
    return checkpoint && inOnePass(site, checkpoint, () => proceed(args));
  if (passive)
    return detachResult(
      site,
      "passive",
      proceed({
        ...args,
        values: passiveArguments(site, declaredFunction(node!), values),
      }),
      values,
    );
  if (args.spreads.includes(true))
    site.refuse("the arguments of this function cannot be spread", "Pass them one by one.");
  const call = (given: Operand[], effect?: ForeignEffect): Operand =>
    proceed({ values: given, spreads: [] }, effect);
  if (stops) return detach(site, values[0] ?? VOID);
  if (generated) return callGenerated(site, generated, values);
  if (rules)
    return (rules.by.partialsOf ? callWithPartials : callWithShadowRules)(
      site,
      rules,
      withoutUnread(site, rules, values),
      (given, effect) => asDeclared(site, call(given, effect), rules.signature),
    );
  const solved = call(values, "observable");
  const unread =
    site.builder.body.at(-1)?.op === "foreign"
      ? values.filter(({ type }) => type.shapes.length > 0)
      : [];
  if (unread.length > 0) checkUnchanged(site, nameOf(node!)!, unread);
  const [signature] = world.checker.getTypeAtLocation(node!).getCallSignatures();
  return callImplicit(
    site,
    implicit!,
    node!,
    values,
    surroundings,
    asDeclared(site, solved, signature),
  );
}

/** `map` and its kin also pass the index and the list, which most functions have no way to read. */
function withoutUnread(
  { world, syntax }: Site,
  { signature, symbol }: Rules,
  values: Operand[],
): Operand[] {
  const { declaration, parameters } = signature;
  const readsAll =
    syntax.getSourceFile() !== world.linker.source.prelude ||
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

/** The functions that the prelude declares and does not define. */
function callIntrinsic(site: Site, name: string, args: Operand[]): Operand {
  if (name === "withSlope") return site.builder.compute("withSlope", ...args);
  const passage = { label: name, effect: "inspects", untyped: true } as const;
  if (name === "nativeNorm")
    return foreign(site, { ...passage, parts: ["Math.hypot(...", ")"], type: NUMBER }, args);
  const { shapes } = args[0].type;
  for (const shape of shapes) shape.isTakenAsDense = !site.world.mayHaveGaps(shape);
  if (shapes.every((shape) => shape.isTakenAsDense)) return FALSE;
  return foreign(site, { ...passage, parts: ["!(", " in ", ")"], type: BOOLEAN }, [
    args[1],
    args[0],
  ]);
}
