// Constants that hold functions. Their initialisers run again in the program, so that those can be followed.
import { ts } from "ts-morph";
import { constant, ZERO } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { isList, isNothing, mayBe, NULLISH } from "../../../ir/types.js";
import { reachableShapes, slotsOf } from "../../../ir/types.js";
import type { Shape, Slot, Type } from "../../../ir/types.js";
import { placeOf } from "../../../positions.js";
import { changes } from "../../effects/analysis.js";
import { mentionsOfName } from "../../syntax/bindings.js";
import { hasModifier } from "../../syntax/nodes.js";
import type { VariableNode } from "../../syntax/nodes.js";
import { spanOf } from "../../syntax/spans.js";
import { noteReplaceable } from "../primitives/replaceable.js";
import { baseOf, hasPrivateNames, isShared } from "../state/classes.js";
import type { Site } from "../state/site.js";
import { putMember } from "./access.js";
import { readGlobal, typeOfGlobal } from "./references.js";

/** Functions and `#private` fields can only be followed from where they are made. */
export function needsRematerialising(site: Site, symbol: ts.Symbol): boolean {
  const { context } = site;
  const shapes = [...reachableShapes(typeOfGlobal(site, symbol))];
  const isVirtual = (shape: Shape): boolean =>
    baseOf(context, context.classes.get(shape)!) !== undefined;
  return shapes.some(
    (shape) =>
      shape.isCallable ||
      (context.classes.has(shape) &&
        (hasPrivateNames(context, context.classes.get(shape)!) ||
          (!isShared(context, context.classes.get(shape)!) && isVirtual(shape)))),
  );
}

export function isComparedOrWritten(
  { context: { linker }, syntax }: Site,
  variable: VariableNode,
): boolean {
  const isCompared = ({ parent }: ts.Node): boolean =>
    ts.isBinaryExpression(parent) && /^[!=]=/.test(parent.operatorToken.getText());
  const isElsewhere =
    ts.isIdentifier(syntax) && syntax.getSourceFile() !== variable.getSourceFile();
  return (
    mentionsOfName(variable.name as ts.Identifier).some(isCompared) ||
    (isElsewhere && changes(linker.effects.usageAt(syntax)))
  );
}

/** Other modules may change an exported object, so its data is taken from the real one, and its code checked. */
export function followOriginal(
  site: Site,
  copy: Operand,
  symbol: ts.Symbol,
  spelling: string,
): void {
  const real = readGlobal(site, symbol, spelling, true);
  const name = ts.getNameOfDeclaration(symbol.valueDeclaration)!;
  const place = `${symbol.name} (${placeOf(spanOf(name))})`;
  refresh(site, copy, real);
  const readonly =
    !ts.isPropertyDeclaration(name.parent) || hasModifier(name.parent, ts.ModifierFlags.Readonly);
  noteReplaceable(
    site.context,
    copy.type,
    { type: real.type, readonly },
    { place, spelling, keys: [] },
  );
}

function refresh(
  site: Site,
  rematerialised: Operand,
  real: Operand,
  open: readonly Shape[] = [],
): void {
  const { builder, context } = site;
  const holdsCode = (type: Type): boolean =>
    [...reachableShapes(type)].some((shape) => shape.isCallable || context.classes.has(shape));
  const holdsData = (type: Type): boolean =>
    [...reachableShapes(type)].some((shape) =>
      slotsOf(shape).some((slot) => mayBe(slot.type, ~NULLISH) && !slot.readonly),
    );
  const [shape] = real.type.shapes;
  if (!holdsData(real.type) || open.includes(shape) || rematerialised.type.shapes.length === 0)
    return;
  const copy = (key: Operand, { type, readonly }: Slot): void => {
    const current = (): Operand => builder.load(real, key, type);
    if (!holdsCode(type)) {
      if (!readonly || type.shapes.length > 0) putMember(site, rematerialised, key, current());
    } else if (holdsData(type))
      refresh(site, builder.load(rematerialised, key), current(), [...open, shape]);
  };
  if (
    real.type.shapes.length > 1 ||
    rematerialised.type.shapes.some((it) => it.kind !== shape.kind) ||
    (!isList(shape) && !isNothing(shape.rest.type))
  )
    site.refuse(
      "this exported constant holds both functions and data that other modules could change",
      "Declare its fields `readonly`, or keep the data apart.",
    );
  for (const [key, slot] of shape.slots) copy(constant(key), slot);
  if (isList(shape) && !isNothing(shape.rest.type))
    builder.count(
      ZERO,
      builder.length(rematerialised),
      [],
      (index) => (copy(index, shape.rest), []),
    );
}
