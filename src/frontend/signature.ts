// The differentiated function's parameters and result, as the generated signatures repeat them.
import { ts } from "ts-morph";
import type { Signature } from "../ir/signature.js";
import type { Linker } from "./link/linker.js";
import { typeText } from "./link/type-text.js";
import { spanOf } from "./source.js";
import type { FunctionNode } from "./source.js";
import { isReference, isWithin, ownParameters, someNode, symbolOf } from "./syntax.js";

/** Such a default is repeated in the generated signatures, so that it too has a derivative. */
export function hasPlainDefault(
  checker: ts.TypeChecker,
  parameter: ts.ParameterDeclaration,
): boolean {
  const mentionsParameter = (node: ts.Node): boolean => {
    const declaration = isReference(node) ? symbolOf(checker, node)?.valueDeclaration : undefined;
    return declaration !== undefined && isWithin(declaration, parameter.parent);
  };
  return parameter.initializer !== undefined && !someNode(parameter.initializer, mentionsParameter);
}

export function signatureOf(linker: Linker, declaration: FunctionNode, name: string): Signature {
  const { checker } = linker.source;
  const result = checker.getSignatureFromDeclaration(declaration)!.getReturnType();
  const parameters = ownParameters(declaration).map((parameter, k) => {
    const type = checker.getTypeAtLocation(parameter);
    const hasDefault = hasPlainDefault(checker, parameter);
    const mayBeUndefined = !hasDefault && parameter.initializer !== undefined;
    return {
      name: ts.isIdentifier(parameter.name) ? parameter.name.text : `arg${k}`,
      type: typeText(linker, type) + (mayBeUndefined ? " | undefined" : ""),
      isOptional: !hasDefault && checker.isOptionalParameter(parameter),
      isRest: parameter.dotDotDotToken !== undefined,
      default: hasDefault ? linker.copyText(parameter.initializer!) : undefined,
      at: spanOf(parameter.name),
    };
  });
  return {
    link: linker.link(declaration, name),
    parameters,
    result: result.flags & ts.TypeFlags.Any ? undefined : typeText(linker, result),
  };
}
