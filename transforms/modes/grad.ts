import { docComment } from "../../src/emit/line.js";
import type { Unit } from "../../src/emit/line.js";
import { memberText } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { recordType } from "../interface/interface.js";
import { independentOf, shadowedOf, writtenOf, wrtOf } from "../interface/signatures.js";
import { field, namesOf, Wrapper } from "../interface/wrapper.js";
import type { Workers } from "./workers.js";

export function gradUnit(workers: Workers, name: string): Unit {
  const { described, resultType } = workers;
  const adjoint = workers.adjoint();
  const wrapper = new Wrapper(described, adjoint);
  const [d, value] = [wrapper.local("d"), wrapper.local("value")];
  const shadowed = shadowedOf(described);
  const written = writtenOf(described);
  const objects = shadowed.filter((arg) => !arg.isNumber);
  const zeros = shadowed
    .filter((arg) => arg.isNumber || written.length === 0)
    .map((arg) =>
      field(arg.name, arg.isNumber ? "0" : `${runtimeValue("zerosLike")}(${wrapper.nameOf(arg)})`),
    );
  if (written.length > 0)
    zeros.unshift(
      `...${runtimeValue("shadowsOf")}(${wrapper.record(objects)}, ${namesOf(written)})`,
    );
  const independent = independentOf(described);
  return wrapper.unit(
    docComment(
      `The value of ${described.link} and its gradient with respect to ${wrtOf(described)}.`,
    ),
    `export function ${name}(${wrapper.parameters}): { value: ${resultType}; grad: ${recordType(independent)} } {`,
    `const ${d} = { ${zeros.join(", ")}, return: 1 };`,
    `const ${value} = ${wrapper.call(adjoint, d)};`,
    `return { ${field("value", value)}, grad: { ${independent.map((arg) => field(arg.name, d + memberText(arg.name))).join(", ")} } };`,
    "}",
  );
}
