// The modes that take many first derivatives at once.
import { docComment } from "../../src/emit/line.js";
import type { Line, Unit } from "../../src/emit/line.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import type { Argument } from "../interface/interface.js";
import { listOf, shadowedOf, writtenOf, wrtOf } from "../interface/signatures.js";
import { Wrapper } from "../interface/wrapper.js";
import { layoutTests } from "./fixed-inputs.js";
import { smallJacobian } from "./small-jacobian.js";
import type { Workers } from "./workers.js";

/** Wider passes run out of registers. */
export const WIDTH = 4;

export function jacobianDoc({ described }: Workers, form = ""): Line[] {
  const rows =
    described.result === "none"
      ? listOf(writtenOf(described).map((arg) => arg.name))
      : "the result";
  return docComment(
    `The value of ${described.link} and its Jacobian${form}: a row for each number of ${rows}, a column for each number of ${wrtOf(described)}.`,
  );
}

export function sweepsField(workers: Workers, wrapper: Wrapper, hasJournal: boolean): string {
  const names = ["d", "next", ...(hasJournal ? ["noted"] : [])].map((it) => wrapper.local(it));
  return `sweeps: (${names.join(", ")}) => ${wrapper.call(workers.sweeps(hasJournal), ...names)}`;
}

export function jacobianUnit(workers: Workers, name: string): Unit | undefined {
  const { described, resultType, shadowRecord } = workers;
  const result = `{ value: ${resultType}; jacobian: number[][] }`;
  // Checks follow derivatives from their seeds, which are constants in the small form.
  const small = !workers.addChecks && smallJacobian(workers.prepared);
  const testsOf = (nameOf: (arg: Argument) => string): string[] =>
    shadowedOf(described).flatMap((arg) => layoutTests(nameOf(arg), arg.type));
  if (small && testsOf((arg) => arg.name).length === 0)
    return void workers.emit(small, "Jacobian", true, jacobianDoc(workers), result);

  const doc = jacobianDoc(workers, ", for arguments that are laid out as their types are");
  const direct = small && workers.emit(small, "DirectJacobian", false, doc, result);
  const wrapper = new Wrapper(described, ...(direct ? [direct] : []));
  const shortcut = direct
    ? [`if (${testsOf((arg) => wrapper.nameOf(arg)).join(" && ")}) return ${wrapper.call(direct)};`]
    : [];
  const fields = [
    ...wrapper.roles,
    ...(described.isRepeatable ? [`tangents: ${wrapper.pass(workers.tangents(WIDTH))}`] : []),
    sweepsField(workers, wrapper, false),
  ];
  return wrapper.unit(
    jacobianDoc(workers),
    `export function ${name}(${wrapper.parameters}): ${result} {`,
    ...shortcut,
    `return ${runtimeValue("jacobianOf")}<${shadowRecord}, ${resultType}>({ ${fields.join(", ")} });`,
    "}",
  );
}

export function tangentsUnit(workers: Workers, name: string): Unit {
  const { described, resultType, shadowRecord } = workers;
  const passes = [WIDTH, 2, 1].map((lanes) => workers.tangents(lanes));
  const wrapper = new Wrapper(described, passes[2].spelling);
  const ds = wrapper.local("ds");
  return wrapper.unit(
    docComment(
      `Runs ${described.link} and its derivatives along the direction in each record of \`${ds}\`, leaving the tangents there.`,
    ),
    `export function ${name}(${ds}: readonly ${shadowRecord}[], ${wrapper.parameters}): ${resultType} {`,
    `return ${runtimeValue("tangentsOf")}(${ds}, { ${wrapper.roles.join(", ")} }, [${passes.map((pass) => wrapper.pass(pass)).join(", ")}]);`,
    "}",
  );
}
