// The interface of a traced function, as far as its declared types tell.
import { ts } from "ts-morph";
import { Refusal, refuse } from "../../src/diagnostics.js";
import type { Linker } from "../../src/frontend/link/linker.js";
import { selfTypeOf, signatureOf } from "../../src/frontend/link/signature.js";
import type { Request } from "../../src/frontend/tags/request.js";
import { ownParameters } from "../../src/frontend/syntax/nodes.js";
import { typeOfParameter } from "../../src/frontend/syntax/untyped.js";
import { NOTHING } from "../../src/ir/types.js";
import { holdsNumbers, isNumber } from "../../src/tracing/parameters.js";
import type { Argument, Interface } from "../interface/interface.js";

/** Which arguments the function writes to is not known, so each that holds numbers may have a shadow. */
export function describe(linker: Linker, request: Request): Interface {
  const { checker } = linker.source;
  const { declaration, name, wrt } = request;
  const signature = signatureOf(linker, declaration, name);
  const self = selfTypeOf(checker, declaration);
  const types = [
    ...(self ? [self] : []),
    ...ownParameters(declaration).map((it) => typeOfParameter(checker, it)),
  ];
  const args = signature.parameters.map((parameter, position): Argument => {
    const type = types[position];
    const isIndependent = wrt?.includes(parameter.name) ?? holdsNumbers(checker, type);
    const mayBeWritten = holdsNumbers(checker, type) && !isNumber(checker, type);
    const hasShadow = isIndependent || mayBeWritten;
    const change = mayBeWritten ? "moves" : "none";
    return {
      ...parameter,
      position,
      declared: parameter.type,
      type: NOTHING,
      change,
      isIndependent,
      hasShadow,
      isNumber: isNumber(checker, type),
    };
  });
  if (!args.some((arg) => arg.isIndependent)) {
    const hint = "Pass the numbers to differentiate by as parameters.";
    throw new Refusal({
      category: "invalid",
      message: `\`${name}\` has no parameter that holds numbers`,
      hint,
      at: request.at,
    });
  }
  const returned = checker.getSignatureFromDeclaration(declaration)!.getReturnType();
  if (returned.getProperty("then") || declaration.asteriskToken)
    refuse(
      request.at,
      `\`${name}\` gives its result later, as a promise or a generator does`,
      "Await the data first, and return the numbers themselves.",
    );
  // A package without types leaves the result open; the modes that are asked for tell what it is.
  const isOpen = (returned.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
  const isScalar = isOpen
    ? !request.modes.some((it) => it.endsWith("jacobian"))
    : isNumber(checker, returned);
  const result = isScalar
    ? "number"
    : isOpen || holdsNumbers(checker, returned)
      ? "object"
      : "none";
  const declaredResult = signature.result ?? (isScalar ? "number" : "unknown");
  return {
    name,
    link: signature.link,
    args,
    globals: [],
    result,
    declaredResult,
    isRepeatable: false,
    mayOverlap: [],
  };
}
