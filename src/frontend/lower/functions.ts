// Lowers a function to a code list without types. Specialisation gives it types for each call.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import type { Diagnostic } from "../../diagnostics.js";
import { constant, newValue, VOID } from "../../ir/ir.js";
import type { Code, Operand, Value } from "../../ir/ir.js";
import { NOTHING } from "../../ir/types.js";
import { baseClauseOf, hasModifier, isFunctionWithBody, nameOf } from "../syntax/nodes.js";
import { ownParameters } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import { assign, staticKey, withFallback } from "./assignments.js";
import { getProperty, lowerExpression } from "./expressions.js";
import { CapturedEarly, Lowering } from "./lowering.js";
import type { Unit } from "./lowering.js";
import { Scopes } from "./scopes.js";
import { lowerReturn, lowerStatement } from "./statements.js";
import { regionOf } from "./verbatim.js";
import type { VerbatimRegion } from "./verbatim.js";

export interface Lowered {
  readonly code: Code;
  /** Where there are any, `code` is incomplete and the function can only be called opaquely. */
  readonly refusals: readonly Diagnostic[];
  /** The function itself, and each closure in it. */
  readonly nested: readonly {
    code: Code;
    refusals: readonly Diagnostic[];
    region: VerbatimRegion;
  }[];
}

/** `root` is a function, or a field, a declaration or an expression to treat as one. */
export function lower(checker: ts.TypeChecker, root: ts.Node): Lowered {
  const scopes = new Scopes(checker, root);
  for (;;) {
    const codes = new Map<ts.Node, Lowered["nested"][number]>();
    const codeOf = (node: ts.Node): Code => {
      if (!codes.has(node)) {
        const code = declare(scopes, node);
        const unit: Unit = { checker, scopes, refusals: [], codeOf };
        codes.set(node, {
          code,
          refusals: unit.refusals,
          region: regionOf(scopes, node, scopes.capturesOf(node)),
        });
        define(new Lowering(unit, node), code);
      }
      return codes.get(node)!.code;
    };
    try {
      return {
        code: codeOf(root),
        refusals: codes.get(root)!.refusals,
        nested: [...codes.values()],
      };
    } catch (error) {
      if (!(error instanceof CapturedEarly)) throw error;
      error.variable.inCell = true;
    }
  }
}

function declare(scopes: Scopes, syntax: ts.Node): Code {
  const named = (text: string | undefined): Value =>
    newValue(NOTHING, text === undefined ? undefined : { text });
  const captures = scopes.capturesOf(syntax).map((variable) => variable.name.text);
  const parameters = isFunctionWithBody(syntax) ? ownParameters(syntax) : [];
  const takesAll = scopes.implicitOf("arguments", syntax) !== undefined;
  const own = takesAll
    ? ["args"]
    : parameters.map(({ name }) => (ts.isIdentifier(name) ? name.text : undefined));
  const name = ts.isConstructorDeclaration(syntax)
    ? `new${nameOf(syntax.parent) ?? ""}`
    : nameOf(syntax);
  return {
    name: name ?? "callback",
    anonymous: name === undefined,
    params: [...captures, "self", ...own].map(named),
    block: { body: [], yields: [] },
    syntax,
    captures,
    hasRest: takesAll || parameters.at(-1)?.dotDotDotToken !== undefined,
  };
}

function define(lowering: Lowering, code: Code): void {
  const { syntax } = code;
  const { scopes } = lowering.unit;
  const captured = scopes.capturesOf(syntax);
  const [self, ...own] = code.params.slice(captured.length);
  code.block = lowering.attempt(syntax, () => {
    captured.forEach((variable, k) => lowering.bind(variable, code.params[k]));
    const selfVariable = scopes.implicitOf("this", syntax);
    if (selfVariable) lowering.bind(selfVariable, self);
    if (isFunctionWithBody(syntax)) lowerBody(lowering, syntax, self, own);
    else if (ts.isVariableDeclaration(syntax)) lowerDeclaration(lowering, syntax);
    else
      lowerResult(
        lowering,
        ts.isPropertyDeclaration(syntax) ? syntax.initializer! : (syntax as ts.Expression),
      );
    return [lowering.peek(lowering.result)!];
  }).block;
}

/** Its variables are outside, so this is an assignment to them. */
function lowerDeclaration(lowering: Lowering, node: ts.VariableDeclaration): void {
  lowering.inStatement(node, () => {
    assign(lowering, node.name, () => lowerExpression(lowering, node.initializer!));
    lowerReturn(lowering, VOID);
  });
}

function lowerResult(lowering: Lowering, node: ts.Expression): void {
  lowering.inStatement(node, () => lowerReturn(lowering, lowerExpression(lowering, node)));
}

function lowerBody(lowering: Lowering, node: FunctionLike, self: Operand, own: Value[]): void {
  if (node.asteriskToken || hasModifier(node, ts.ModifierFlags.Async))
    return lowering.inStatement(node, () => refuseSuspension(node));
  lowering.enterScope(node);
  const all = lowering.unit.scopes.implicitOf("arguments", node);
  if (all) lowering.bind(all, own[0]);
  ownParameters(node).forEach((parameter, k) =>
    lowering.inStatement(parameter, () => {
      let given: Operand = own[k];
      if (all && parameter.dotDotDotToken)
        given = lowering.value(parameter, { op: "helper", name: "restFrom", syntax: parameter }, [
          own[0],
          constant(k),
        ]);
      else if (all) given = getProperty(lowering, parameter, own[0], constant(k));
      assign(lowering, parameter.name, () => withFallback(lowering, given, parameter.initializer));
    }),
  );
  if (ts.isConstructorDeclaration(node) && !baseClauseOf(node.parent))
    lowering.inStatement(node, () => initialiseFields(lowering, node, self));
  const body = node.body!;
  if (!ts.isBlock(body)) return lowerResult(lowering, body);
  const steps = [
    (): void => lowerStatement(lowering, body),
    (): void => lowerReturn(lowering, VOID),
  ];
  lowering.inStatement(body, () => lowering.sequence(body, steps));
}

function refuseSuspension(node: FunctionLike): never {
  const at = spanOf(node.name ?? node);
  if (node.asteriskToken)
    refuse(
      at,
      "a generator cannot be differentiated",
      "Return an array instead, or tag it `@passive` if no derivative should flow through it.",
    );
  refuse(
    at,
    "an `async` function cannot be differentiated",
    "Await the data first and pass it to a plain function, or tag this one `@passive` if no derivative should flow through it.",
  );
}

export function initialiseFields(
  lowering: Lowering,
  constructor: ts.ConstructorDeclaration,
  self: Operand,
): void {
  for (const parameter of constructor.parameters) {
    if (!ts.isParameterPropertyDeclaration(parameter, constructor)) continue;
    const value = lowerExpression(lowering, parameter.name);
    lowering
      .at(parameter)
      .add({ op: "put", syntax: parameter }, [self, constant(staticKey(parameter.name)), value]);
  }
  lowering.at(constructor).add({ op: "initialise", syntax: constructor.parent }, [self]);
}
