// Calls of functions that have hand-written derivatives. The function itself gives the value only.
import { ts } from "ts-morph";
import type { LinearRule } from "../../../ir/directed.js";
import { constant, derivedName, newValue, ONE, VOID, ZERO } from "../../../ir/ir.js";
import type { Fn, Foreign, ForeignEffect, Operand } from "../../../ir/ir.js";
import { capturedBy, outline } from "../../../ir/outline.js";
import { callRuntime } from "../../../ir/runtime-calls.js";
import { holdsNumbers, isNothing, mayBeNumber, newShape, NUMBER } from "../../../ir/types.js";
import { reachableShapes, typeOfShape } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { cloneProgram } from "../../../ir/walk.js";
import { isReadOnlyType } from "../../effects/escape-calls.js";
import { isReassigned } from "../../syntax/bindings.js";
import { declaredFunction, isVariableNode, nameOf, resolveAlias } from "../../syntax/nodes.js";
import type { FunctionLike } from "../../syntax/nodes.js";
import { shadowKeys } from "../../tags/check.js";
import type { Rules } from "../../tags/check.js";
import { getMember } from "../descent/access.js";
import { callValue } from "../descent/calls.js";
import { resolveReference } from "../descent/references.js";
import { foreign } from "../primitives/foreign.js";
import { copyOf, flatten, mapNumbers, newRecord, numberListType } from "../primitives/numbers.js";
import { reader, zerosOf } from "../primitives/numbers.js";
import { copiesIn } from "../primitives/private-state.js";
import { asDeclared, hidesResults } from "../primitives/untyped-values.js";
import { plain } from "../state/site.js";
import type { Site } from "../state/site.js";
import { declaredValue } from "./functions.js";
import { detach, detachNumbers } from "./passive.js";

type Proceed = (args: Operand[], effect?: ForeignEffect) => Operand;

function callRule(site: Site, turn: number, rule: FunctionLike, args: Operand[]): Operand {
  const part = site.part(turn);
  const result = callValue(part, declaredValue(part, rule), VOID, plain(args));
  return asDeclared(part, result, site.context.checker.getSignatureFromDeclaration(rule));
}

/** Lets activity analysis refuse a derivative that passes by a parameter the rule does not cover. */
function uncovered(
  site: Site,
  rules: Rules,
  args: readonly Operand[],
  isCovered: (k: number) => boolean,
): Operand[] {
  return args.flatMap((arg, k) => {
    if (isCovered(k) || !(holdsNumbers(arg.type) || hidesResults(arg.type))) return [];
    const name = rules.signature.parameters[k]?.name ?? String(k + 1);
    const label = `the parameter \`${name}\` of \`${rules.name}\` (its rule leaves that out)`;
    const isWritten =
      arg.type.shapes.length > 0 &&
      k < rules.signature.parameters.length &&
      mayWrite(site, rules, k);
    return [leftOut(site, label, arg, isWritten ? "writes" : undefined)];
  });
}

function leftOut(
  site: Site,
  label: string,
  value: Operand,
  rule?: Foreign["rule"],
  isFixed = true,
): Operand {
  const passage = { label, parts: ["Number(", ")"], effect: "pure", type: NUMBER } as const;
  return foreign(site, { ...passage, untyped: true, rule, readOnly: [isFixed] }, [value]);
}

/** The module-level state that `fn` uses, as far as the rest of the program can get at it too. */
function sharedState(site: Site, fn: ts.Node): (readonly [ts.Identifier, Operand])[] {
  const { context } = site;
  const copied = [...copiesIn(context).values()].map(({ key }) => key);
  return context.linker.effects.stateOf(fn).flatMap((name) => {
    const { parent } = name;
    // A static field is reached by way of its class.
    const isField = ts.isPropertyDeclaration(parent);
    const root = isField ? parent.parent.name : isVariableNode(parent) && name;
    const symbol = root && context.checker.getSymbolAtLocation(root);
    if (!symbol || ts.isPrivateIdentifier(name)) return [];
    if (!context.linker.isImportable(symbol) && !copied.includes(parent)) return [];
    const part = site.part(name);
    const value = resolveReference(part, symbol, root.text);
    return [[name, isField ? getMember(part, value, constant(name.text)) : value] as const];
  });
}

/** The same for the module-level state that the function reads, and that rules read later. */
function uncoveredState(site: Site, rules: Rules): Operand[] {
  const { effects } = site.context.linker;
  const source = sourceOf(site, rules);
  const inputs = (source ? sharedState(site, source) : []).map(([{ text }, value]) =>
    leftOut(site, `\`${text}\`, as \`${rules.name}\` reads it (its rule leaves that out)`, value),
  );
  for (const rule of [rules.by.tangentOf, rules.by.adjointOf])
    for (const [name, value] of rule ? sharedState(site, rule) : []) {
      const label = `\`${name.text}\`, which the rule of \`${rules.name}\` reads,`;
      if (!effects.isChangedBy(name, rule!))
        leftOut(site, label, value, "readsLater", !isReassigned(name));
    }
  return inputs;
}

