// The functions in an exported constant are transformed as its initialiser gives them, but any module
// can put others in their place. Each call checks those that the program uses.
import { Builder } from "../../../ir/builder.js";
import { keyOf } from "../../../ir/ir.js";
import type { Fn, Instruction } from "../../../ir/ir.js";
import { runtimeCode } from "../../../ir/runtime-calls.js";
import { quote } from "../../../ir/spelling.js";
import { runtimeValue } from "../../../ir/symbols.js";
import { isContainer, joinAll, slotsAt } from "../../../ir/types.js";
import type { Slot, Type } from "../../../ir/types.js";
import { containsDeeply } from "../../../ir/walk.js";
import { perAttempt } from "../state/context.js";
import type { Context } from "../state/context.js";

/** How far into a constant its functions are looked for. */
const MAX_DEPTH = 4;

/** A way into an exported constant, where an absent key stands for every item. */
interface Path {
  /** For messages. */
  readonly place: string;
  readonly spelling: string;
  readonly keys: readonly (string | undefined)[];
}

/** Where the program has its own copy of what is at a path. A variable has no holder. */
interface Copy {
  readonly holder?: Type;
  readonly key?: string;
}

/** By the call that watches it. */
const replaceableIn = perAttempt(() => new Map<string, Copy[]>());

function watchOf({ place, spelling, keys }: Path, further: readonly string[]): string {
  const path = [...keys, ...further].map((key) => (key === undefined ? "null" : quote(key)));
  return `${runtimeValue("watchFunctions")}(${[quote(place), `() => ${spelling}`, ...path].join(", ")})`;
}

/** Notes where `real` holds functions and instances, which the program takes from `own`. */
export function noteReplaceable(
  context: Context,
  own: Type,
  real: Pick<Slot, "type" | "readonly">,
  path: Path,
  copy: Copy = {},
): void {
  const note = (...further: string[]): void => {
    const [table, watch] = [replaceableIn(context), watchOf(path, further)];
    table.set(watch, [...(table.get(watch) ?? []), copy]);
  };
  const { shapes } = real.type;
  if (!real.readonly && shapes.some(({ isCallable }) => isCallable)) note();
  if (!real.readonly && shapes.some((shape) => context.classes.has(shape))) note("constructor");
  for (const shape of path.keys.length < MAX_DEPTH ? shapes.filter(isContainer) : [])
    for (const [key, slot] of [...shape.slots, [undefined, shape.rest] as const]) {
      const part = joinAll(own.shapes.flatMap((it) => slotsAt(it, key)).map(({ type }) => type));
      const below = { ...path, keys: [...path.keys, key] };
      noteReplaceable(context, part, slot, below, { holder: own, key });
    }
}

export function checkReplaceable(context: Context, root: Fn): void {
  const builder = new Builder();
  const reads = ({ op, args }: Instruction, { holder, key }: Copy): boolean =>
    op === "load" &&
    args[0].type.shapes.some((shape) => holder!.shapes.includes(shape)) &&
    (key === undefined || (keyOf(args[1]) ?? key) === key);
  const isUsed = (copy: Copy): boolean =>
    !copy.holder || containsDeeply(root.block.body, (it) => reads(it, copy));
  for (const [watch, copies] of replaceableIn(context)) {
    if (!copies.some(isUsed)) continue;
    const check = context.linker.declare(
      watch,
      "checkFunctions",
      (it) => `const ${it} = ${watch};`,
    );
    runtimeCode(builder, `${check}()`, []);
  }
  root.block.body.unshift(...builder.body);
}
