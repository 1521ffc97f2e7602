// Closures and statements that run as their source, with the variables around them passed in.
//
//   xs.forEach((x) => log(n, x))   →   xs.forEach(((n: number) => (x) => log(n, x))(n))
import { ts } from "ts-morph";
import { Refusal } from "../../../diagnostics.js";
import type { Diagnostic } from "../../../diagnostics.js";
import { VOID } from "../../../ir/ir.js";
import type { Code, Instruction, Operand } from "../../../ir/ir.js";
import { propertyText, quote } from "../../../ir/spelling.js";
import { isNothing, newShape, NUMBER, reachableShapes, typeOfShape } from "../../../ir/types.js";
import type { Slot } from "../../../ir/types.js";
import type { Linker } from "../../link/linker.js";
import { isHidden, typeText } from "../../link/type-text.js";
import type { Variable } from "../../lower/scopes.js";
import { EXIT, RESULT } from "../../lower/verbatim.js";
import type { VerbatimRegion, VerbatimOperation } from "../../lower/verbatim.js";
import { forEachNode, isAssigned, isFunctionWithBody, isReference } from "../../syntax/nodes.js";
import { nameOf, propertyKey, someNode, symbolOf } from "../../syntax/nodes.js";
import type { FunctionLike } from "../../syntax/nodes.js";
import type { Context } from "../state/context.js";
import { typeFromDeclaration } from "../state/declared.js";
import type { Site } from "../state/site.js";
import { causesIn, foreign } from "./foreign.js";
import type { Passage } from "./foreign.js";

/** A package's source would not pass the type checker, and its outer names cannot be imported. */
export function canBeReal({ linker, catalogue }: Context, code: Code): boolean {
  return (
    !catalogue.loadedFunctions.has(code) &&
    catalogue.regions.has(code) &&
    isTypeScript(linker, code.syntax)
  );
}

const isTypeScript = (linker: Linker, node: ts.Node): boolean =>
  linker.isUsersFile(node.getSourceFile()) && /\.[cm]?ts$/.test(node.getSourceFile().fileName);

export function makeRealClosure(
  site: Site,
  code: Code,
  captured: Operand[],
  because: readonly Diagnostic[] | undefined,
): Operand {
  const { context } = site;
  const region = context.catalogue.regions.get(code)!;
  const declared = (): string =>
    typeText(context.linker, context.checker.getTypeAtLocation(code.syntax));
  const shape = site.shape("real", {
    kind: "opaque",
    origin: "foreign",
    isCallable: true,
    declared,
  });
  if (because) causesIn(context).set(shape, because);
  const writer = new VerbatimWriter(site, region);
  const { node } = region;
  const isNamed = region.functions.some(({ fn }) => fn === node);
  const value = isNamed
    ? nameOf(node)!
    : ts.isMethodDeclaration(node)
      ? `{ ${writer.copy(node)} }[${quote(propertyKey(node.name)!)}]`
      : writer.copy(node);
  const passage = {
    label: "a closure that other code gets to see",
    because,
    type: typeOfShape(shape),
  };
  return writer.run(
    passage,
    isNamed ? `return ${value};` : `return ${writer.typed(node as FunctionLike, value)};`,
    captured,
    false,
  );
}

/** A statement gives a record: the variables that it assigns, how it ends and what it returns. */
export function runVerbatim(site: Site, args: Operand[]): Operand {
  const { context } = site;
  const { checker } = context;
  const { region, because } = site.instruction as Instruction & VerbatimOperation;
  if (site.loaded || !isTypeScript(context.linker, region.node)) throw new Refusal(because);
  const { node, outputs, jumps } = region;
  const writer = new VerbatimWriter(site, region);
  const passage = { label: "this code", because: [because] };
  if (ts.isExpression(node)) return writer.run(passage, `return ${writer.copy(node)};`, args, true);

  const owner = ts.findAncestor(node, isFunctionWithBody)!;
  const shape = site.once("outcome", () => {
    const slots = new Map<string, Slot>();
    const add = (key: string, type: ts.Type): unknown =>
      slots.set(key, { type: typeFromDeclaration(context, type, "foreign") });
    for (const variable of outputs) add(variable.name.text, writer.typeOf(variable));
    if (jumps.length > 0) slots.set(EXIT, { type: NUMBER });
    if (jumps.some(ts.isReturnStatement))
      add(RESULT, checker.getSignatureFromDeclaration(owner)!.getReturnType());
    return newShape({ kind: "record", slots });
  });
  const leave = (inner: ts.Node): string | undefined => {
    const exit = `${EXIT} = ${jumps.indexOf(inner as ts.Statement) + 1};`;
    if (!jumps.includes(inner as ts.Statement)) return undefined;
    const value = ts.isReturnStatement(inner) && inner.expression;
    return `{ ${value ? `${RESULT} = ${writer.copy(value)}; ` : ""}${exit} break $$verbatim; }`;
  };
  const locals = [
    jumps.length > 0 && `let ${EXIT}: number | undefined;`,
    shape.slots.has(RESULT) && `let ${RESULT}: unknown;`,
  ].filter(Boolean);
  const body = jumps.length > 0 ? `$$verbatim: { ${writer.copy(node, leave)} }` : writer.copy(node);
  const text = `${locals.join(" ")} ${body}\nreturn { ${[...shape.slots.keys()].map((key) => (key === EXIT ? `${key}: ${key} ?? 0` : key)).join(", ")} };`;
  return writer.run({ ...passage, type: typeOfShape(shape) }, text, args, true);
}

