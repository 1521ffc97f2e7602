// Connects a differentiated function to the shadow record `d` of its public signature.
import type { Builder } from "../../src/ir/builder.js";
import { constant, derivedName, newValue } from "../../src/ir/ir.js";
import type { Fn, Operand, Value } from "../../src/ir/ir.js";
import { runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { memberText } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { isMixed, join, newShape, NUMBER, typeOfShape } from "../../src/ir/types.js";
import type { Slot } from "../../src/ir/types.js";
import type { Shadows } from "../derive/shadows.js";
import { carriesDerivatives } from "./interface.js";
import type { Argument, Global, Interface } from "./interface.js";

/** One shadow record of an entry function under construction. */
export class Entry {
  readonly d: Value;
  readonly shadowed: Argument[];
  private readonly params: Value[];

  constructor(
    readonly described: Interface,
    readonly root: Fn,
    name = "d",
  ) {
    this.params = root.params;
    this.shadowed = described.args.filter((arg) => arg.hasShadow);
    const shape = newShape({
      kind: "record",
      origin: "parameter",
      twinOf: newShape({ kind: "record" }),
    });
    // Only its numbers are read and written as fields.
    const either = join(NUMBER, typeOfShape(newShape({ kind: "record" })));
    const slotFor = (isNumber: boolean): Slot => ({ type: isNumber ? NUMBER : either });
    for (const arg of this.shadowed) shape.slots.set(arg.name, slotFor(arg.isNumber));
    shape.slots.set("return", slotFor(described.result === "number"));
    this.d = newValue(typeOfShape(shape), derivedName(name));
    for (const arg of described.args) this.params[arg.position].name ??= { text: arg.name };
  }

  param(arg: Argument): Value {
    return this.params[arg.position];
  }

  /** Emits `text`, in which `#` stands for the next operand and `@` for `d`'s member `name`. */
  withMember(
    builder: Builder,
    text: string,
    name: string,
    operands: Operand[],
    writes: Operand[] = [],
  ): Value {
    const pieces = text.split("@");
    const args = pieces.flatMap((piece, k) => [
      ...operands.splice(0, piece.split("#").length - 1),
      ...(k < pieces.length - 1 ? [this.d] : []),
    ]);
    return runtimeCode(builder, pieces.join(`#${verbatim(memberText(name))}`), args, {
      writes: [...writes, this.d],
    });
  }

  checkShape(builder: Builder, arg: Argument): void {
    this.withMember(builder, `${runtimeValue("checkShadow")}(#, #, @)`, arg.name, [
      constant(arg.name),
      this.param(arg),
    ]);
  }

  checkOverlaps(builder: Builder): void {
    const valueOf = (root: Argument | Global): Operand =>
      "position" in root
        ? this.param(root)
        : builder.value({ op: "global", spelling: root.spelling, constant: true }, [], root.type);
    for (const pair of this.described.mayOverlap) {
      const shadowed = pair.map((root) => "position" in root && carriesDerivatives(root));
      const shadows = pair.map((root, k) =>
        shadowed[k] ? `#${verbatim(memberText(root.name))}` : "undefined",
      );
      const operands = [
        constant(pair.map((root) => root.name).join(" and ")),
        ...pair.map(valueOf),
        ...shadowed.filter(Boolean).map(() => this.d),
      ];
      runtimeCode(
        builder,
        `${runtimeValue("checkSharing")}(#, #, #, ${shadows.join(", ")})`,
        operands,
      );
    }
  }

  /** Defines the shadow of each parameter that has one inside, from `holder` or as zeros. */
  defineShadows(shadows: Shadows, holder: Value, path = ""): void {
    const { builder } = shadows;
    for (const arg of this.described.args) {
      const shadow = shadows.find(this.param(arg)) as Value | undefined;
      if (!shadow) continue;
      if (!arg.hasShadow) shadows.zerosLike(this.param(arg));
      else if (arg.isNumber) builder.load(this.d, arg.name, NUMBER);
      else {
        const isPlain =
          !isMixed(arg.type) &&
          arg.type.shapes.every((shape) => shape.declared?.() === arg.declared);
        runtimeCode(builder, `#${verbatim(path + memberText(arg.name))}`, [holder], {
          result: shadow.type,
          effect: "throws",
          casts: !isPlain,
        });
      }
      builder.body.at(-1)!.results = [shadow];
    }
  }
}
