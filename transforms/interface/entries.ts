// Connects a differentiated function to the shadow record `d` of its public signature.
import type { Activity } from "../../src/analysis/activity.js";
import type { Builder } from "../../src/ir/builder.js";
import { constant, derivedName, newValue, TRUE, VOID } from "../../src/ir/ir.js";
import type { Fn, Operand, Value } from "../../src/ir/ir.js";
import { runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { memberText, propertyText, quote } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { BOOLEAN, newShape, NUMBER, typeOfShape } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { addAdjoints } from "../adjoint/adjoint.js";
import type { Sweep } from "../adjoint/adjoint.js";
import type { Shadows } from "../derive/shadows.js";
import { addTangents } from "../tangent.js";
import { carriesDerivatives } from "./interface.js";
import type { Argument, Global, Interface } from "./interface.js";

const opaque = (text: string): Type =>
  typeOfShape(newShape({ kind: "opaque", origin: "foreign", declared: () => text }));

/** The entry function under construction. */
class Entry {
  readonly d: Value;
  readonly shadowed: Argument[];
  private readonly params: Value[];

  constructor(
    readonly described: Interface,
    readonly root: Fn,
  ) {
    this.params = root.params;
    this.shadowed = described.args.filter((arg) => arg.hasShadow);
    const shape = newShape({
      kind: "record",
      origin: "parameter",
      twinOf: newShape({ kind: "record" }),
    });
    for (const name of [...this.shadowed.map((arg) => arg.name), "return"])
      shape.slots.set(name, { type: NUMBER });
    this.d = newValue(typeOfShape(shape), derivedName("d"));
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
        const isPlain = arg.type.shapes.every((shape) => shape.declared?.() === arg.declared);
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

export function makeTangentEntry(described: Interface, activity: Activity): void {
  const { root } = activity;
  const entry = new Entry(described, root);
  const shadows = addTangents(activity);
  const { builder } = shadows;
  builder.at = undefined;
  const before = builder.block(() => {
    const objects = entry.shadowed.filter((arg) => !arg.isNumber);
    for (const arg of objects)
      if (arg.isIndependent || arg.change === "numbers") entry.checkShape(builder, arg);
    entry.checkOverlaps(builder);
    for (const arg of objects) if (!arg.isIndependent) clearOutput(entry, builder, arg);
    entry.defineShadows(shadows, entry.d);
    return [];
  });
  const [result] = root.block.yields;
  const after = builder.block(() => {
    if (described.result === "number") builder.store(entry.d, "return", shadows.of(result, NUMBER));
    if (described.result === "object") {
      const text = `@ = ${runtimeValue("copyShadow")}(#, #, @)`;
      entry.withMember(builder, text, "return", [result, shadows.find(result) ?? VOID]);
    }
    return [];
  });
  root.block.body = [...before.body, ...root.block.body, ...after.body];
  root.params = [entry.d, ...root.params];
}

/** An output is not independent, so what its shadow holds from an earlier call is no direction. */
function clearOutput(entry: Entry, builder: Builder, arg: Argument): void {
  const partners = entry.described.mayOverlap.flatMap((pair) => (pair.includes(arg) ? pair : []));
  const kept = partners
    .filter((other) => other !== arg && "position" in other && other.isIndependent)
    .map((other) => `#${verbatim(memberText(other.name))}`);
  const own = `#${verbatim(memberText(arg.name))}`;
  const keptText =
    kept.length === 0 ? "" : kept.length === 1 ? `, ${kept[0]}` : `, [${kept.join(", ")}]`;
  const { d } = entry;
  if (arg.change !== "numbers")
    runtimeCode(
      builder,
      `${own} = ${runtimeValue("refitShadow")}(#, #, ${own}, #)`,
      [d, constant(arg.name), entry.param(arg), d, constant(arg.change === "moves")],
      { writes: [d] },
    );
  runtimeCode(
    builder,
    `${runtimeValue("clearShadow")}(${own}${keptText})`,
    [d, ...kept.map(() => d)],
    { writes: [d] },
  );
}

/** With `repeats`, the function takes a callback after `d` and sweeps back as long as that says. */
export function makeAdjointEntry(described: Interface, activity: Activity, repeats: boolean): void {
  const { root } = activity;
  const entry = new Entry(described, root);
  const next = newValue(opaque("(value: unknown) => boolean"), derivedName("next"));
  const objects = entry.shadowed.filter((arg) => !arg.isNumber);
  const mayMove = repeats || objects.some((arg) => arg.change === "moves");
  let moving: Value | undefined;

  const enter = (shadows: Shadows): void => {
    const { builder } = shadows;
    if (!repeats) entry.checkOverlaps(builder);
    if (objects.length > 0 && (mayMove || objects.some((arg) => arg.change === "grows"))) {
      const fields = objects.map((arg) => `${verbatim(propertyText(arg.name))}: #`).join(", ");
      const written = objects
        .filter((arg) => arg.change !== "none")
        .map((arg) => verbatim(quote(arg.name)));
      const text = `new ${runtimeValue("MovingShadows")}(#, { ${fields} }, [${written.join(", ")}], ${mayMove})`;
      moving = runtimeCode(builder, text, [entry.d, ...objects.map((arg) => entry.param(arg))], {
        result: opaque("unknown"),
      });
      moving.name = derivedName("shadows");
    } else for (const arg of objects) entry.checkShape(builder, arg);
    entry.defineShadows(shadows, moving ?? entry.d, moving ? ".twins" : "");
  };

  const sweepOnce = (shadows: Shadows, sweep: Sweep): void => {
    const { builder } = shadows;
    const [result] = root.block.yields;
    const twins = objects.flatMap((arg) => shadows.find(entry.param(arg)) ?? []);
    // The twins are named only so that the passes see these calls read and write them.
    const step = (method: string): unknown =>
      moving && runtimeCode(builder, `#.${method}()`, [moving], { touches: [entry.d, ...twins] });
    step("seed");
    const twin = shadows.find(result);
    if (described.result === "object")
      entry.withMember(
        builder,
        `${runtimeValue("addShadow")}(#, #, #, @)`,
        "return",
        [constant("the result"), result, twin ?? VOID],
        twin ? [twin] : [],
      );
    const adjointOf = sweep(
      described.result === "number"
        ? builder.load(entry.d, "return", NUMBER, derivedName("dResult"))
        : undefined,
    );
    for (const arg of entry.shadowed) {
      const total = arg.isNumber ? adjointOf(entry.param(arg)) : undefined;
      if (total?.kind === "value")
        builder.add({ op: "accumulate", mayMiss: false }, [entry.d, constant(arg.name), total]);
    }
    step("finish");
  };

  const sweepRepeatedly = (shadows: Shadows, sweep: Sweep, tape: Value): void => {
    const { builder } = shadows;
    runtimeCode(builder, "#.mark()", [tape], { writes: [tape] });
    const body = builder.block(() => {
      const goesOn = runtimeCode(builder, "#(#)", [next, root.block.yields[0]], {
        result: BOOLEAN,
        touches: [entry.d],
      });
      builder.branch(goesOn, () => {
        runtimeCode(builder, "#.rewind()", [tape], { writes: [tape] });
        sweepOnce(shadows, sweep);
        return [];
      });
      return [builder.compute("!", goesOn)];
    });
    builder.add({ op: "loop" }, [], [], [{ body: [], yields: [TRUE] }, body]);
  };

  root.params = [entry.d, ...(repeats ? [next] : []), ...root.params];
  addAdjoints(activity, {
    isRepeatable: repeats,
    enter,
    leave: repeats ? sweepRepeatedly : sweepOnce,
  });
}
