// Derivatives that the program itself needs: of a residual, and of a function whose generated
// derivative is called. Both map a list of numbers to another, and come out as ordinary code.
import { Activity } from "../../src/analysis/activity.js";
import { findFlow } from "../../src/analysis/flow.js";
import { findObstacles } from "../../src/analysis/obstacles.js";
import { Refusal, refuse } from "../../src/diagnostics.js";
import type { Span } from "../../src/diagnostics.js";
import type { Builder } from "../../src/ir/builder.js";
import { derivedName, newValue, ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { isOnly, newShape, NUMBER, Primitive, reachableShapes } from "../../src/ir/types.js";
import { typeOfShape } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { cloneProgram, functionsFrom, walk } from "../../src/ir/walk.js";
import { addAdjoints } from "../adjoint/adjoint.js";
import type { Sweep } from "../adjoint/adjoint.js";
import { zeroList } from "../derive/memory.js";
import type { Shadows } from "../derive/shadows.js";
import { takeSidesForCurvature } from "../kinks/curvature.js";
import { smoothKinks } from "../kinks/smooth.js";
import { Fingerprints, Nodes } from "../tangent/dependencies.js";
import { cleanUp } from "../optimise/clean-up.js";
import { inlineCalls } from "../optimise/inline.js";
import { Tangents } from "../tangent/tangent.js";
import { allColumns } from "./all-columns.js";
import { dropEffects } from "./effects.js";
import { findFixedPointObstacles } from "./fixed-point-obstacles.js";
import { removeDirectives } from "./plain.js";
import { hasDirectives, readyFor } from "./ready.js";
import { tapeToLists } from "./tape-to-lists.js";

const newList = (): Type => typeOfShape(newShape({ kind: "array", rest: { type: NUMBER } }));

function expanded(fn: Fn): Fn {
  const root = cloneProgram(fn);
  expandDerivatives(root);
  return root;
}

/** Refuses a function that writes to module-level objects, or to what `shared` leads to. */
function checkKeepsToItself(root: Fn, shared: readonly Value[], at: Span | undefined): void {
  const outside = reachableShapes({
    primitives: 0,
    shapes: shared.flatMap((param) => param.type.shapes),
  });
  if ([...findFlow(root).written].some((shape) => shape.origin === "global" || outside.has(shape)))
    refuse(
      at,
      "this function writes to memory outside itself, and is evaluated again for its derivatives",
      "Let it allocate what it writes, and return its result.",
    );
}

/** A copy of `fn` that can be called any number of times. */
export function repeatable(fn: Fn, at: Span | undefined): Fn {
  const root = expanded(fn);
  dropEffects(root, "it is evaluated again for its derivatives", false);
  checkKeepsToItself(root, root.params, at);
  return root;
}

/** It runs on copies and its answers are checked, so it may call code that cannot be read. */
export function linearSolver(fn: Fn, at: Span | undefined): Fn {
  const root = expanded(fn);
  checkKeepsToItself(root, [], at);
  return root;
}

/** Refuses `root` if a derivative would be lost in it, and tidies it. */
function checkedFor(mode: "tangent" | "adjoint", root: Fn, analyse: () => Activity): Activity {
  const checked = analyse();
  const [obstacle] = [...findObstacles(checked), ...findFixedPointObstacles(checked)];
  if (obstacle) throw new Refusal(obstacle);
  inlineCalls(root, (callee) => checked.isActiveFunction(callee));
  cleanUp(root);
  smoothKinks(root, analyse);
  if (mode === "adjoint") takeSidesForCurvature(analyse());
  return readyFor(mode, analyse);
}

function smallJacobian(fn: Fn, columns: number, at: Span | undefined, listType: Type): Fn {
  const root = repeatable(fn, at);
  const inputs = Array.from({ length: columns }, (_, k) => k);
  return allColumns(
    checkedFor("tangent", root, () => new Activity(root, inputs)),
    columns,
    listType,
  );
}

/** `(seed, x, …captured) → list`, for `fn(x, …captured) → list`. For an adjoint, `fn` may give a number. */
export function flatDerivative(
  fn: Fn,
  mode: "tangent" | "adjoint",
  at: Span | undefined,
  seedType = newList(),
  resultType = newList(),
  Forward = Tangents,
): Fn {
  const root = repeatable(fn, at);
  const activity = checkedFor(
    mode,
    root,
    () => new Activity(root, [0], (shape) => root.params[0].type.shapes.includes(shape)),
  );

  const seed = newValue(seedType, derivedName(mode === "tangent" ? "direction" : "weights"));
  const [x] = root.params;
  const [result] = root.block.yields;
  const defineTwins = (shadows: Shadows): void => {
    for (const param of root.params) {
      const twin = shadows.find(param) as Value | undefined;
      if (!twin) continue;
      if (param === x && mode === "tangent") shadows.builder.add({ op: "convert" }, [seed], [twin]);
      else
        shadows.builder.add(
          { op: "compute", operator: "cast" },
          [param === x ? zeroList(shadows, x) : shadows.zerosLike(param)],
          [twin],
        );
    }
  };
  const give = (shadows: Shadows, of: Operand): Operand[] => {
    const { builder } = shadows;
    if (shadows.find(of)) return [builder.value({ op: "convert" }, [shadows.of(of)], resultType)];
    const zeros = builder.value({ op: "allocate" }, [builder.length(of)], resultType);
    builder.add({ op: "fill" }, [zeros, ZERO]);
    return [zeros];
  };

  if (mode === "tangent") {
    const shadows = new Forward(activity);
    shadows.run();
    const before = shadows.builder.block(() => (defineTwins(shadows), []));
    const after = shadows.builder.block(() => give(shadows, result));
    root.block = {
      body: [...before.body, ...root.block.body, ...after.body],
      yields: after.yields,
    };
    root.params = [seed, ...root.params];
  } else {
    const weigh = isOnly(result.type, Primitive.number)
      ? (builder: Builder): Operand => builder.load(seed, ZERO, NUMBER, derivedName("dResult"))
      : undefined;
    const leave = (shadows: Shadows, sweep: Sweep): void => {
      const { builder } = shadows;
      const twin = !weigh && shadows.find(result);
      if (twin)
        builder.count(
          ZERO,
          builder.length(result),
          [],
          (k) => (
            builder.add({ op: "accumulate", mayMiss: false }, [
              twin,
              k,
              builder.load(seed, k, NUMBER),
            ]),
            []
          ),
        );
      sweep(weigh?.(builder));
      root.block.yields = give(shadows, x);
      root.params = [seed, ...root.params];
    };
    addAdjoints(activity, { isRepeatable: false, enter: defineTwins, weigh, leave });
  }
  root.name += mode === "tangent" ? "Tangent" : "Adjoint";
  return root;
}

/** The tangents that trace what each result of `fn` depends on. There are none through a fixed point. */
export function flatTracers(fn: Fn, at: Span | undefined): Record<string, Fn> {
  const plain = removeDirectives(cloneProgram(fn), "checkpoint");
  if (hasDirectives(plain)) return {};
  const tracer = (suffix: string, Forward: typeof Tangents): Fn =>
    Object.assign(flatDerivative(plain, "tangent", at, newList(), newList(), Forward), {
      name: fn.name + suffix,
    });
  return { fingerprint: tracer("Fingerprint", Fingerprints), pattern: tracer("Pattern", Nodes) };
}

/** Replaces each call of a generated function with code that can be differentiated again. */
export function expandDerivatives(root: Fn): void {
  const expand = (it: Instruction): void => {
    if (it.op !== "derivative") return;
    const inner = removeDirectives(cloneProgram(it.of), "checkpoint");
    if (hasDirectives(inner))
      refuse(
        it.at,
        "a derivative that passes through a `@fixedPoint` loop cannot be differentiated again here",
        "Use `@implicit` for that loop, or the modes `hvp` and `hessian`.",
      );
    const callee =
      typeof it.mode === "object"
        ? smallJacobian(inner, it.mode.columns, it.at, it.results[0].type)
        : flatDerivative(inner, it.mode, it.at, it.args[0].type, it.results[0].type);
    tapeToLists(callee);
    cleanUp(callee);
    Object.assign(it, { op: "call", callee });
  };
  for (const fn of functionsFrom(root)) walk(fn.block, expand);
}
