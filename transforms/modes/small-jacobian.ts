// The Jacobian of a function of a few numbers: one pass with a direction for each, whose seeds are
// constants, so that only the products that are not structurally zero remain.
import { Activity } from "../../src/analysis/activity.js";
import { Builder } from "../../src/ir/builder.js";
import { ONE, VOID, ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { callRuntime, opaqueType } from "../../src/ir/runtime-calls.js";
import {
  isOnly,
  joinAll,
  newShape,
  NUMBER,
  Primitive,
  reachableShapes,
  typeOfShape,
} from "../../src/ir/types.js";
import {
  cloneProgram,
  contains,
  definitions,
  functionsFrom,
  substitute,
} from "../../src/ir/walk.js";
import { readyFor } from "../directives/ready.js";
import type { Argument } from "../interface/interface.js";
import { shadowedOf } from "../interface/signatures.js";
import { cleanUp } from "../optimise/clean-up.js";
import { inlineCalls } from "../optimise/inline.js";
import type { Prepared } from "../passes/prepare.js";
import { Tangents } from "../tangent/tangent.js";
import { countNumbers, rebuild } from "./fixed-inputs.js";
import { makeRecord } from "./gradient-function.js";

const MAX_INPUTS = 24;

const sizeOf = ({ type, change, isIndependent, isRest }: Argument): number =>
  change === "none" && isIndependent && !isRest ? countNumbers(type) : Infinity;

/** Whether the program could tell the copy of an argument from the original. */
function needsOriginals(root: Fn, copies: readonly Instruction[]): boolean {
  const shapes = new Set(copies.flatMap(({ results }) => results[0].type.shapes));
  const mayBeCopy = ({ type }: Operand): boolean => type.shapes.some((it) => shapes.has(it));
  const mayBeObject = ({ type }: Operand): boolean => type.shapes.length > 0;
  const isTelling = (it: Instruction): boolean =>
    // A copy of a record lacks its class.
    (it.op === "record" && mayBeCopy(it.results[0])) ||
    (it.op === "compute" && it.args.filter(mayBeObject).length > 1 && it.args.some(mayBeCopy)) ||
    (it.op === "foreign" && it.args.some(mayBeCopy)) ||
    ((it.op === "load" || it.op === "store") && mayBeCopy(it.args[1]));
  return functionsFrom(root).some((fn) => contains(fn.block, isTelling));
}

function makeList(builder: Builder, items: Operand[]): Value {
  return builder.value(
    { op: "array" },
    items,
    typeOfShape(
      newShape({ kind: "array", rest: { type: joinAll(items.map((item) => item.type)) } }),
    ),
  );
}

/** A function that returns `{ value, jacobian }`, if the inputs are few and pass `layoutTests`. */
export function smallJacobian({ root: primal, described }: Prepared): Fn | undefined {
  const args = shadowedOf(described);
  const returned = reachableShapes(primal.block.yields[0].type);
  const isShared =
    described.mayOverlap.length > 0 ||
    args.some((arg) => arg.type.shapes.some((shape) => returned.has(shape)));
  if (isShared || args.reduce((count, arg) => count + sizeOf(arg), 0) > MAX_INPUTS)
    return undefined;

  // Each argument is rebuilt from its numbers, which become the parameters for the time being.
  const root = cloneProgram(primal);
  const own = root.params;
  const [unpack, pack] = [new Builder(), new Builder()];
  const inputs = args.flatMap(({ position, name }) => {
    const { numbers, copy } = rebuild(own[position], name, unpack, pack);
    substitute(root.block, new Map([[own[position], copy]]));
    return numbers;
  });
  root.block.body = [...pack.body, ...root.block.body];
  root.params = [...inputs, ...own.filter((param) => !inputs.includes(param))];
  inlineCalls(root, () => true, true);
  cleanUp(root);
  if (needsOriginals(root, pack.body)) return undefined;

  const shadows = new Tangents(
    readyFor(
      "tangent",
      () =>
        new Activity(
          root,
          inputs.map((_, k) => k),
        ),
    ),
    inputs.length,
  );
  inputs.forEach((input, k) =>
    shadows.eachLane(() => shadows.set(input, shadows.lane === k ? ONE : ZERO)),
  );
  const [result] = root.block.yields;
  const made: Instruction | undefined = definitions(root.block).get(result);
  const isLiteral =
    made?.op === "array" &&
    made.args.every((item) => isOnly(item.type, Primitive.number)) &&
    !shadows.activity.flow.written.has(result.type.shapes[0]);
  const outputs = described.result === "number" ? [result] : isLiteral ? made.args : undefined;
  shadows.run();

  const { builder } = shadows;
  builder.at = undefined;
  const before = shadows.startAtZero(root.params.slice(inputs.length));
  const after = builder.block(() => {
    const matrix = opaqueType("number[][]");
    const jacobian = outputs
      ? makeList(
          builder,
          outputs.map((output) =>
            makeList(
              builder,
              shadows.eachLane(() => shadows.of(output, NUMBER)),
            ),
          ),
        )
      : callRuntime(
          builder,
          "rowsOf",
          [
            result,
            makeList(
              builder,
              shadows.eachLane(() => shadows.find(result) ?? VOID),
            ),
          ],
          { result: matrix },
        );
    return [
      makeRecord(builder, [
        ["value", result],
        ["jacobian", jacobian],
      ]),
    ];
  });
  root.block = {
    body: [...unpack.body, ...before.body, ...root.block.body, ...after.body],
    yields: after.yields,
  };
  root.params = own;
  return root;
}
