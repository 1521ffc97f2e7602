// The signatures and documentation of the generated functions.
import type { Header } from "../../src/emit/function.js";
import { docComment } from "../../src/emit/line.js";
import type { Line } from "../../src/emit/line.js";
import { shadowType } from "../../src/emit/types.js";
import { memberText } from "../../src/ir/spelling.js";
import { declaration, recordType } from "./interface.js";
import type { Argument, Interface } from "./interface.js";

export const listOf = (names: string[]): string =>
  names
    .map((name) => `\`${name}\``)
    .join(", ")
    .replace(/, (?=[^,]*$)/, " and ");
export const independentOf = ({ args }: Interface): Argument[] =>
  args.filter((arg) => arg.isIndependent);
export const shadowedOf = ({ args }: Interface): Argument[] => args.filter((arg) => arg.hasShadow);
export const writtenOf = (described: Interface): Argument[] =>
  shadowedOf(described).filter((arg) => arg.change !== "none");
const membersOf = (args: Argument[]): string =>
  listOf(args.map((arg) => `d${memberText(arg.name)}`));
export const wrtOf = (described: Interface): string =>
  listOf(independentOf(described).map((arg) => arg.name));

export function shadowRecordType(described: Interface, resultType: string): string {
  const returned = {
    number: "return: number",
    object: `return: ${shadowType(resultType)}`,
    none: "return?: unknown",
  };
  return recordType(shadowedOf(described), returned[described.result]);
}

/** `leading` are the types of the parameters before the function's own. */
export function entryHeader(described: Interface, result: string, ...leading: string[]): Header {
  const own = described.args.map((arg) => (name: string) => declaration(arg, name));
  return {
    parameters: [...leading.map((type) => (name: string) => `${name}: ${type}`), ...own],
    result,
  };
}

export function tangentDoc(described: Interface): Line[] {
  const written = writtenOf(described);
  return docComment(
    `Runs ${described.link} and its derivative along the direction in ${membersOf(independentOf(described))}.`,
    ...(described.result === "none" ? [] : ["The tangent of the result is left in `d.return`."]),
    ...(written.length === 0
      ? []
      : [`The tangents of what it writes are left in ${membersOf(written)}.`]),
  );
}

export function adjointDoc(described: Interface): Line[] {
  const written = writtenOf(described);
  const read = independentOf(described).filter((arg) => !written.includes(arg));
  return docComment(
    `Runs ${described.link} and carries weights back from its outputs to its inputs.`,
    ...(described.result === "none" ? [] : ["The weight of the result is taken from `d.return`."]),
    ...(read.length === 0 ? [] : [`The gradient is added to ${membersOf(read)}.`]),
    ...(written.length === 0
      ? []
      : [
          `In ${membersOf(written)}, weights of the final contents are replaced by those of the initial ones.`,
        ]),
  );
}
