// The places where a derivative would be lost. Each is refused, so that none becomes a silent zero.
import type { Diagnostic } from "../diagnostics.js";
import type { Fn, Instruction, InstructionOf, Operand } from "../ir/ir.js";
import { isContainer, isIntegerArray, reachableShapes, slotsOf } from "../ir/types.js";
import { contains, functionsFrom, walk } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { numberPlaces, WRITES, writtenOperands } from "./flow.js";
import type { FlowNode } from "./flow.js";
import { meetsMixedWrite } from "./mixed-writes.js";

const KEEP_OUT =
  "If no derivative should flow here, wrap the value in `stopGradient`, tag the function `@passive`, or leave the parameter out with `@wrt`.";

export function findObstacles(activity: Activity): Diagnostic[] {
  const found: Diagnostic[] = [];
  const reported = new Set<Instruction>();
  const report = (it: Instruction, fn: Fn, [message, hint]: readonly [string, string]): void => {
    // A traced function would have the same rule, with the same gap.
    const isFinal = it.op === "foreign" && it.isWrittenByRuled;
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
    if (it.op === "foreign" && it.isWrittenByRuled && isLostOutput(it, fn, activity))
      report(it, fn, [
        `what is written to ${it.label} is used afterwards, without a derivative`,
        "Give that parameter a key in the `d` of a `@tangentOf` or `@adjointOf` rule. If it is only read, declare it `readonly`; if it is a workspace, use it for nothing else.",
      ]);
  if (found.length > 0) return found;

  for (const fn of functionsFrom(activity.root))
    walk(fn.block, (it) => {
      const problem = twinProblem(it, activity);
      if (problem) report(it, fn, problem);
    });
  return found;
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

function foreignTwinProblem(
  it: InstructionOf<"foreign">,
  activity: Activity,
): [string, string] | undefined {
  const { twins, varied } = activity;
  const hasTwins = (type: Parameters<typeof reachableShapes>[0]): boolean =>
    twins.exist({ primitives: 0, shapes: [...reachableShapes(type)] });
  if (writtenOperands(it).some((arg) => hasTwins(arg.type))) return mayChange(it);
  const [result] = it.results;
  if (!result || !twins.exist(result.type)) return undefined;
  const isNew =
    it.effect !== "unknown" &&
    it.args.every(
      (arg) => !arg.type.shapes.some((shape) => isContainer(shape) || shape.kind === "opaque"),
    );
  const isShared =
    it.effect === "listsKeys"
      ? result.type.shapes.some((shape) => hasTwins(shape.rest.type))
      : !isNew &&
        numberPlaces(result.type, (shape) => shape.origin === "foreign").some((place) =>
          varied.has(place),
        );
  if (!isShared) return undefined;
  return [
    `derivatives would be kept in memory that comes from ${it.label}, and may be shared in ways that adgen cannot see`,
    "Copy it first, for example with `.slice()`; for a part of a typed array use `.subarray()`.",
  ];
}
