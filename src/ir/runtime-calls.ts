import { placeOf } from "../positions.js";
import type { Builder } from "./builder.js";
import { constant } from "./ir.js";
import type { ForeignEffect, Operand, Value } from "./ir.js";
import { runtimeValue } from "./symbols.js";
import { newShape, typeOfShape, UNDEFINED } from "./types.js";
import type { Type } from "./types.js";

interface Options {
  /** The operands that it writes to. */
  readonly writes?: readonly Operand[];
  /** What it also reads and writes, without that being written out. */
  readonly touches?: readonly Operand[];
  /** What it also reads. */
  readonly sees?: readonly Operand[];
  readonly result?: Type;
  /** Whether TypeScript's type for the result may differ from `result`. */
  readonly casts?: boolean;
  readonly isMirrored?: boolean;
  /** By default it must run exactly once. */
  readonly effect?: ForeignEffect;
}

/** Emits `text` with `args` at its `#` marks. */
export function runtimeCode(
  builder: Builder,
  text: string,
  args: Operand[],
  options: Options = {},
): Value {
  const { touches = [], sees = [], result = UNDEFINED, casts, isMirrored } = options;
  const writes = [...(options.writes ?? []), ...touches];
  const parts = text.split(/(?<!\\)#/).map((part) => part.replaceAll("\\#", "#"));
  const operands = [...args, ...touches, ...sees];
  const holes = operands.map((arg, k) => ({
    readOnly: !writes.includes(arg),
    isImplicit: k >= args.length,
  }));
  const effect = options.effect ?? (writes.length > 0 ? "mutates" : "throws");
  const operation = {
    op: "foreign",
    label: "the runtime",
    parts,
    holes,
    effect,
    isRuntime: true,
  } as const;
  return builder.value({ ...operation, castsResult: casts, isMirrored }, operands, result);
}

/** Keeps the user's text out of the way of `runtimeCode`'s marks. */
export const verbatim = (text: string): string => text.replaceAll("#", "\\#");

export function callRuntime(
  builder: Builder,
  name: string,
  args: Operand[],
  options?: Options,
): Value {
  return runtimeCode(
    builder,
    `${runtimeValue(name)}(${args.map(() => "#").join(", ")})`,
    args,
    options,
  );
}

/** The type of an object that only the runtime looks into. */
export const opaqueType = (text: string): Type =>
  typeOfShape(newShape({ kind: "opaque", origin: "foreign", declared: () => text }));

/** `new name(…args)`, held in a variable called `variable`. */
export function newRuntimeObject(
  builder: Builder,
  name: string,
  args: Operand[],
  variable: string,
): Value {
  const text = `new ${runtimeValue(name)}(${args.map(() => "#").join(", ")})`;
  const object = runtimeCode(builder, text, args, { result: opaqueType(runtimeValue(name)) });
  object.name = { text: variable, derived: true };
  return object;
}

/** For an operation that JavaScript would fail on, or that generated code refuses. */
export function throwTypeErrorIn(builder: Builder, message: string): void {
  const operation = {
    op: "foreign",
    label: "TypeError",
    parts: ["new TypeError(", ")"],
    holes: [{}],
    effect: "pure",
  } as const;
  builder.add({ op: "throw" }, [
    builder.value(operation, [constant(message)], opaqueType("TypeError")),
  ]);
}

/** Refuses at run time: the error names `what` cannot be followed, the position and a way out. */
export function throwRefusal(builder: Builder, what: string, hint: string): void {
  const place = builder.at ? ` (${placeOf(builder.at)})` : "";
  throwTypeErrorIn(builder, `adgen cannot follow ${what}${place}. ${hint}`);
}
