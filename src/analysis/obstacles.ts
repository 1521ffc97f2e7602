// The places where a derivative would be lost. Each is refused, so that none becomes a silent zero.
import type { Diagnostic } from "../diagnostics.js";
import type { Fn, Instruction, InstructionOf, Operand } from "../ir/ir.js";
import { isIntegerArray, reachableShapes, slotsOf } from "../ir/types.js";
import type { Shape, Type } from "../ir/types.js";
import { contains, containsDeeply, functionsFrom, walk } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { fillsCache, testsOfLastValue } from "./caches.js";
import { callsUnknownCode } from "./effects.js";
import { numberPlaces, WRITES, writtenOperands } from "./flow.js";
import type { Barrier, FlowNode } from "./flow.js";
import { findMemoisers } from "./memoisers.js";
import { meetsMixedWrite } from "./mixed-writes.js";
import { findOverwrittenReads } from "./overwritten.js";

const KEEP_OUT =
  "If no derivative should flow here, wrap the value in `stopGradient`, tag the function `@passive`, or leave the parameter out with `@wrt`.";

const KEYED_BY_VALUE = [
  "this cache is keyed by a number that has a derivative, and equal keys can have different derivatives",
  "Remove the cache, or leave the key's parameter out with `@wrt`.",
] as const;

export function findObstacles(activity: Activity): Diagnostic[] {
  const found: Diagnostic[] = [];
  const reported = new Set<Instruction>();
  const report = (it: Instruction, fn: Fn, [message, hint]: readonly [string, string]): void => {
    // A traced function would have the same rule, with the same gap.
    const isFinal = it.op === "foreign" && it.rule !== undefined;
    if (!reported.has(it))
      found.push({ category: "unsupported", isFinal, message, hint, at: it.at, calls: fn.calls });
    reported.add(it);
  };

  for (const { instruction: it, fn, inputs } of activity.flow.barriers) {
    if (!activity.useful.has(it) || !inputs.some((input) => activity.varied.has(input))) continue;
    if (it.op !== "foreign")
      report(it, fn, [
        "a derivative would flow through text or an untyped value here",
        `Keep it a \`number\` throughout. ${KEEP_OUT}`,
      ]);
    else if (!it.because) report(it, fn, describeForeign(it, activity));
    else {
      reported.add(it);
      const own = it.label.startsWith("`")
        ? [{ callee: it.label.replaceAll("`", ""), at: it.at! }]
        : [];
      const calls = [...(fn.calls ?? []), ...own];
      found.push(...it.because.map((reason) => ({ calls, ...reason })));
    }
  }
  for (const { instruction: it, fn } of activity.flow.barriers)
    if (it.op === "foreign" && it.rule === "writes" && isLostOutput(it, fn, activity))
      report(it, fn, [
        `what is written to ${it.label} is used afterwards, without a derivative`,
        "Give that parameter a key in the `d` of a `@tangentOf` or `@adjointOf` rule. If it is only read, declare it `readonly`; if it is a workspace, use it for nothing else.",
      ]);
  for (const { instruction: it, fn } of findStaleRuleInputs(activity))
    report(it, fn, [
      `${it.op === "foreign" ? it.label : "this"} may have changed by the time that rule runs, in the reverse sweep`,
      "Pass it to the function and to its rule as an argument.",
    ]);
  if (found.length > 0) return found;

  for (const [test, fn] of findMemoisers(activity)) report(test, fn, KEYED_BY_VALUE);
  for (const fn of functionsFrom(activity.root)) {
    for (const test of testsOfLastValue(fn, activity)) report(test, fn, KEYED_BY_VALUE);
    walk(fn.block, (it) => {
      const problem = fillsCache(it, activity) ? KEYED_BY_VALUE : twinProblem(it, activity);
      if (problem) report(it, fn, problem);
    });
  }
  return found;
}

function findStaleRuleInputs({ root, flow }: Activity): Barrier[] {
  const mayChange = ({ instruction: it }: Barrier): boolean =>
    it.op === "foreign" &&
    it.rule === "readsLater" &&
    ([...reachableShapes(it.args[0].type)].some((shape) => flow.written.has(shape)) ||
      (!it.holes[0].readOnly && callsUnknownCode(root)));
  const suspects = flow.barriers.filter(mayChange);
  const overwritten = suspects.length > 0 && findOverwrittenReads(root, () => false);
  return suspects.filter(({ instruction }) => overwritten && overwritten.has(instruction));
}

/** Whether the function with a rule is given a derivative, and an output depends on the operand of `it`. */
function isLostOutput(it: Instruction, fn: Fn, activity: Activity): boolean {
  const { root, flow, varied } = activity;
  const nodesOf = (operand: Operand): FlowNode[] => [operand, ...numberPlaces(operand.type)];
  const isGivenDerivative = contains(
    fn.block,
    ({ args, results }) =>
      args.includes(it.results[0]) &&
      nodesOf(args[0])
        .concat(results)
        .some((node) => varied.has(node)),
  );
  const reached = flow.forward.spread(numberPlaces(it.args[0].type));
  const written = activity.written.filter((k) => activity.shadowed.includes(k));
  const outputs = [...root.block.yields, ...written.map((k) => root.params[k])];
  return isGivenDerivative && outputs.flatMap(nodesOf).some((node) => reached.has(node));
}

