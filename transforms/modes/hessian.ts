// The modes of second derivatives, which are tangents of the gradient.
import { docComment } from "../../src/emit/line.js";
import type { Unit } from "../../src/emit/line.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { recordType } from "../interface/interface.js";
import { independentOf, shadowRecordType, wrtOf } from "../interface/signatures.js";
import { Wrapper } from "../interface/wrapper.js";
import type { Workers } from "./workers.js";

/** The type arguments of the runtime's second-order functions, and the type of a gradient. */
export function secondOrderTypes(workers: Workers): { typeArguments: string; grad: string } {
  const { described, resultType } = workers.gradient;
  const grad = recordType(independentOf(described));
  return {
    typeArguments: `<${shadowRecordType(described, resultType)}, ${workers.resultType}, ${grad}>`,
    grad,
  };
}

export function hvpUnit(workers: Workers, name: string): Unit {
  const { described, resultType } = workers;
  const { typeArguments, grad } = secondOrderTypes(workers);
  const wrapper = new Wrapper(described);
  const v = wrapper.local("v");
  return wrapper.unit(
    docComment(
      `The value of ${described.link}, its gradient with respect to ${wrtOf(described)}, and the product of its Hessian with \`${v}\`.`,
    ),
    `export function ${name}(${v}: ${grad}, ${wrapper.parameters}): { value: ${resultType}; grad: ${grad}; hvp: ${grad} } {`,
    `return ${runtimeValue("hvpOf")}${typeArguments}(${v}, { ${wrapper.roles.join(", ")} }, ${wrapper.pass(workers.gradientTangent())});`,
    "}",
  );
}

export function hessianUnit(workers: Workers, name: string): Unit {
  const { described, resultType } = workers;
  const { typeArguments, grad } = secondOrderTypes(workers);
  const wrapper = new Wrapper(described);
  return wrapper.unit(
    docComment(
      `The value of ${described.link}, its gradient, and its Hessian: a row and a column for each number of ${wrtOf(described)}.`,
    ),
    `export function ${name}(${wrapper.parameters}): { value: ${resultType}; grad: ${grad}; hessian: number[][] } {`,
    `return ${runtimeValue("hessianOf")}${typeArguments}({ ${wrapper.roles.join(", ")} }, ${wrapper.pass(workers.gradientTangent())});`,
    "}",
  );
}
