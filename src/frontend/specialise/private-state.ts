// Private module-level objects that are written to. Generated code has its own copy of each, which
// is sound for scratch space only. What the analysis cannot prove is checked at run time: the copy
// starts each call filled with a mark, and reading the mark throws.
import { ts } from "ts-morph";
import { judgeCopies } from "../../analysis/private-copies.js";
import type { Copy } from "../../analysis/private-copies.js";
import { Builder } from "../../ir/builder.js";
import { constant, VOID, ZERO } from "../../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../../ir/ir.js";
import { opaqueType } from "../../ir/runtime-calls.js";
import { quote } from "../../ir/spelling.js";
import { BOOLEAN, isContainer, isList, isOnly, join, MISSING, newShape } from "../../ir/types.js";
import { NUMBER, Primitive, reachableShapes, typeOfShape } from "../../ir/types.js";
import type { Shape, Type } from "../../ir/types.js";
import { functionsFrom } from "../../ir/walk.js";
import { isVariableNode } from "../link/linker.js";
import type { VariableNode } from "../link/linker.js";
import { objectionToSetUp, readerOfLeftovers, writesOrLeaks } from "../link/sharing.js";
import { bindingOf } from "../packages/names.js";
import type { Binding } from "../packages/names.js";
import { attempt } from "../packages/writes.js";
import { ownerOf, symbolOf } from "../syntax.js";
import { putMember } from "./access.js";
import { typeFromDeclaration } from "./declared.js";
import { SUPPLY_DERIVATIVE } from "./live.js";
import type { Site, World } from "./world.js";

export interface PrivateCopy extends Copy {
  /** The user's variable, or the package's object. */
  readonly key: object;
  readonly name: string;
}

/** Exact as a float and as a 32-bit integer. */
const UNWRITTEN = constant(-1987654272);
const KEEPS_STATE = "keeps what it holds from one call to the next";

/** Why the user's private object cannot be copied. If nothing is known yet, `settleCopies` decides. */
export function objectionToScratch(
  world: World,
  variable: VariableNode,
  type: Type,
): string | undefined {
  const { linker, catalogue } = world;
  const objection =
    catalogue.state.get(variable) ??
    linker.objectionToInitialiser(variable) ??
    objectionToSetUp(linker, variable);
  if (objection) return objection;
  if (type.shapes.length !== 1 || [...reachableShapes(type)].some((shape) => !isContainer(shape)))
    return "may be written to";
  const name = variable.name as ts.Identifier;
  const isWritten = (): boolean => {
    const specialised = new Set([...world.instances.keys()].map(({ syntax }) => syntax));
    const isSeenThrough = (node: ts.Node): boolean =>
      specialised.has(ownerOf(node)!) && !writesOrLeaks(node);
    return linker.mutations
      .referencesTo(name)
      .some((node) => ownerOf(node) && linker.mutations.leadsToWrite(node) && !isSeenThrough(node));
  };
  world.copies.set(type.shapes[0], { key: variable, name: name.text, isWritten, isLenient: false });
  return undefined;
}

