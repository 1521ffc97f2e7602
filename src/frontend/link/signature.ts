// The differentiated function's parameters and result, as the generated signatures repeat them.
import { ts } from "ts-morph";
import type { Signature } from "../../ir/signature.js";
import { hasModifier, isReference, isWithin, ownParameters, someNode } from "../syntax/nodes.js";
import { symbolOf } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { typeOfParameter } from "../syntax/untyped.js";
import { SELF } from "../tags/names.js";
import type { FunctionNode } from "../tags/request.js";
import type { Linker } from "./linker.js";
import { typeText } from "./type-text.js";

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

/** The type of the instance, which the derivatives of a method take as their first parameter. */
export function selfTypeOf(
  checker: ts.TypeChecker,
  declaration: FunctionNode,
): ts.Type | undefined {
  const { parent } = declaration;
  const hasSelf =
    ts.isMethodDeclaration(declaration) && !hasModifier(declaration, ts.ModifierFlags.Static);
  return hasSelf ? checker.getTypeAtLocation(parent) : undefined;
}

export function signatureOf(linker: Linker, declaration: FunctionNode, name: string): Signature {
  const { checker } = linker.source;
  const result = checker.getSignatureFromDeclaration(declaration)!.getReturnType();
  const parameters = ownParameters(declaration).map((parameter, k) => {
    const type = typeOfParameter(checker, parameter);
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
  const self = selfTypeOf(checker, declaration);
  const receiver = self && {
    name: SELF,
    type: typeText(linker, self),
    isOptional: false,
    isRest: false,
    default: undefined,
    at: spanOf(declaration.name!),
  };
  return {
    link: `\`${name}\``,
    parameters: receiver ? [receiver, ...parameters] : parameters,
    result: result.flags & ts.TypeFlags.Any ? undefined : typeText(linker, result),
  };
}
