// Values such as the result of `JSON.parse`, whose numbers cannot be counted.
import type { ts } from "ts-morph";
import type { Operand } from "../../../ir/ir.js";
import { reachableShapes } from "../../../ir/types.js";
import type { Type } from "../../../ir/types.js";
import { typeText } from "../../link/type-text.js";
import { typeFromDeclaration } from "../state/declared.js";
import type { Site } from "../state/site.js";
import { foreign } from "./foreign.js";

/** Whether it may hold numbers that were computed during the call and that its type does not show. */
export const hidesResults = (type: Type): boolean =>
  [...reachableShapes(type)].some((shape) => shape.hidesNumbers && shape.origin === "foreign");

/** What a function returned, under the type that its signature declares if its body gave none. */
export function asDeclared(
  site: Site,
  result: Operand,
  signature: ts.Signature | undefined,
): Operand {
  const { context } = site;
  const { shapes } = result.type;
  if (!signature || !hidesResults(result.type) || shapes.some(({ kind }) => kind !== "opaque"))
    return result;
  const declared = signature.getReturnType();
  const parts = ["(", ` as ${typeText(context.linker, declared)})`];
  const type = site.once("declared result", () =>
    typeFromDeclaration(context, declared, "foreign"),
  );
  return foreign(site, { label: "a type assertion", parts, effect: "pure", type, untyped: true }, [
    result,
  ]);
}
