// The static members of the user's classes.
import { ts } from "ts-morph";
import type { Operand } from "../../../ir/ir.js";
import { memberText, quote } from "../../../ir/spelling.js";
import { hasModifier } from "../../syntax/nodes.js";
import { knownValue } from "../primitives/dispatch.js";
import { noteRematerialised } from "../primitives/private-state.js";
import { classOfNode, declaredMembers, findMember, isShared, lineage } from "../state/classes.js";
import type { Known } from "../state/known.js";
import { plain } from "../state/site.js";
import type { Site } from "../state/site.js";
import { callLowered, callSource } from "./calls.js";
import { readGlobal } from "./references.js";
import { followOriginal, needsRematerialising } from "./rematerialise.js";

export function staticMember(
  site: Site,
  known: Known & { kind: "class" },
  name: string,
): Operand | undefined {
  const { context } = site;
  const owner = classOfNode(context, known.node);
  const spelling = known.spelling + memberText(name);
  const { method, get } = findMember(context, owner, name, true) ?? {};
  const isHidden = (member: ts.Declaration): boolean =>
    hasModifier(member, ts.ModifierFlags.NonPublicAccessibilityModifier);
  const reach = (member: ts.Declaration): string =>
    isHidden(member) ? `${known.spelling}[${quote(name)}]` : spelling;
  if (method)
    return knownValue(site, {
      kind: "function",
      ...method,
      spelling: method.loaded ? spelling : reach(method.node),
    });
  if (get)
    return callSource(site, get.node, knownValue(site, known), plain([]), undefined, get.loaded);
  const field = lineage(context, owner)
    .flatMap(({ node, prototype }) => (prototype ? [] : declaredMembers(node, name, true)))
    .find(ts.isPropertyDeclaration);
  if (!field) return undefined;
  const { effects } = context.linker;
  const fieldName = field.name as ts.MemberName;
  const isFixed = hasModifier(field, ts.ModifierFlags.Readonly) || !effects.isAssigned(fieldName);
  const isOwn = ts.isPrivateIdentifier(field.name) || !isShared(context, owner);
  if (isOwn && !(isFixed && !effects.mayChange(fieldName)))
    site.refuse(
      `generated code cannot share the static field \`${name}\`, which is written to`,
      "Export the class and make the field public.",
    );
  const symbol = context.checker.getSymbolAtLocation(field.name)!;
  const isRematerialised =
    isFixed &&
    field.initializer &&
    !context.decisions.compared.has(field) &&
    !effects.mayChange(fieldName) &&
    !context.linker.objectionToInitialiser(field) &&
    (ts.isPrivateIdentifier(field.name) || needsRematerialising(site, symbol));
  if (isRematerialised) {
    const copy = callLowered(site, field, undefined, undefined, () => [knownValue(site, known)]);
    if (!isOwn && !isHidden(field)) followOriginal(site, copy, symbol, spelling);
    return noteRematerialised(context, field, copy);
  }
  if (ts.isPrivateIdentifier(field.name))
    site.refuse(
      `generated code cannot reach the static field \`${name}\``,
      "Declare it `private` instead.",
    );
  return readGlobal(
    site,
    symbol,
    reach(field),
    isFixed && (isOwn || hasModifier(field, ts.ModifierFlags.Readonly)),
  );
}