export function callWithPartials(
  site: Site,
  rules: Rules,
  args: Operand[],
  proceed: Proceed,
): Operand {
  const { builder } = site;
  const rule = rules.by.partialsOf!;
  const value = detach(site, proceed(detachNumbers(site, args), "throws"));
  if (isNothing(value.type)) return value;
  const { parameters, declaration } = rules.signature;
  const hasRest = declaration !== undefined && ts.hasRestParameter(declaration);
  const isNumber = (k: number): boolean =>
    mayBeNumber(args[k].type) && (hasRest || k < parameters.length);
  const positions = args.flatMap((_, k) => (isNumber(k) ? [k] : []));
  const others = [...uncovered(site, rules, args, isNumber), ...uncoveredState(site, rules)];
  const block = builder.block(() => {
    const found = callRule(site, 101, rule, args);
    const partials = positions.map((k) =>
      found.type.shapes.length > 0 ? getMember(site, found, constant(k)) : found,
    );
    return [...partials, ...others.map(() => ZERO)];
  });
  const captured = capturedBy([block], []);
  const inputs = [...positions.map((k) => args[k]), ...others];
  const operation = {
    op: "partials",
    inputs: inputs.length,
    rule: outline(`${nameOf(rule)}At`, block, [], captured),
  } as const;
  return builder.value(operation, [value, ...inputs, ...captured], NUMBER);
}

export function callWithShadowRules(
  site: Site,
  rules: Rules,
  args: Operand[],
  proceed: Proceed,
): Operand {
  const { builder, context } = site;
  const { tangentOf, adjointOf } = rules.by;
  const keysOf = (rule: FunctionLike): (string | undefined)[] =>
    shadowKeys(
      context.checker,
      context.checker.getSignatureFromDeclaration(rule)!,
      rules.signature,
    );
  const keyLists = [tangentOf, adjointOf].flatMap((rule) => (rule ? [keysOf(rule)] : []));
  const isCovered = (k: number): boolean => keyLists.every((keys) => keys[k] !== undefined);
  const covered = args.flatMap((_, k) => (isCovered(k) ? [k] : []));
  const written = covered.filter((k) => args[k].type.shapes.length > 0 && mayWrite(site, rules, k));
  const pick = (values: readonly Operand[], positions: readonly number[]): Operand[] =>
    positions.map((k) => values[k]);

  for (const k of written)
    for (const [other, arg] of args.entries())
      if (other !== k && arg.type.shapes.length > 0)
        callRuntime(builder, "checkApart", [constant(rules.name), args[k], arg]);
  // The rule runs the function again, on the arguments as they are now.
  const kept = args.map((arg, k) => copyOf(site, `kept ${k}`, arg));
  const input = flatten(site, "input", pick(args, covered), "inputs");
  const others = [...uncovered(site, rules, args, isCovered), ...uncoveredState(site, rules)];
  const given = args.map((arg, k) => (isCovered(k) ? detach(site, arg, `given ${k}`) : arg));
  const returned = proceed(given, written.length > 0 ? "mutates" : "throws");
  if (isNothing(returned.type)) return returned;
  const isClosure = (shape: Shape): boolean =>
    shape.standsFor === "closure" && holdsNumbers(typeOfShape(shape));
  if ([...reachableShapes(returned.type)].some(isClosure))
    site.refuse(
      `\`${rules.name}\` returns a function that holds numbers, and a rule cannot give their derivatives`,
      "Return the numbers themselves.",
    );
  const untouched = covered.filter((k) => !written.includes(k) && args[k].type.shapes.length > 0);
  if (untouched.length > 0 && !sourceOf(site, rules))
    callRuntime(builder, "checkUnchanged", [
      constant(rules.name),
      flatten(site, "before", pick(kept, untouched)),
      flatten(site, "after", pick(given, untouched)),
    ]);
  const returnsArgument = covered.find((k) =>
    returned.type.shapes.some((shape) => given[k].type.shapes.includes(shape)),
  );
  const result = returnsArgument === undefined ? detach(site, returned) : returned;
  const output = flatten(site, "output", [result, ...pick(given, written)], "outputs");

  const seed = newValue(numberListType(site, "seed"), derivedName("seed"));
  const apply = (turn: number, rule: FunctionLike, isTangent: boolean): Operand[] => {
    const key = (text: string): string => `${text} ${turn}`;
    const next = reader(site, key("cursor"), seed);
    const shadowOf = (name: string, value: Operand, isSeeded: boolean): Operand =>
      isSeeded
        ? mapNumbers(site, key(name), value, "shadow", next)
        : zerosOf(site, key(name), value);
    const fields = new Map([["return", shadowOf("return", result, !isTangent)]]);
    const keys = keysOf(rule);
    keys.forEach(
      (name, k) =>
        name &&
        kept[k] &&
        fields.set(name, shadowOf(name, kept[k], isTangent ? isCovered(k) : written.includes(k))),
    );
    const d = newRecord(site, key("d"), fields);
    callRule(site, turn, rule, [
      d,
      ...kept.map((arg, k) => (written.includes(k) ? copyOf(site, key(`again ${k}`), arg) : arg)),
    ]);
    const names = isTangent ? ["return", ...keysAt(keys, written)] : keysAt(keys, covered);
    return [
      flatten(
        site,
        key("found"),
        names.map((name) => builder.load(d, name)),
        "slopes",
      ),
    ];
  };
  const blocks = [tangentOf, adjointOf].map(
    (rule, k) => rule && builder.block(() => apply(101 + k, rule, k === 0)),
  );
  const captured = capturedBy(
    blocks.filter((block) => block !== undefined),
    [seed],
  );
  const [tangent, adjoint] = blocks.map(
    (block, k) =>
      block && calling(outline(`${nameOf([tangentOf, adjointOf][k]!)}On`, block, [seed], captured)),
  );
  const operation = {
    op: "supplied",
    unsupplied: others.length,
    tangent: tangent ?? transposed(adjoint!, 1),
    adjoint: adjoint ?? transposed(tangent!, 0),
  } as const;
  const sizes = [builder.length(input), builder.length(output)];
  const active = builder.value(
    operation,
    [input, output, ...others, ...sizes, ...captured],
    numberListType(site, "active"),
    derivedName("results"),
  );

  const next = reader(site, "results", active);
  const rebuilt = mapNumbers(
    site,
    "result",
    result,
    returnsArgument === undefined ? "copy" : "none",
    next,
  );
  for (const k of written) mapNumbers(site, `written ${k}`, args[k], "inPlace", next);
  return returnsArgument === undefined ? rebuilt : args[returnsArgument];
}

