// The functions in an exported constant are transformed as its initialiser gives them, but any module
// can put others in their place. Each call checks those that the program uses.
import { Builder } from "../../../ir/builder.js";
import { keyOf } from "../../../ir/ir.js";
import type { Fn } from "../../../ir/ir.js";
import { runtimeCode } from "../../../ir/runtime-calls.js";
import { quote } from "../../../ir/spelling.js";
import { runtimeValue } from "../../../ir/symbols.js";
import { slotsAt } from "../../../ir/types.js";
import type { Slot } from "../../../ir/types.js";
import { walkDeeply } from "../../../ir/walk.js";
import { replaceableIn } from "../primitives/private-state.js";
import type { Context } from "../state/context.js";

export function checkReplaceableFunctions(context: Context, root: Fn): void {
  const replaceable = replaceableIn(context);
  if (replaceable.size === 0) return;
  const used = new Set<Slot>();
  walkDeeply(root.block.body, ({ op, args: [object, key] }) => {
    for (const shape of op === "load" ? object.type.shapes : [])
      for (const slot of slotsAt(shape, keyOf(key))) used.add(slot);
  });
  const checks = new Set<string>();
  for (const [slot, { place, spelling, keys }] of replaceable) {
    if (!used.has(slot)) continue;
    const path = keys.map((key) => (key === undefined ? "null" : quote(key)));
    const watch = `${runtimeValue("watchFunctions")}(${[quote(place), `() => ${spelling}`, ...path].join(", ")})`;
    checks.add(
      context.linker.declare(watch, "checkFunctions", (name) => `const ${name} = ${watch};`),
    );
  }
  const builder = new Builder();
  for (const check of checks) runtimeCode(builder, `${check}()`, []);
  root.block.body.unshift(...builder.body);
}
