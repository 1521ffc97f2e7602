// What a differentiated function takes, changes and gives, which fixes the generated signatures.
import type { Activity } from "../../src/analysis/activity.js";
import { Counting } from "../../src/analysis/counting.js";
import { Effects } from "../../src/analysis/effects.js";
import { numberPlaces, WRITES } from "../../src/analysis/flow.js";
import { shadowType } from "../../src/emit/types.js";
import { typeAt } from "../../src/ir/builder.js";
import { keyOf } from "../../src/ir/ir.js";
import type { Fn, Instruction } from "../../src/ir/ir.js";
import type { Parameter, Signature } from "../../src/ir/signature.js";
import { propertyText } from "../../src/ir/spelling.js";
import { readable } from "../../src/ir/symbols.js";
import { holdsNumbers, isContainer, isList, isOnly, mayBeNumber } from "../../src/ir/types.js";
import { Primitive, reachableShapes } from "../../src/ir/types.js";
import type { Shape, Type } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";

/** How far writes can change an object: only its numbers, also add places, or anything. */
export type Change = "none" | "numbers" | "grows" | "moves";

/** A parameter, or a module-level object that the function uses. */
export interface Root {
  readonly name: string;
  readonly type: Type;
  readonly change: Change;
}

export interface Argument extends Root, Omit<Parameter, "type"> {
  readonly position: number;
  readonly declared: string;
  readonly isIndependent: boolean;
  readonly hasShadow: boolean;
  readonly isNumber: boolean;
}

export interface Global extends Root {
  readonly spelling: string;
  readonly carriesDerivatives: boolean;
}

export interface Interface {
  readonly name: string;
  readonly link: string;
  readonly args: readonly Argument[];
  readonly globals: readonly Global[];
  readonly result: "number" | "object" | "none";
  readonly declaredResult: string | undefined;
  /** Whether running it again, from the same memory, does the same and shows no second time. */
  readonly isRepeatable: boolean;
  /** The pairs that could be one object, with writes to it that a derivative must follow. */
  readonly mayOverlap: readonly (readonly [Argument | Global, Argument | Global])[];
}

const ORDER: readonly Change[] = ["none", "numbers", "grows", "moves"];

export function describeInterface(
  name: string,
  signature: Signature,
  independent: readonly number[],
  activity: Activity,
): Interface {
  const { root } = activity;
  const changes = findChanges(root);
  const changeOf = (type: Type): Change =>
    ORDER[
      Math.max(
        0,
        ...[...reachableShapes(type)]
          .filter((shape) => shape.origin !== "local")
          .map((shape) => ORDER.indexOf(changes.get(shape) ?? "none")),
      )
    ];
  const args = signature.parameters.map((parameter, position): Argument => {
    const { type } = root.params[position];
    const isWritten = activity.written.includes(position);
    return {
      ...parameter,
      position,
      type,
      declared: parameter.type,
      change: !isWritten ? "none" : changeOf(type) === "none" ? "numbers" : changeOf(type),
      isIndependent: independent.includes(position),
      hasShadow: activity.shadowed.includes(position),
      isNumber: mayBeNumber(type) && !type.shapes.some(isContainer),
    };
  });

  const globals = new Map<string, Global>();
  let isRepeatable = true;
  for (const fn of functionsFrom(root))
    walk(fn.block, (it) => {
      if (it.op === "foreign" && ["observable", "mutates", "unknown"].includes(it.effect))
        isRepeatable = false;
      if (it.op !== "global" || !it.results[0].type.shapes.some(isContainer)) return;
      const [{ type }] = it.results;
      // What is written here may be read under another name, even if it has no twin.
      const isVaried = numberPlaces(type).some((place) => activity.varied.has(place));
      const carriesDerivatives =
        (isVaried || activity.twins.exist(type)) && changeOf(type) !== "none";
      globals.set(it.spelling, {
        name: readable(it.spelling),
        spelling: it.spelling,
        type,
        change: changeOf(type),
        carriesDerivatives,
      });
    });

  const [{ type }] = root.block.yields;
  const isNumber =
    signature.result === "number" || (mayBeNumber(type) && !type.shapes.some(isContainer));
  const result = isNumber
    ? "number"
    : holdsNumbers(type) || /^(number\[\]|Float\d+Array)/.test(signature.result ?? "")
      ? "object"
      : "none";
  const mayOverlap = findOverlaps(activity, [
    ...args.filter((arg) => !arg.isRest),
    ...globals.values(),
  ]);
  return {
    name,
    link: signature.link,
    args,
    globals: [...globals.values()],
    result,
    declaredResult: signature.result,
    isRepeatable,
    mayOverlap,
  };
}

