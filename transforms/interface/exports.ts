// The exported functions: their signatures and documentation, and those that only wrap another.
import type { Header } from "../../src/emit/function.js";
import { docComment } from "../../src/emit/line.js";
import type { Line, Unit } from "../../src/emit/line.js";
import { NameScope } from "../../src/emit/names.js";
import { shadowType } from "../../src/emit/types.js";
import { memberText, propertyText, quote } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { declaration, recordType } from "./interface.js";
import type { Argument, Interface } from "./interface.js";

const listOf = (names: string[]): string =>
  names
    .map((name) => `\`${name}\``)
    .join(", ")
    .replace(/, (?=[^,]*$)/, " and ");
const independentOf = ({ args }: Interface): Argument[] => args.filter((arg) => arg.isIndependent);
const shadowedOf = ({ args }: Interface): Argument[] => args.filter((arg) => arg.hasShadow);
const writtenOf = (described: Interface): Argument[] =>
  shadowedOf(described).filter((arg) => arg.change !== "none");
const membersOf = (args: Argument[]): string =>
  listOf(args.map((arg) => `d${memberText(arg.name)}`));
const wrtOf = (described: Interface): string =>
  listOf(independentOf(described).map((arg) => arg.name));

export function shadowRecordType(described: Interface, resultType: string): string {
  const returned = {
    number: "return: number",
    object: `return: ${shadowType(resultType)}`,
    none: "return?: unknown",
  };
  return recordType(shadowedOf(described), returned[described.result]);
}

export function entryHeader(
  described: Interface,
  resultType: string,
  ...leading: string[]
): Header {
  const types = [shadowRecordType(described, resultType), ...leading];
  const own = described.args.map((arg) => (name: string) => declaration(arg, name));
  return {
    parameters: [...types.map((type) => (name: string) => `${name}: ${type}`), ...own],
    result: resultType,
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

/** The parts that every wrapper needs: its parameters, and names that do not clash with them. */
export class Wrapper {
  private readonly scope = new NameScope();
  private readonly locals = new Set<string>();
  private readonly names: Map<Argument, string>;

  constructor(
    private readonly described: Interface,
    ...called: string[]
  ) {
    for (const name of called) this.scope.reserve(name);
    this.names = new Map(described.args.map((arg) => [arg, this.local(arg.name)]));
  }

  local(preferred: string): string {
    const name = this.scope.claim(preferred);
    this.locals.add(name);
    return name;
  }

  nameOf(arg: Argument): string {
    return this.names.get(arg)!;
  }

  get parameters(): string {
    return this.described.args.map((arg) => declaration(arg, this.nameOf(arg))).join(", ");
  }

  call(callee: string, ...leading: string[]): string {
    return `${callee}(${[...leading, ...this.described.args.map((arg) => (arg.isRest ? "..." : "") + this.nameOf(arg))].join(", ")})`;
  }

  record(args: readonly Argument[]): string {
    return `{ ${args.map((arg) => field(arg.name, this.nameOf(arg))).join(", ")} }`;
  }

  unit(doc: Line[], ...texts: string[]): Unit {
    return { lines: [...doc, ...texts.map((text) => ({ text }))], locals: this.locals };
  }
}

const field = (key: string, value: string): string =>
  key === value ? key : `${propertyText(key)}: ${value}`;
const namesOf = (args: readonly Argument[]): string =>
  `[${args.map((arg) => quote(arg.name)).join(", ")}]`;

export function gradUnit(
  described: Interface,
  resultType: string,
  name: string,
  adjoint: string,
): Unit {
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

/** `worker` is the tangent or, for a function that must run only once, the repeated adjoint. */
export function jacobianUnit(
  described: Interface,
  resultType: string,
  name: string,
  worker: string,
): Unit {
  const wrapper = new Wrapper(described, worker);
  const [d, next] = [wrapper.local("d"), wrapper.local("next")];
  const written = writtenOf(described);
  const outputs = described.result === "none" ? namesOf(written) : '["return"]';
  const roles = `{ inputs: ${namesOf(independentOf(described))}, outputs: ${outputs}, written: ${namesOf(written)} }`;
  const changing = [
    ...described.args.filter((arg) => arg.change !== "none").map((arg) => wrapper.nameOf(arg)),
    ...described.globals.filter((it) => it.change !== "none").map((it) => it.spelling),
  ];
  const typed = `${d}: ${shadowRecordType(described, resultType)}`;
  const call = described.isRepeatable
    ? `${runtimeValue("jacobianByColumns")}(${wrapper.record(shadowedOf(described))}, ${roles}, [${changing.join(", ")}], (${typed}) => ${wrapper.call(worker, d)})`
    : `${runtimeValue("jacobianByRows")}(${wrapper.record(shadowedOf(described))}, ${roles}, (${typed}, ${next}) => ${wrapper.call(worker, d, next)})`;
  const rows = described.result === "none" ? listOf(written.map((arg) => arg.name)) : "the result";
  return wrapper.unit(
    docComment(
      `The value of ${described.link} and its Jacobian: a row for each number of ${rows}, a column for each number of ${wrtOf(described)}.`,
    ),
    `export function ${name}(${wrapper.parameters}): { value: ${resultType}; jacobian: number[][] } {`,
    `return ${call};`,
    "}",
  );
}
