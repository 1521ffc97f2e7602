// Generated functions that only arrange calls of others.
import type { Line, Unit } from "../../src/emit/line.js";
import { NameScope } from "../../src/emit/names.js";
import { propertyText, quote } from "../../src/ir/spelling.js";
import { declaration } from "./interface.js";
import type { Argument, Interface, Root } from "./interface.js";
import { independentOf, shadowedOf, writtenOf } from "./signatures.js";

export interface TangentWorker {
  readonly spelling: string;
  readonly lanes: number;
  readonly hasJournal: boolean;
}

/** The parts that every wrapper needs: its parameters, and names that do not clash with them. */
export class Wrapper {
  private readonly scope = new NameScope();
  private readonly locals = new Set<string>();
  private readonly names: Map<Argument, string>;
  private passNames: string[] | undefined;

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

  /** What the runtime needs to know of the arguments to run the function more than once. */
  get roles(): string[] {
    const { described } = this;
    const written = writtenOf(described);
    return [
      `args: ${this.record(shadowedOf(described))}`,
      `inputs: ${namesOf(independentOf(described))}`,
      `outputs: ${described.result === "none" ? namesOf(written) : '["return"]'}`,
      `written: ${namesOf(written)}`,
      `changing: ${this.changing}`,
    ];
  }

  /** All the memory outside the function that it writes to. */
  get changing(): string {
    const { args, globals } = this.described;
    const changes = ({ change }: Root): boolean => change !== "none";
    return `[${[...args.filter(changes).map((arg) => this.nameOf(arg)), ...globals.filter(changes).map((it) => it.spelling)].join(", ")}]`;
  }

  /** A tangent function in the form in which the runtime takes it. */
  pass({ spelling, lanes, hasJournal }: TangentWorker): string {
    const [ds, journal] = (this.passNames ??= [this.local("chunk"), this.local("journal")]);
    const records = Array.from({ length: lanes }, (_, k) => `${ds}[${k}]!`);
    return `{ width: ${lanes}, run: (${ds}${hasJournal ? `, ${journal}` : ""}) => ${this.call(spelling, ...records, ...(hasJournal ? [journal] : []))} }`;
  }

  unit(doc: Line[], ...texts: string[]): Unit {
    return { lines: [...doc, ...texts.map((text) => ({ text }))], locals: this.locals };
  }
}

export const field = (key: string, value: string): string =>
  key === value ? key : `${propertyText(key)}: ${value}`;
export const namesOf = (args: readonly Argument[]): string =>
  `[${args.map((arg) => quote(arg.name)).join(", ")}]`;
