// Checks that a request makes sense for the function's types.
import { Refusal } from "../../src/diagnostics.js";
import type { Span } from "../../src/diagnostics.js";
import type { Mode } from "../../src/frontend/tags/modes.js";
import type { Request } from "../../src/frontend/tags/request.js";
import type { Fn } from "../../src/ir/ir.js";
import type { Signature } from "../../src/ir/signature.js";
import { readable } from "../../src/ir/symbols.js";
import { holdsNumbers, mayBeNumber, reachableShapes } from "../../src/ir/types.js";
import type { Shape, Type } from "../../src/ir/types.js";
import type { Interface } from "./interface.js";

function invalid(at: Span, message: string, hint: string): never {
  throw new Refusal({ category: "invalid", message, hint, at });
}

/** The positions of the independent parameters. */
export function chooseIndependent(request: Request, signature: Signature, root: Fn): number[] {
  const chosen = signature.parameters.flatMap(({ name, type: declared, at }, position) => {
    const { type } = root.params[position];
    if (request.wrt && !request.wrt.includes(name)) return [];
    if (type.shapes.some((shape) => shape.hidesNumbers))
      invalid(
        at,
        `\`${name}\` has the type \`${readable(declared)}\`, so its numbers cannot be found`,
        "Declare it as a number, an array or a record (in JavaScript, with `@param`), or name the other parameters after `@wrt`.",
      );
    if (declaresNumbers(type)) return [position];
    if (!request.wrt) return [];
    return invalid(
      at,
      `\`${name}\` holds no numbers that can be differentiated`,
      "Take it out of `@wrt`. Integer arrays have no derivatives.",
    );
  });
  if (chosen.length === 0)
    invalid(
      request.at,
      `\`${request.name}\` has no parameter that holds numbers`,
      "Pass the numbers to differentiate by as parameters.",
    );
  return chosen;
}

/** By its declaration, not counting what the function stores in it. */
function declaresNumbers(type: Type): boolean {
  const isOwn = (shape: Shape): boolean => shape.origin === "parameter";
  return (
    mayBeNumber(type) ||
    [...reachableShapes(type)]
      .filter(isOwn)
      .some((shape) => holdsNumbers({ primitives: 0, shapes: [shape] }))
  );
}

export function chooseModes(request: Request, described: Interface): readonly Mode[] {
  const { name, at } = request;
  if (
    described.result === "none" &&
    !described.args.some((arg) => arg.hasShadow && arg.change !== "none")
  )
    invalid(
      at,
      `\`${name}\` has no numeric output: it returns no numbers and writes none that have derivatives`,
      "Return the result, or write it into an array parameter.",
    );
  const scalar = request.modes.find((mode) => /grad|hvp|hessian|rounding/.test(mode));
  if (scalar && described.result !== "number")
    invalid(
      at,
      `the mode \`${scalar}\` needs a function that returns a number`,
      "Use `jacobian` or `adjoint`.",
    );
  return request.modes.length > 0
    ? request.modes
    : ["tangent", "adjoint", described.result === "number" ? "grad" : "jacobian"];
}