/** Outside its class, the copy of a method's code still uses the private members. */
function textWithHiddenMembers(linker: Linker, type: ts.Type): string {
  const hidden = type.getProperties().filter(isHidden);
  if (hidden.length === 0) return typeText(linker, type);
  const fields = hidden.map(
    (it) =>
      `${propertyText(it.name)}: ${typeText(linker, linker.source.checker.getTypeOfSymbol(it))}`,
  );
  return `Omit<${typeText(linker, type)}, never> & { ${fields.join("; ")} }`;
}

class VerbatimWriter {
  constructor(
    private readonly site: Site,
    private readonly region: VerbatimRegion,
  ) {
    const names = [...region.inputs, ...region.functions].map(({ name }) => name.text);
    const isPrivateName = (node: ts.Node): boolean =>
      ts.isPrivateIdentifier(node) || node.kind === ts.SyntaxKind.SuperKeyword;
    if (
      new Set(names).size < names.length ||
      this.roots.some((root) => someNode(root, isPrivateName))
    )
      site.refuse(
        "this code must run as it is, and cannot be taken out of its surroundings",
        "Move it into an exported function.",
      );
  }

  private get roots(): ts.Node[] {
    return [this.region.node, ...this.region.functions.map(({ fn }) => fn!)];
  }

  private mentionsOf(variable: Variable): ts.Node[] {
    const found: ts.Node[] = [];
    for (const root of this.roots)
      forEachNode(root, (node) => this.region.variableAt(node) === variable && found.push(node));
    return found;
  }

  /** The narrowed type where the variable stays as it is, and otherwise the declared one. */
  typeOf(variable: Variable): ts.Type {
    const { checker } = this.site.context;
    const mentions = this.mentionsOf(variable);
    const symbol = ts.isIdentifier(mentions[0]) ? symbolOf(checker, mentions[0]) : undefined;
    const types = mentions.map((node) => checker.getTypeAtLocation(node));
    const isStable = !mentions.some(isAssigned) && types.every((type) => type === types[0]);
    return symbol && !isStable ? checker.getTypeOfSymbol(symbol) : types[0];
  }

  copy(root: ts.Node, rewrite?: (node: ts.Node) => string | undefined): string {
    const { inputs, functions, variableAt } = this.region;
    const local = (node: ts.Node): string | undefined => {
      const variable = variableAt(node);
      if (!variable || !(inputs.includes(variable) || functions.includes(variable)))
        return undefined;
      if (variable.inCell && !variable.fn && ts.isIdentifier(node) && !isReference(node))
        this.site.refuse(
          "a `var` that a closure uses is declared in code that must run as it is",
          "Declare it with `let`.",
        );
      if (!isReference(node) && ts.isIdentifier(node)) return undefined;
      return variable.name.text + (variable.inCell && !variable.fn ? ".value" : "");
    };
    return this.site.context.linker.copyText(root, (node) => rewrite?.(node) ?? local(node));
  }

  /** Out of its place, a function no longer gets the types of its parameters from there. */
  typed(fn: FunctionLike, text: string): string {
    const { checker, linker } = this.site.context;
    if (fn.parameters.every((it) => it.type)) return text;
    return `(${text}) satisfies ${typeText(linker, checker.getTypeAtLocation(fn))}`;
  }

  /** `runsNow` is false for a closure, which whoever holds it may run at any later time. */
  run(
    passage: Pick<Passage, "label" | "because" | "type">,
    body: string,
    args: Operand[],
    runsNow: boolean,
  ): Operand {
    const { site, region } = this;
    const { linker } = site.context;
    const types = region.inputs.map((variable) => {
      const type = this.typeOf(variable);
      const text = type.flags & ts.TypeFlags.Any ? "any" : textWithHiddenMembers(linker, type);
      return variable.inCell ? `{ value: ${text} }` : text;
    });
    const isWritten = region.inputs.map((variable) =>
      this.mentionsOf(variable).some(
        (node) =>
          (variable.inCell && isAssigned(node)) || linker.effects.mayChangeAt(node, region.node),
      ),
    );
    const isSeenLater = args.map(
      ({ type }) =>
        !runsNow && [...reachableShapes(type)].some((shape) => shape.origin === "local"),
    );
    const callsUnknown = args.some(({ type }) =>
      [...reachableShapes(type)].some(
        (shape) => shape.kind === "opaque" || shape.kind === "function",
      ),
    );
    const readOnly = args.map((_, k) => !isWritten[k] && !isSeenLater[k]);
    const usesState = callsUnknown || this.roots.some((root) => linker.effects.usesState(root));
    const effect = (runsNow ? usesState : isWritten.includes(true))
      ? "unknown"
      : readOnly.includes(false)
        ? "mutates"
        : runsNow
          ? "observable"
          : "pure";
    const helpers = region.functions.map(({ name, fn }) =>
      ts.isFunctionDeclaration(fn!)
        ? this.copy(fn)
        : `const ${name.text} = ${this.typed(fn!, this.copy(fn!))};`,
    );
    const parameters = region.inputs.map(({ name }, k) => `${name.text}: ${types[k]}`);
    const opening = `((${parameters.join(", ")}) => {\n${[...helpers, body].join("\n")}\n})(`;
    const parts =
      args.length === 0 ? [`${opening})`] : [opening, ...args.slice(1).map(() => ", "), ")"];
    const given = args.map((arg) =>
      isNothing(arg.type) ? { ...VOID, spelling: "(undefined as never)" } : arg,
    );
    const expected = region.inputs.map(
      (variable, k) => (): string =>
        (this.typeOf(variable).getProperties().some(isHidden) ? "unknown as " : "") + types[k],
    );
    return foreign(
      site,
      { ...passage, parts, effect, readOnly, expected, untyped: true, casts: true },
      given,
    );
  }
}
