// The Jacobian of a function of a few numbers: one pass with a direction for each, whose seeds are
// constants, so that only the products that are not structurally zero remain.
import { Activity } from "../../src/analysis/activity.js";
import { Builder } from "../../src/ir/builder.js";
import { constant, derivedName, ONE, VOID, ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { callRuntime, opaqueType } from "../../src/ir/runtime-calls.js";
import {
  isNothing,
  isOnly,
  joinAll,
  mayBe,
  newShape,
  NUMBER,
  Primitive,
  reachableShapes,
  typeOfShape,
} from "../../src/ir/types.js";
import { cloneProgram, definitions, substitute } from "../../src/ir/walk.js";
import { readyFor } from "../directives/ready.js";
import type { Argument } from "../interface/interface.js";
import { shadowedOf } from "../interface/signatures.js";
import { cleanUp } from "../optimise/clean-up.js";
import type { Prepared } from "../prepare.js";
import { Tangents } from "../tangent/tangent.js";
import { makeRecord } from "./gradient-function.js";

const MAX_INPUTS = 24;

/** How many numbers the argument always has; `Infinity` where that varies. */
function sizeOf({ type, change, isIndependent, isRest }: Argument): number {
  const [shape, ...others] = type.shapes;
  if (change !== "none" || !isIndependent || isRest || others.length > 0) return Infinity;
  if (!shape) return isOnly(type, Primitive.number) ? 1 : Infinity;
  const isTuple =
    shape.kind === "array" && isNothing(shape.rest.type) && !mayBe(type, ~Primitive.missing);
  return isTuple &&
    shape.slots.size > 0 &&
    [...shape.slots.values()].every((slot) => isOnly(slot.type, Primitive.number))
    ? shape.slots.size
    : Infinity;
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

/** A function that returns `{ value, jacobian }`, if the inputs are few and fixed. */
export function smallJacobian({ root: primal, described }: Prepared): Fn | undefined {
  const args = shadowedOf(described);
  const returned = reachableShapes(primal.block.yields[0].type);
  const isShared =
    described.mayOverlap.length > 0 ||
    args.some((arg) => arg.type.shapes.some((shape) => returned.has(shape)));
  if (isShared || args.reduce((count, arg) => count + sizeOf(arg), 0) > MAX_INPUTS)
    return undefined;

  // Each tuple is rebuilt from its numbers, which become the parameters for the time being.
  const root = cloneProgram(primal);
  const own = root.params;
  const [unpack, pack] = [new Builder(), new Builder()];
  const inputs = args.flatMap(({ position, name, isNumber, type }) => {
    if (isNumber) return [own[position]];
    const items = [...type.shapes[0].slots.keys()].map((key) =>
      unpack.load(own[position], constant(Number(key)), NUMBER, { text: name + key }),
    );
    const tuple = pack.value({ op: "array" }, items, type, derivedName(name));
    substitute(root.block, new Map([[own[position], tuple]]));
    return items;
  });
  root.block.body = [...pack.body, ...root.block.body];
  root.params = [...inputs, ...own.filter((param) => !inputs.includes(param))];
  cleanUp(root);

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
  const before = builder.block(() => {
    for (const param of root.params.slice(inputs.length))
      if (shadows.find(param))
        shadows.eachLane(() =>
          builder.add(
            { op: "compute", operator: "cast" },
            [shadows.zerosLike(param)],
            [shadows.of(param) as Value],
          ),
        );
    return [];
  });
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