/** A private variable that holds a number or a flag is copied as a record with one field. */
function cellFor(
  site: Site,
  copy: Omit<PrivateCopy, "isWritten">,
  type: Type,
): Operand | undefined {
  const { world, builder } = site;
  if (world.catalogue.state.has(copy.key) || type.shapes.length > 0) return undefined;
  const cells = world.once("cells", () => new Map<object, Shape>());
  if (!cells.has(copy.key))
    cells.set(
      copy.key,
      newShape({ kind: "record", origin: "global", slots: new Map([["value", { type }]]) }),
    );
  const shape = cells.get(copy.key)!;
  world.copies.set(shape, { ...copy, isWritten: () => true });
  const spelling = world.linker.declare(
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
  const { linker, checker } = site.world;
  const declared = typeFromDeclaration(site.world, checker.getTypeOfSymbol(symbol), "global");
  return linker.isImportable(symbol)
    ? undefined
    : cellFor(site, { key: variable, name: symbol.name, isLenient: false }, declared);
}

export function cellOfLiveVariable(
  site: Site,
  { name, text, scope }: Binding,
  value: unknown,
): Operand | undefined {
  const module = site.world.linker.source.packages.moduleOf(scope)!;
  const isExported =
    [...(module.links?.exports.values() ?? [])].includes(text) && ts.isSourceFile(scope);
  if (!name || isExported || (value !== undefined && typeof value !== "number")) return undefined;
  return cellFor(site, { key: name, name: text, isLenient: true }, join(NUMBER, MISSING));
}

/** An assignment to a variable that is declared outside the function. */
export function assignOuter(site: Site, value: Operand): Operand {
  const { world, live } = site;
  const node = site.syntax as ts.Identifier;
  const symbol = live ? undefined : symbolOf(world.checker, node);
  const variable = symbol?.declarations?.find(isVariableNode);
  const cell =
    value.type.shapes.length === 0 &&
    (live
      ? cellOfLiveVariable(
          site,
          bindingOf(node, node.text),
          attempt(() => live.peek(node.text)),
        )
      : variable && cellOfVariable(site, symbol!, variable));
  if (!cell)
    site.refuse(
      `\`${node.text}\` is declared outside the function and outlives the call, and generated code cannot assign to it`,
      live
        ? SUPPLY_DERIVATIVE
        : "Keep it in a field of an exported object, or assign to it in an exported function that no derivative enters.",
    );
  putMember(site, cell, constant("value"), value);
  return VOID;
}

/** Finishes the program, or returns `false` where a copy turns out to be unsound. */
export function settleCopies(world: World, root: Fn): boolean {
  const { catalogue, linker, copies } = world;
  if (copies.size === 0) return true;
  const { stale, written, unproven } = judgeCopies(root, copies);
  // A residual or a supplied derivative is kept aside, and runs at times of its own.
  const reached = new Set(functionsFrom(root));
  for (const { fn, round, caller } of [...world.instances.values()].flat()) {
    if (round < world.round || reached.has(fn) || !reached.has(caller!.fn)) continue;
    const aside = judgeCopies(fn, copies);
    for (const shape of [...aside.stale, ...aside.written]) stale.add(shape);
  }
  const before = catalogue.state.size;
  for (const [shape, { key, isLenient }] of copies) {
    const variable = isLenient ? undefined : (key as VariableNode);
    const reader = variable && written.has(shape) && readerOfLeftovers(linker, variable);
    if (stale.has(shape))
      catalogue.state.set(
        key,
        written.has(shape) ? KEEPS_STATE : "may be written to by other code",
      );
    else if (reader)
      catalogue.state.set(
        key,
        `is read by \`${reader}\`, which would not see what generated code writes`,
      );
    else if (variable && !linker.mutations.isReassigned(variable.name as ts.Identifier))
      linker.cleared.set(variable, written.has(shape));
    if (written.has(shape)) world.scratch.add(shape);
  }
  if (catalogue.state.size > before) return false;
  if (unproven.size > 0) addChecks(world, root, unproven);
  return true;
}

function addChecks(world: World, root: Fn, unproven: ReadonlyMap<Instruction, Shape[]>): void {
  const builder = new Builder();
  const reads = new Map<Shape, Instruction>();
  const copyOf = (part: Shape): Shape =>
    [...world.copies.keys()].find((top) => reachableShapes(typeOfShape(top)).has(part))!;
  const check = (it: Instruction, shape: Shape): void => {
    const { name } = world.copies.get(copyOf(shape))!;
    const message = `adgen: ${name} is read before this call has written to it, and generated code has only a copy of it. Export it.`;
    const test = {
      op: "foreign",
      label: "a test",
      effect: "inspects",
      holes: [{}],
      parts: ["Array.prototype.includes.call(", `, ${UNWRITTEN.value as number})`],
    } as const;
    builder.at = undefined;
    const isMark =
      it.op === "load"
        ? builder.compute("===", it.results[0], UNWRITTEN)
        : builder.value(test, [it.results[0] ?? it.args[1]], BOOLEAN);
    builder.branch(isMark, () => {
      const error = builder.value(
        {
          op: "foreign",
          label: "an error",
          effect: "pure",
          holes: [],
          parts: [`new Error(${quote(message)})`],
        },
        [],
        opaqueType("Error"),
      );
      return (builder.add({ op: "throw" }, [error]), []);
    });
  };
  const visit = (block: Block): void => {
    block.body = builder.block(() => {
      for (const it of block.body) {
        it.blocks.forEach(visit);
        builder.body.push(it);
        if (it.op === "global" && world.copies.has(it.results[0].type.shapes[0]))
          reads.set(it.results[0].type.shapes[0], it);
        if (unproven.has(it)) check(it, unproven.get(it)![0]);
      }
      return [];
    }).body;
  };
  for (const fn of functionsFrom(root)) visit(fn.block);

  const marked = new Set([...unproven.values()].flat());
  const mark = (object: Operand, open: readonly Shape[]): void => {
    const shapes = object.type.shapes.filter(
      (shape) => shape.origin === "global" && !open.includes(shape),
    );
    const isWanted = [...reachableShapes({ primitives: 0, shapes })].some((shape) =>
      marked.has(shape),
    );
    if (!isWanted) return;
    const within = [...open, ...shapes];
    if (!shapes.every(isList))
      for (const [key, { type }] of shapes[0].slots)
        if (!isOnly(type, Primitive.number)) mark(builder.load(object, key), within);
        else if (marked.has(shapes[0])) builder.store(object, key, UNWRITTEN);
    if (!shapes.every(isList)) return;
    if (shapes.some((shape) => marked.has(shape))) builder.add({ op: "fill" }, [object, UNWRITTEN]);
    else
      builder.count(
        ZERO,
        builder.length(object),
        [],
        (index) => (mark(builder.load(object, index), within), []),
      );
  };
  const opening = builder.block(() => {
    for (const top of new Set([...marked].map(copyOf)))
      mark(builder.value(reads.get(top)!, [], typeOfShape(top)), []);
    return [];
  });
  root.block.body.unshift(...opening.body);
}
