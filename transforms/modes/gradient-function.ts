// Makes a function return `{ value, grad }` by plain code, which a tangent can then be taken of.
import type { Activity } from "../../src/analysis/activity.js";
import type { Builder } from "../../src/ir/builder.js";
import { derivedName, ONE } from "../../src/ir/ir.js";
import type { Operand, Value } from "../../src/ir/ir.js";
import { callRuntime, opaqueType, runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { propertyText } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { isMixed, newShape, typeOfShape } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { addAdjoints } from "../adjoint/adjoint.js";
import type { Sweep } from "../adjoint/adjoint.js";
import type { Shadows } from "../derive/shadows.js";
import { shadowTypeOf } from "../interface/interface.js";
import type { Argument, Interface } from "../interface/interface.js";
import { independentOf, writtenOf } from "../interface/signatures.js";
import { namesOf } from "../interface/wrapper.js";

const recordOf = (types: readonly (readonly [string, Type])[]): Type =>
  typeOfShape(
    newShape({ kind: "record", slots: new Map(types.map(([key, type]) => [key, { type }])) }),
  );

export function makeRecord(
  builder: Builder,
  fields: readonly (readonly [string, Operand])[],
): Value {
  const type = recordOf(fields.map(([key, value]) => [key, value.type]));
  return builder.value(
    { op: "record", keys: fields.map(([key]) => key) },
    fields.map(([, value]) => value),
    type,
  );
}

/** Defines zero twins for the root's parameters. It returns the record of them, if they may be shared or moved. */
export function defineZeroTwins(described: Interface, shadows: Shadows): Value | undefined {
  const { builder, activity } = shadows;
  const paramOf = (arg: Argument): Value => activity.root.params[arg.position];
  const written = described.args.filter((arg) => arg.change !== "none");
  const twinned = described.args.filter((arg) => shadows.find(paramOf(arg)));
  const text = `${runtimeValue("openGradient")}({ ${twinned.map((arg) => `${verbatim(propertyText(arg.name))}: #`).join(", ")} }, ${verbatim(namesOf(written.filter((arg) => twinned.includes(arg))))})`;
  const type = recordOf(twinned.map((arg) => [arg.name, shadows.of(paramOf(arg)).type]));
  Object.assign(type.shapes[0], { twinOf: newShape({ kind: "record" }) });
  const twins =
    writtenOf(described).length > 0
      ? runtimeCode(builder, text, twinned.map(paramOf), {
          result: type,
          effect: "inspects",
          casts: true,
        })
      : undefined;
  for (const arg of twinned) {
    if (twins) builder.load(Object.assign(twins, { name: derivedName("twins") }), arg.name);
    else shadows.zerosLike(paramOf(arg));
    builder.body.at(-1)!.results = [shadows.of(paramOf(arg)) as Value];
  }
  return twins;
}

export function makeGradientFunction(described: Interface, activity: Activity): void {
  const { root } = activity;
  let twins: Value | undefined;
  const leave = (shadows: Shadows, sweep: Sweep): void => {
    const { builder } = shadows;
    const adjointOf = sweep(ONE);
    const gathered =
      twins &&
      callRuntime(builder, "closeGradient", [twins], {
        result: twins.type,
        writes: [twins],
        isMirrored: true,
      });
    const gradientOf = (arg: Argument): Operand => {
      const param = root.params[arg.position];
      if (arg.isNumber) return adjointOf(param);
      if (!isMixed(param.type)) return twinOf(arg, param);
      return builder.compute(
        "select",
        builder.isNumber(param),
        adjointOf(param),
        twinOf(arg, param),
      );
    };
    const twinOf = (arg: Argument, param: Value): Operand => {
      if (shadows.find(param))
        return gathered ? builder.load(gathered, arg.name) : shadows.of(param);
      return callRuntime(builder, "zerosLike", [param], {
        result: opaqueType(shadowTypeOf(arg)),
        effect: "pure",
      });
    };
    const grad = makeRecord(
      builder,
      independentOf(described).map((arg) => [arg.name, gradientOf(arg)]),
    );
    root.block.yields = [
      makeRecord(builder, [
        ["value", builder.compute("stopGradient", root.block.yields[0])],
        ["grad", grad],
      ]),
    ];
  };
  addAdjoints(activity, {
    isRepeatable: false,
    enter: (shadows) => void (twins = defineZeroTwins(described, shadows)),
    weigh: () => ONE,
    leave,
  });
}
