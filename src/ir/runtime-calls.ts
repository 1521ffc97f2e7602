import type { Builder } from "./builder.js";
import type { ForeignEffect, Operand, Value } from "./ir.js";
import { runtimeValue } from "./symbols.js";
import { UNDEFINED } from "./types.js";
import type { Type } from "./types.js";

interface Options {
  /** The operands that it writes to. */
  readonly writes?: readonly Operand[];
  /** What it also reads and writes, without that being written out. */
  readonly touches?: readonly Operand[];
  readonly result?: Type;
  /** Whether TypeScript's type for the result may differ from `result`. */
  readonly casts?: boolean;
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
  const { touches = [], result = UNDEFINED, casts } = options;
  const writes = [...(options.writes ?? []), ...touches];
  const parts = text.split(/(?<!\\)#/).map((part) => part.replaceAll("\\#", "#"));
  const operands = [...args, ...touches];
  const holes = operands.map((arg, k) => ({
    readOnly: !writes.includes(arg),
    isUnspoken: k >= args.length,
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
  return builder.value({ ...operation, castsResult: casts }, operands, result);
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
