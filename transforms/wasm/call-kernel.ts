// Puts a call of its kernel before a region, which then runs only where the kernel declines.
//
//   for (…) sum += …   →   out = kernel.accepts(x.length) && kernel.run([x]); if (out) sum = out[0]; else for (…) sum += …
import { Builder } from "../../src/ir/builder.js";
import { derivedName } from "../../src/ir/ir.js";
import type { Block, Fn, Operand, Value } from "../../src/ir/ir.js";
import { opaqueType, runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { isList, NUMBER } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { substitute } from "../../src/ir/walk.js";
import type { Content } from "../../src/runtime/kernel-format.js";
import type { Compiled } from "./compile.js";

export interface Region {
  readonly block: Block;
  /** Its body is a run of the block's instructions, and it yields those of their results that are used later. */
  readonly fn: Fn;
  readonly tape: Value | undefined;
  readonly compiled: Compiled;
}

/** The lengths of the lists that can be read from `value` without any risk. */
function lengthsIn(
  builder: Builder,
  compiled: Compiled,
  value: Operand,
  content: Content,
  depth = 2,
): Operand[] {
  const { primitives, shapes } = value.type;
  if (typeof content !== "number" || primitives !== 0 || shapes.length !== 1) return [];
  if (isList(shapes[0])) return [builder.length(value)];
  const fields = depth > 0 ? compiled.signature.layouts[content].fields! : [];
  return fields.flatMap(([key, held]) =>
    typeof held === "number"
      ? lengthsIn(builder, compiled, builder.load(value, key), held, depth - 1)
      : [],
  );
}

/** A number that grows with the work, by which the kernel remembers what was too small for it. */
function sizeOf(builder: Builder, { fn, compiled }: Region): Operand[] {
  return fn.params.flatMap((param, k) => {
    if (compiled.bounds.includes(k) && param.type.primitives === NUMBER.primitives) return [param];
    return param.type.shapes.some((shape) => shape.twinOf)
      ? []
      : lengthsIn(builder, compiled, param, compiled.signature.inputs[k]);
  });
}

export function callKernel(region: Region, kernel: string, print: (type: Type) => string): void {
  const { block, fn, tape, compiled } = region;
  const { body, yields } = fn.block;
  const builder = new Builder();
  const size = sizeOf(builder, region);
  const inputs = [
    ...fn.params,
    ...compiled.globals.map((it) => builder.value(it, [], it.results[0].type)),
  ];
  const lent = compiled.sharesTape ? [tape!] : [];
  const marks = (operands: Operand[], between: string): string =>
    operands.map(() => "#").join(between);
  const text = `${kernel}.accepts(${marks(size, " + ") || 0}) && ${kernel}.run([${marks(inputs, ", ")}]${lent.map(() => ", #").join("")})`;
  const outputs = runtimeCode(builder, text, [...size, ...inputs, ...lent], {
    writes: [...inputs, ...lent],
    result: opaqueType("false | unknown[]"),
  });
  outputs.name = derivedName("outputs");
  const taken = builder.block(() =>
    yields.map(({ type }, k) =>
      runtimeCode(builder, `(#[${k}] as ${verbatim(print(type))})`, [outputs], {
        result: type,
        effect: "pure",
      }),
    ),
  );
  const results = yields.map((value) => ({ ...(value as Value) }));
  builder.add({ op: "if" }, [builder.compute("truthy", outputs)], results, [
    taken,
    { body, yields },
  ]);

  const start = block.body.indexOf(body[0]);
  const rest = { body: block.body.slice(start + body.length), yields: block.yields };
  substitute(rest, new Map(yields.map((value, k) => [value, results[k]])));
  block.body = [...block.body.slice(0, start), ...builder.body, ...rest.body];
  block.yields = rest.yields;
}
