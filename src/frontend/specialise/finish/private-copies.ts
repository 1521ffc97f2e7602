// Private module-level objects that are written to. Generated code has its own copy of each, which
// is sound for scratch space only. What the analysis cannot prove is checked at run time: the copy
// starts each call filled with a mark, and reading the mark throws.
import type { ts } from "ts-morph";
import { judgeCopies } from "../../../analysis/private-copies.js";
import { Builder } from "../../../ir/builder.js";
import { constant, ZERO } from "../../../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../../../ir/ir.js";
import { opaqueType } from "../../../ir/runtime-calls.js";
import { quote } from "../../../ir/spelling.js";
import { BOOLEAN, isList, isOnly, Primitive, reachableShapes } from "../../../ir/types.js";
import { typeOfShape } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { functionsFrom } from "../../../ir/walk.js";
import { readerOfLeftovers } from "../../link/sharing.js";
import { isReassigned } from "../../syntax/bindings.js";
import type { VariableNode } from "../../syntax/nodes.js";
import { objectsIn } from "../primitives/package-data.js";
import { copiesIn, opaqueCalleesIn } from "../primitives/private-state.js";
import type { Context } from "../state/context.js";

/** Exact as a float and as a 32-bit integer. */
const UNWRITTEN = constant(-1987654272);
const KEEPS_STATE = "keeps what it holds from one call to the next";

/** Returns the copies that are written to. One that turns out to be unsound goes into the decisions. */
export function checkCopies(context: Context, root: Fn): Set<Shape> {
  const { linker } = context;
  const copies = copiesIn(context);
  if (copies.size === 0) return new Set();
  const { stale, written, unproven } = judgeCopies(root, copies);
  // A residual or a supplied derivative is kept aside, and runs at times of its own.
  const reached = new Set(functionsFrom(root));
  for (const { fn, round, caller } of context.instances.all) {
    if (round < context.instances.round || reached.has(fn) || !reached.has(caller!.fn)) continue;
    const aside = judgeCopies(fn, copies);
    for (const shape of [...aside.stale, ...aside.written]) stale.add(shape);
  }
  const usedOpaquely = linker.effects.heap.reachedFrom(
    written.size > 0 ? opaqueCalleesIn(context) : [],
  );
  for (const [shape, { key, variable: name, isLenient, isWritten }] of copies) {
    const variable = isLenient ? undefined : (key as VariableNode);
    const reader = variable && written.has(shape) && readerOfLeftovers(linker, variable);
    const parts = name ? [name] : isLenient ? [...objectsIn(key)] : [];
    const changes = (): boolean => written.has(shape) || isWritten();
    if (stale.has(shape))
      context.decisions.uncopyable.set(
        key,
        written.has(shape) ? KEEPS_STATE : "may be written to by other code",
      );
    else if (
      (written.has(shape) && parts.some((it) => usedOpaquely.has(it))) ||
      (variable && linker.quoted.has(variable) && changes())
    )
      context.decisions.uncopyable.set(key, "is also used by code that cannot be transformed");
    else if (reader)
      context.decisions.uncopyable.set(
        key,
        `is read by \`${reader}\`, which would not see what generated code writes`,
      );
    else if (variable && !isReassigned(variable.name as ts.Identifier))
      linker.cleared.set(variable, changes());
  }
  if (unproven.size > 0) addChecks(context, root, unproven);
  return written;
}

function addChecks(context: Context, root: Fn, unproven: ReadonlyMap<Instruction, Shape[]>): void {
  const builder = new Builder();
  const reads = new Map<Shape, Instruction>();
  const copyOf = (part: Shape): Shape =>
    [...copiesIn(context).keys()].find((top) => reachableShapes(typeOfShape(top)).has(part))!;
  const check = (it: Instruction, shape: Shape): void => {
    const { name } = copiesIn(context).get(copyOf(shape))!;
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
        if (it.op === "global" && copiesIn(context).has(it.results[0].type.shapes[0]))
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
