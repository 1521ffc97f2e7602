// Puts a call of its kernel before a region, which then runs only where the kernel declines.
//
//   for (…) sum += …   →   out = kernel.accepts(x.length) && kernel.run([x]); if (out) sum = out[0]; else for (…) sum += …
import { Builder } from "../../src/ir/builder.js";
import { derivedName } from "../../src/ir/ir.js";
import type { Block, Fn, Value } from "../../src/ir/ir.js";
import { opaqueType, runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { isIdentifierName } from "../../src/ir/spelling.js";
import { isList, mayBe, Primitive } from "../../src/ir/types.js";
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

const isDeclaredPresent = ({ primitives }: Type): boolean =>
  !(primitives & (Primitive.undefined | Primitive.null));

/** The ways from a value of this type to the lengths of the lists in it that the kernel uses. */
function lengthPaths(compiled: Compiled, type: Type, content: Content, depth = 2): string[] {
  const [shape, other] = type.shapes;
  if (typeof content !== "number" || other || shape.twinOf || !isDeclaredPresent(type)) return [];
  const dot = mayBe(type, Primitive.missing) ? "?." : ".";
  if (isList(shape)) return [`${dot}length`];
  return compiled.signature.layouts[content].fields!.flatMap(([key, held]) => {
    const slot = shape.slots.get(key);
    if (depth === 0 || !slot || slot.hidden || slot.optional || !isIdentifierName(key)) return [];
    return lengthPaths(compiled, slot.type, held, depth - 1).map((path) => dot + key + path);
  });
}

/** The terms of a number that grows with the work, by which the kernel remembers what was too small for it. */
function sizeOf({ fn, compiled }: Region): [Value, string][] {
  return fn.params.flatMap((param, k): [Value, string][] => {
    const content = compiled.signature.inputs[k];
    if (content === "number")
      return compiled.bounds.includes(k) && isDeclaredPresent(param.type) ? [[param, ""]] : [];
    return lengthPaths(compiled, param.type, content).map((path) => [param, path]);
  });
}

export function callKernel(region: Region, kernel: string, print: (type: Type) => string): void {
  const { block, fn, tape, compiled } = region;
  const { body, yields } = fn.block;
  const builder = new Builder();
  const size = sizeOf(region);
  const inputs = [
    ...fn.params,
    ...compiled.globals.map((it) => builder.value(it, [], it.results[0].type)),
  ];
  const lent = compiled.sharesTape ? [tape!] : [];
  const text = `${kernel}.accepts(${size.map(([, path]) => `#${path}`).join(" + ") || 0}) && ${kernel}.run([${inputs.map(() => "#").join(", ")}]${lent.map(() => ", #").join("")})`;
  const outputs = runtimeCode(
    builder,
    text,
    [...size.map(([value]) => value), ...inputs, ...lent],
    {
      writes: [...inputs, ...lent],
      result: opaqueType("false | unknown[]"),
    },
  );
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
