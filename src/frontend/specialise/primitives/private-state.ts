// Private module-level state, of which generated code can only have a copy.
import { ts } from "ts-morph";
import type { Copy } from "../../../analysis/private-copies.js";
import type { Operand } from "../../../ir/ir.js";
import { isContainer, join, MISSING, newShape, NUMBER } from "../../../ir/types.js";
import { reachableShapes, typeOfShape } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { objectionToSetUp, writesOrLeaks } from "../../link/sharing.js";
import type { Binding } from "../../syntax/bindings.js";
import { ownerOf } from "../../syntax/nodes.js";
import type { VariableNode } from "../../syntax/nodes.js";
import { perAttempt } from "../state/context.js";
import type { Context } from "../state/context.js";
import { typeFromDeclaration } from "../state/declared.js";
import type { Site } from "../state/site.js";

export interface PrivateCopy extends Copy {
  /** The user's variable, or the package's object. */
  readonly key: object;
  readonly name: string;
}

/** Why the user's private object cannot be copied. If nothing is known yet, `checkCopies` decides. */
export function objectionToScratch(
  context: Context,
  variable: VariableNode,
  type: Type,
): string | undefined {
  const { linker } = context;
  const objection =
    context.decisions.uncopyable.get(variable) ??
    linker.objectionToInitialiser(variable) ??
    objectionToSetUp(linker, variable);
  if (objection) return objection;
  if (type.shapes.length !== 1 || [...reachableShapes(type)].some((shape) => !isContainer(shape)))
    return "may be written to";
  const name = variable.name as ts.Identifier;
  const isWritten = (): boolean => {
    const specialised = new Set(context.instances.all.map(({ code }) => code.syntax));
    const isSeenThrough = (node: ts.Node): boolean =>
      specialised.has(ownerOf(node)!) && !writesOrLeaks(node);
    return linker.mutations
      .referencesTo(name)
      .some((node) => ownerOf(node) && linker.mutations.leadsToWrite(node) && !isSeenThrough(node));
  };
  copiesIn(context).set(type.shapes[0], {
    key: variable,
    name: name.text,
    isWritten,
    isLenient: false,
  });
  return undefined;
}

/** A private variable that holds a number or a flag is copied as a record with one field. */
function cellFor(
  site: Site,
  copy: Omit<PrivateCopy, "isWritten">,
  type: Type,
): Operand | undefined {
  const { context, builder } = site;
  if (context.decisions.uncopyable.has(copy.key) || type.shapes.length > 0) return undefined;
  const cells = context.once("cells", () => new Map<object, Shape>());
  if (!cells.has(copy.key))
    cells.set(
      copy.key,
      newShape({ kind: "record", origin: "global", slots: new Map([["value", { type }]]) }),
    );
  const shape = cells.get(copy.key)!;
  copiesIn(context).set(shape, { ...copy, isWritten: () => true });
  const spelling = context.linker.declare(
    copy.key,
    copy.name,
    (token) => `const ${token}: unknown = { value: 0 };`,
  );
  return builder.value(
    { op: "global", spelling, constant: true, isUntyped: true },
    [],
    typeOfShape(shape),
  );
}

export function cellOfVariable(
  site: Site,
  symbol: ts.Symbol,
  variable: VariableNode,
): Operand | undefined {
  const { linker, checker } = site.context;
  const declared = typeFromDeclaration(site.context, checker.getTypeOfSymbol(symbol), "global");
  return linker.isImportable(symbol)
    ? undefined
    : cellFor(site, { key: variable, name: symbol.name, isLenient: false }, declared);
}

export function cellOfPackageVariable(
  site: Site,
  { name, text, scope }: Binding,
  value: unknown,
): Operand | undefined {
  const module = site.context.linker.source.packages.moduleOf(scope)!;
  const isExported =
    [...(module.links?.exports.values() ?? [])].includes(text) && ts.isSourceFile(scope);
  if (!name || isExported || (value !== undefined && typeof value !== "number")) return undefined;
  return cellFor(site, { key: name, name: text, isLenient: true }, join(NUMBER, MISSING));
}

export function noteRematerialised(
  context: Context,
  declaration: ts.Node,
  value: Operand,
): Operand {
  for (const shape of value.type.shapes) rematerialisedIn(context).set(shape, declaration);
  return value;
}

export const copiesIn = perAttempt(() => new Map<Shape, PrivateCopy>());
/** The constant that each of these objects is made from again. */
export const rematerialisedIn = perAttempt(() => new Map<Shape, ts.Node>());
