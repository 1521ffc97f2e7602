// `@implicit`: the solution takes its derivative from Newton steps on the residual, whose Jacobian is
// held constant. At a solution such a step changes no value, and each makes one more order exact.
//
//   x = solve(p)   →   x = constant(solve(p)); J = ∂r/∂x; x −= J⁻¹ r(x, p)
import { ts } from "ts-morph";
import type { Builder } from "../../../ir/builder.js";
import type { LinearRule } from "../../../ir/directed.js";
import { constant, derivedName, newValue, VOID, ZERO } from "../../../ir/ir.js";
import type { Operand, Value } from "../../../ir/ir.js";
import { capturedBy, outline } from "../../../ir/outline.js";
import { opaqueType, runtimeCode } from "../../../ir/runtime-calls.js";
import { runtimeType } from "../../../ir/symbols.js";
import { BOOLEAN, isContainer, isNothing, newShape, NUMBER } from "../../../ir/types.js";
import { typeOfShape } from "../../../ir/types.js";
import { nameOf, someNode } from "../../syntax/nodes.js";
import { IMPLICIT_OPTIONS } from "../../tags/check.js";
import type { Tag, Word } from "../../tags/comments.js";
import { namedFunction, parseTag, positiveNumber } from "../../tags/directives.js";
import { callValue } from "../descent/calls.js";
import { flatten, numberListType, unflatten } from "../primitives/numbers.js";
import { plain } from "../state/site.js";
import type { Site, Surroundings } from "../state/site.js";
import { namedValue } from "./functions.js";
import { detachResult } from "./passive.js";

export function callImplicit(
  site: Site,
  tag: Tag,
  node: ts.Node,
  args: Operand[],
  surroundings: Surroundings,
  solved: Operand,
): Operand {
  if (isNothing(solved.type)) return solved;
  const { builder } = site;
  const parsed = parseTag(tag, IMPLICIT_OPTIONS);
  const name = nameOf(node) ?? "solve";
  const call = (turn: number, word: Word, values: Operand[]): Operand => {
    const part = site.part(turn);
    return callValue(part, namedValue(part, word, node), VOID, plain(values));
  };
  const solution = detachResult(site, "implicit", solved, args);
  const values = barSurroundings(
    site,
    node,
    surroundings,
    flatten(site, "solution", [solution], "solution"),
  );
  const residualAt = (turn: number, list: Operand): Value => {
    const [x] = unflatten(site, `unknowns ${turn}`, list, [solution], "copy");
    return flatten(
      site,
      `residual ${turn}`,
      [call(turn, namedFunction(tag, parsed), [x, ...args])],
      "residual",
    );
  };

  const [x, rhs] = ["x", "rhs"].map((text) =>
    newValue(numberListType(site, text), derivedName(text)),
  );
  const transposed = newValue(BOOLEAN, derivedName("transposed"));
  const residual = builder.block(() => [residualAt(101, x)]);
  const word = parsed.options.get("solver");
  const solver =
    word &&
    builder.block(() => {
      const [own] = unflatten(site, "solver's unknowns", x, [solution], "copy");
      return [flatten(site, "solved", [call(102, word, [rhs, transposed, own, ...args])])];
    });
  const captured = capturedBy([residual, ...(solver ? [solver] : [])], [x, rhs, transposed]);
  const operation = {
    op: "linearise",
    label: name,
    residual: outline(`${name}Residual`, residual, [x], captured),
    solver: solver && outline(`${name}LinearSolver`, solver, [rhs, transposed, x], captured),
    tolerance: positiveNumber(parsed.options.get("tolerance"), false),
  } as const;
  const jacobian = builder.value(
    operation,
    [values, ...captured],
    opaqueType(runtimeType("Linearisation")),
    derivedName("jacobian"),
  );

  const current = builder.value(
    { op: "slice" },
    [values],
    numberListType(site, "current"),
    derivedName("x"),
  );
  builder.count(ZERO, builder.value({ op: "order", levels: 0 }, [], NUMBER), [], () => {
    const input = residualAt(103, current);
    const step = builder.value(
      solving(false),
      [input, values, jacobian],
      numberListType(site, "step"),
      derivedName("step"),
    );
    builder.count(ZERO, builder.length(values), [], (index) => {
      const moved = builder.compute(
        "-",
        builder.load(current, index, NUMBER),
        builder.load(step, index, NUMBER),
      );
      builder.store(
        current,
        index,
        builder.compute("withSlope", builder.load(values, index, NUMBER), moved),
      );
      return [];
    });
    return [];
  });
  return unflatten(site, "result", current, [solution], "copy")[0];
}

/** The residual sees only the arguments, so a derivative that enters by another way would be lost. */
function barSurroundings(
  { builder }: Site,
  node: ts.Node,
  { self, closure = VOID }: Surroundings,
  values: Value,
): Value {
  const isSelf = ({ kind }: ts.Node): boolean =>
    kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword;
  const seen = [closure, someNode(node, isSelf) ? self : VOID].filter(({ type }) =>
    type.shapes.some(isContainer),
  );
  if (seen.length === 0) return values;
  const because = {
    category: "unsupported",
    message:
      "this `@implicit` function reads `this` or captured variables that carry derivatives, which its residual cannot see",
    hint: "Pass those numbers as arguments, to it and to the residual.",
    at: builder.at,
  } as const;
  const holes = [{}, ...seen.map(() => ({ isImplicit: true }))];
  return builder.value(
    {
      op: "foreign",
      label: "the solution",
      parts: ["", ""],
      holes,
      effect: "pure",
      because: [because],
    },
    [values, ...seen],
    values.type,
    values.name,
  );
}

/** Solving with the Jacobian is linear, so it is its own tangent, and its transpose is its adjoint. */
function solving(transposed: boolean): {
  op: "supplied";
  unsupplied: 0;
  tangent: LinearRule;
  adjoint: LinearRule;
} {
  const rule =
    (flag: boolean): LinearRule =>
    (builder: Builder, seed, [jacobian]) => {
      const list = (): Value["type"] =>
        typeOfShape(newShape({ kind: "array", rest: { type: NUMBER } }));
      const value = runtimeCode(builder, "#.solve(#, #)", [jacobian, seed, constant(flag)], {
        result: list(),
        effect: "inspects",
      });
      return builder.value(solving(flag), [seed, value, jacobian], list());
    };
  return { op: "supplied", unsupplied: 0, tangent: rule(transposed), adjoint: rule(!transposed) };
}