function describeForeign(it: InstructionOf<"foreign">, activity: Activity): [string, string] {
  const isUsed = it.results.some(
    (result) =>
      activity.useful.has(result) ||
      [...reachableShapes(result.type)]
        .flatMap(slotsOf)
        .some((place) => activity.useful.has(place)),
  );
  const changesMemory = writtenOperands(it).some((arg) =>
    numberPlaces(arg.type).some((place) => activity.useful.has(place)),
  );
  if (!isUsed && changesMemory) return mayChange(it);
  if (!isUsed)
    return [
      `${it.label} is given a value with a derivative, and could hand it to other unknown code whose result is used`,
      "Wrap the value in `stopGradient`.",
    ];
  return [
    `a derivative would flow through ${it.label}, which cannot be differentiated`,
    it.effect === "unknown"
      ? `Call a function whose source is available, or supply its derivative with \`@partialsOf\`, \`@tangentOf\` and \`@adjointOf\`. ${KEEP_OUT}`
      : `Compute the same with numbers, arrays and records, or move it into a function and give that \`@partialsOf\`. ${KEEP_OUT}`,
  ];
}

const mayChange = (it: InstructionOf<"foreign">): [string, string] => [
  `${it.label} may write to memory that carries derivatives`,
  "Pass it a copy, or declare its parameter `readonly`.",
];

/** Twins must follow every change to their objects. */
function twinProblem(it: Instruction, activity: Activity): [string, string] | undefined {
  const { twins } = activity;
  const shapes = it.args[0]?.type.shapes ?? [];
  if (
    WRITES.has(it.op) &&
    shapes.some(isIntegerArray) &&
    !shapes.every(isIntegerArray) &&
    twins.exist(it.args[0].type)
  )
    return [
      "this array holds integers on some paths and derivative-carrying numbers on others",
      "Give the two separate variables.",
    ];
  if (it.op === "global" && !it.constant && twins.exist(it.results[0].type))
    return [
      "derivatives would be kept in a module-level variable that is assigned to",
      "Declare it `const`, or pass it as an argument.",
    ];
  if (
    it.op === "global" &&
    it.aliases &&
    sharesDerivatives(it.results[0].type, it.aliases, activity)
  )
    return [
      "this variable shares memory with another one, and derivatives are written there",
      "Use one of the two, or take the part from the whole inside the function.",
    ];
  if (it.op === "loop" && it.directive && changesUnsavedObject(it, activity))
    return [
      "this tagged code writes to the object in a module-level variable that may be assigned to meanwhile",
      "Declare the variable `const`, or pass the object as an argument.",
    ];
  if (
    it.op === "loop" &&
    contains(
      it.blocks[0],
      (inner) =>
        inner.op === "call" &&
        activity.isActiveFunction(inner.callee) &&
        contains(inner.callee.block, (deeper) => WRITES.has(deeper.op)),
    )
  )
    return [
      "an accessor in this loop's condition writes to memory",
      "Read it into a variable inside the loop.",
    ];
  if (it.op === "loop" && it.directive && meetsMixedWrite(activity, it))
    return [
      "this tagged code uses a variable or a place that is assigned sometimes a number and sometimes an object",
      "Keep the two cases in separate variables or fields, or remove the tag.",
    ];
  return it.op === "foreign" ? foreignTwinProblem(it, activity) : undefined;
}

function sharesDerivatives(type: Type, aliases: readonly Shape[], activity: Activity): boolean {
  const [own, other] = [type, { primitives: 0, shapes: aliases }];
  const receives = (it: Type): boolean =>
    numberPlaces(it, (shape) => activity.flow.written.has(shape)).some((place) =>
      activity.varied.has(place),
    );
  const isUsed = (it: Type): boolean =>
    [...reachableShapes(it)].some((shape) => activity.flow.written.has(shape)) ||
    numberPlaces(it).some((place) => activity.useful.has(place));
  return (receives(own) && isUsed(other)) || (receives(other) && isUsed(own));
}

function changesUnsavedObject(loop: Instruction, { flow }: Activity): boolean {
  return containsDeeply(
    [loop],
    (it) =>
      it.op === "global" &&
      !it.constant &&
      [...reachableShapes(it.results[0].type)].some((shape) => flow.written.has(shape)),
  );
}

function foreignTwinProblem(
  it: InstructionOf<"foreign">,
  activity: Activity,
): [string, string] | undefined {
  const { twins, varied } = activity;
  const hasTwins = (type: Parameters<typeof reachableShapes>[0]): boolean =>
    twins.exist({ primitives: 0, shapes: [...reachableShapes(type)] });
  // A built-in container keeps what it is given, and lets it be written to later.
  const keeps = it.keepsOperands === true;
  if ((keeps ? it.args : writtenOperands(it)).some((arg) => hasTwins(arg.type)))
    return mayChange(it);
  const [result] = it.results;
  if (!result || it.isRuntime) return undefined;
  // It could come out of any object that the code is given, even a function.
  const isNew = it.effect !== "unknown" && it.args.every((arg) => arg.type.shapes.length === 0);
  const written = [...reachableShapes(result.type)].filter(
    (shape) => shape.origin === "foreign" && activity.flow.written.has(shape),
  );
  const receives = numberPlaces(result.type, (shape) => written.includes(shape)).some((place) =>
    varied.has(place),
  );
  const mayOverwrite = written.length > 0 && it.args.some((arg) => hasTwins(arg.type));
  const isShared =
    it.effect === "listsKeys"
      ? twins.exist(result.type) && result.type.shapes.some((shape) => hasTwins(shape.rest.type))
      : !isNew && (receives || mayOverwrite);
  if (!isShared) return undefined;
  return [
    `derivatives would be kept in memory that comes from ${it.label}, and may be shared in ways that adgen cannot see`,
    "Copy it first, for example with `.slice()`; for a part of a typed array use `.subarray()`.",
  ];
}