const keysAt = (keys: readonly (string | undefined)[], positions: readonly number[]): string[] =>
  positions.map((k) => keys[k]!);

/** The first two captured operands of these rules are the numbers of inputs and of outputs. */
const calling =
  (fn: Fn): LinearRule =>
  (builder, seed, captured) => {
    const own = builder.value({ op: "convert" }, [seed], fn.params[0].type);
    return builder.value(
      { op: "call", callee: cloneProgram(fn) },
      [own, ...captured.slice(2)],
      fn.block.yields[0].type,
    );
  };

/** The missing rule, from one use of the other per number of the list that it must give. */
const transposed =
  (rule: LinearRule, size: 0 | 1): LinearRule =>
  (builder, seed, captured) => {
    const newList = (): Operand => {
      const list = builder.value(
        { op: "allocate" },
        [captured[size]],
        typeOfShape(newShape({ kind: "array", rest: { type: NUMBER } })),
      );
      builder.add({ op: "fill" }, [list, ZERO]);
      return list;
    };
    const [unit, result] = [newList(), newList()];
    builder.count(ZERO, captured[size], [], (k) => {
      builder.store(unit, k, ONE);
      const row = rule(builder, unit, captured);
      builder.store(unit, k, ZERO);
      const [sum] = builder.count(ZERO, builder.length(row), [ZERO], (i, [total]) => [
        builder.compute(
          "+",
          total,
          builder.compute("times", builder.load(row, i, NUMBER), builder.load(seed, i, NUMBER)),
        ),
      ]);
      builder.store(result, k, sum);
      return [];
    });
    return result;
  };

function sourceOf({ context }: Site, rules: Rules): FunctionLike | undefined {
  return resolveAlias(context.checker, rules.symbol)
    .declarations?.map(declaredFunction)
    .find(Boolean);
}

/** Without its source, a function is taken to write only if that is its only way to give a result. */
function mayWrite(site: Site, rules: Rules, position: number): boolean {
  const { checker, linker } = site.context;
  const source = sourceOf(site, rules);
  if (isReadOnlyType(checker, checker.getTypeOfSymbol(rules.signature.parameters[position])))
    return false;
  if (!source) return (rules.signature.getReturnType().flags & ts.TypeFlags.VoidLike) !== 0;
  return linker.effects.mayWrite(source, position);
}