function findChanges(root: Fn): Map<Shape, Change> {
  const changes = new Map<Shape, Change>();
  for (const fn of functionsFrom(root)) {
    const counting = new Counting(fn);
    walk(fn.block, (it) => {
      if (!WRITES.has(it.op) && !(it.op === "foreign" && it.effect === "reshapes")) return;
      for (const shape of it.args[0].type.shapes) {
        const change = changeBy(it, shape, counting);
        if (ORDER.indexOf(change) > ORDER.indexOf(changes.get(shape) ?? "none"))
          changes.set(shape, change);
      }
    });
  }
  return changes;
}

function changeBy(it: Instruction, shape: Shape, counting: Counting): Change {
  if (shape.kind === "typed") return "numbers";
  if (it.op !== "store" && it.op !== "fill") return "moves";
  const [object, key] = it.args;
  const name = it.op === "store" ? keyOf(key) : undefined;
  const held = typeAt({ primitives: 0, shapes: [shape] }, name);
  if (held.shapes.some(isContainer)) return "moves";
  // A number that gives way to `null` or text leaves the layout.
  if (!isOnly(it.args[it.op === "store" ? 2 : 1].type, Primitive.number) && mayBeNumber(held))
    return "moves";
  const exists =
    it.op === "fill" ||
    (isList(shape)
      ? counting.isWithinList(object, key)
      : shape.slots.get(name!)?.optional === false);
  return exists ? "numbers" : "grows";
}

export const carriesDerivatives = (root: Argument | Global): boolean =>
  "position" in root ? root.hasShadow : root.carriesDerivatives;

/** The objects without a known layout, such as a `DataView`, from which an output is computed. */
function opaqueSourcesIn({ flow, useful }: Activity): Set<Shape> {
  const read = flow.barriers.flatMap(({ instruction }) =>
    useful.has(instruction) ? instruction.args.flatMap(({ type }) => type.shapes) : [],
  );
  return new Set(read.filter(({ kind, hidesNumbers }) => kind === "opaque" && hidesNumbers));
}

function findOverlaps(
  activity: Activity,
  roots: readonly (Argument | Global)[],
): Interface["mayOverlap"] {
  const [effects, opaque] = [new Effects(activity.root), opaqueSourcesIn(activity)];
  const mayShow = (reader: Argument | Global, written: Argument | Global): boolean =>
    written.change !== "none" &&
    carriesDerivatives(written) &&
    [...reachableShapes(reader.type)].some((shape) => opaque.has(shape));
  const regions = roots.map((root) =>
    effects.regionsBelow(root).filter((region) => effects.writtenAnywhere.has(region)),
  );
  return roots.flatMap((a, i) =>
    roots.slice(i + 1).flatMap((b, j) => {
      const matters =
        (a.change !== "none" || b.change !== "none") &&
        (carriesDerivatives(a) || carriesDerivatives(b));
      const isAlike = regions[i].some((region) => regions[i + 1 + j].includes(region));
      return (matters && isAlike) || mayShow(a, b) || mayShow(b, a) ? [[a, b] as const] : [];
    }),
  );
}

export const shadowTypeOf = (arg: Argument): string =>
  arg.isNumber ? "number" : shadowType(arg.declared);

export function recordType(args: readonly Argument[], ...more: string[]): string {
  return `{ ${[...args.map((arg) => `${propertyText(arg.name)}: ${shadowTypeOf(arg)}`), ...more].join("; ")} }`;
}

/** The parameter's declaration, under the name it has in generated code. */
export function declaration(arg: Argument, name: string): string {
  const type = arg.isOptional ? arg.declared.replace(/ \| undefined$/, "") : arg.declared;
  return `${arg.isRest ? "..." : ""}${name}${arg.isOptional ? "?" : ""}: ${type}${arg.default === undefined ? "" : ` = ${arg.default}`}`;
}
