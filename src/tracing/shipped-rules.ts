// The packages for which adgen has rules of its own, since they compute with the bits of numbers.
import path from "node:path";
import { PACKAGE_ROOT } from "../files/paths.js";
import * as elementary from "../rules/elementary.js";
import * as special from "../rules/special.js";
import type { ExportRule } from "./rules.js";

/** The entry of a function, as a package of its own or as a part of `@stdlib/math`. */
const STDLIB_FUNCTION =
  /^@stdlib\/math(?:-base-special-([\w-]+)@[^/]+|@[^/]+\/base\/special\/([\w-]+))\/lib\/index\.js$/;

export interface ShippedRule extends Pick<ExportRule, "exported" | "wrap"> {
  /** The text of `wrap` finds the exports of this file as `rules`. */
  readonly file: string;
}

export function shippedRule(label: string): ShippedRule | undefined {
  const [, alone = "", name = alone] = STDLIB_FUNCTION.exec(label) ?? [];
  const rule = name.replace(/-(.)/g, (_, first: string) => first.toUpperCase());
  const from = (file: string, wrap: ShippedRule["wrap"]): ShippedRule => ({
    exported: "default",
    wrap,
    file: path.join(PACKAGE_ROOT, "src/rules", file),
  });
  if (Object.hasOwn(elementary, rule))
    return from("elementary.ts", (fn) => `$$modelled(${fn}, rules.${rule})`);
  if (!Object.hasOwn(special, rule)) return undefined;
  return from(
    "special.ts",
    (fn) => `$$ruled(${fn}, (args, value) => rules.${rule}(value, ...args), "${name}")`,
  );
}
