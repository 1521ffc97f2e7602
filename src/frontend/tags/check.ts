// Checks the directing tags of all the user's files, so that none is wrong or ignored in silence.
import { ts } from "ts-morph";
import { Refusal } from "../../diagnostics.js";
import type { Diagnostic } from "../../diagnostics.js";
import { isFunctionWithBody, nameOf, resolveAlias } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { tagsOf } from "./comments.js";
import type { Tag, Word } from "./comments.js";
import { invalid, namedFunction, parseTag, positiveNumber, signatureNamed } from "./directives.js";
import { subjectOf } from "./directives.js";
import { REQUEST_TAGS } from "./names.js";

export type RuleKind = "partialsOf" | "tangentOf" | "adjointOf";

/** The hand-written derivatives of one function. */
export interface Rules {
  readonly name: string;
  /** The function, as a tag on `scope` names it. */
  readonly word: Word;
  readonly scope: ts.Node;
  readonly symbol: ts.Symbol;
  readonly signature: ts.Signature;
  readonly by: Partial<Record<RuleKind, FunctionLike>>;
}

export interface Directives {
  readonly rules: readonly Rules[];
  readonly diagnostics: readonly Diagnostic[];
}

export const IMPLICIT_OPTIONS = ["solver", "tolerance"];
export const FIXED_POINT_OPTIONS = ["tolerance", "maxIterations"];

export function checkDirectives(
  checker: ts.TypeChecker,
  files: readonly ts.SourceFile[],
): Directives {
  const rules = new Map<ts.Symbol, Rules>();
  const diagnostics: Diagnostic[] = [];
  for (const tag of files.flatMap((file) => tagsOf(file).tags))
    try {
      checkTag(checker, tag, rules);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      diagnostics.push(error.diagnostic);
    }
  return { rules: [...rules.values()], diagnostics };
}

function checkTag(checker: ts.TypeChecker, tag: Tag, rules: Map<ts.Symbol, Rules>): void {
  if (REQUEST_TAGS.includes(tag.name)) return;
  const subject = subjectOf(tag);
  const isLoop = subject !== undefined && ts.isIterationStatement(subject, false);
  const place =
    tag.name === "checkpoint"
      ? "a loop or a function"
      : tag.name === "fixedPoint"
        ? "a loop"
        : "a function";
  if (!subject || !place.includes(isLoop ? "loop" : "function"))
    invalid(
      tag.at,
      `\`@${tag.name}\` would be ignored here: it is not on ${place}`,
      `Put it directly above ${place}.`,
    );
  if (isLoop || tag.name === "checkpoint" || tag.name === "passive") return;
  if (tag.name === "implicit") return checkImplicit(checker, tag, subject);

  const word = namedFunction(tag, parseTag(tag, []));
  const { symbol, signature } = signatureNamed(checker, word, subject);
  if (!isFunctionWithBody(subject) || ts.findAncestor(subject.parent, ts.isFunctionLike))
    invalid(
      tag.at,
      "a rule must be a top-level function with a body",
      "Move it to the top level of the file.",
    );
  const kind = tag.name as RuleKind;
  const target = resolveAlias(checker, symbol);
  const found = rules.get(target) ?? {
    name: word.text,
    word,
    scope: subject,
    symbol,
    signature,
    by: {},
  };
  if (
    found.by[kind] ??
    (kind === "partialsOf" ? Object.keys(found.by).length > 0 : found.by.partialsOf)
  )
    invalid(
      tag.at,
      `\`${word.text}\` already has a rule for this`,
      "Keep either one `@partialsOf`, or one `@tangentOf` and one `@adjointOf`.",
    );
  const own = checker.getSignatureFromDeclaration(subject)!;
  const problem =
    kind === "partialsOf"
      ? partialsProblem(checker, own, signature)
      : shadowRuleProblem(checker, own, signature);
  if (problem)
    invalid(
      tag.at,
      `\`${nameOf(subject)}\` does not fit \`${word.text}\`: ${problem}`,
      expectedForm(kind, word.text, signature),
    );
  found.by[kind] = subject;
  rules.set(target, found);
}

function expectedForm(kind: RuleKind, name: string, { parameters }: ts.Signature): string {
  const names = parameters.map((parameter) => parameter.name).join(", ");
  if (kind === "partialsOf") return `Take (${names}) and return one partial derivative for each.`;
  return `Take (d, ${names}), where \`d\` has a shadow for each parameter to differentiate and for \`return\`, and return what \`${name}\` returns.`;
}

const isNumber = (type: ts.Type): boolean =>
  (type.flags & (ts.TypeFlags.NumberLike | ts.TypeFlags.Any)) !== 0;
const isOpen = (type: ts.Type): boolean => (type.flags & ts.TypeFlags.Instantiable) !== 0;

/** Whether `own`'s parameters, after `skipped` leading ones, accept those of `other`. */
function parameterProblem(
  checker: ts.TypeChecker,
  own: ts.Signature,
  skipped: number,
  other: ts.Signature,
  mayOmit = false,
): string | undefined {
  const [given, expected] = [own.parameters.length, other.parameters.length + skipped];
  if (given > expected || (given < expected && !(mayOmit && given >= skipped)))
    return `it takes ${given} parameter${given === 1 ? "" : "s"}, not ${expected}`;
  for (const [k, parameter] of own.parameters.slice(skipped).entries()) {
    const [offered, taken] = [other.parameters[k], parameter].map((it) =>
      checker.getNonNullableType(checker.getTypeOfSymbol(it)),
    );
    if (!own.typeParameters && !isOpen(offered) && !checker.isTypeAssignableTo(offered, taken))
      return `its parameter \`${parameter.name}\` does not accept \`${checker.typeToString(offered)}\``;
  }
  return undefined;
}

function partialsProblem(
  checker: ts.TypeChecker,
  own: ts.Signature,
  target: ts.Signature,
): string | undefined {
  if (!isNumber(target.getReturnType())) return "that function does not return a number";
  const result = own.getReturnType();
  const count = target.parameters.length;
  const items = result.getNumberIndexType();
  const length = checker.isTupleType(result)
    ? checker.getTypeArguments(result as ts.TypeReference).length
    : count;
  const fits = items
    ? isNumber(items) && length === count
    : isNumber(result) && (count === 1 || result.flags & ts.TypeFlags.Any);
  return (
    parameterProblem(checker, own, 0, target) ??
    (fits
      ? undefined
      : `it returns \`${checker.typeToString(result)}\`, not ${count} number${count === 1 ? "" : "s"}`)
  );
}

/** For each parameter of the function, its key in the rule's `d`, if it has one. */
export function shadowKeys(
  checker: ts.TypeChecker,
  rule: ts.Signature,
  target: ts.Signature,
): (string | undefined)[] {
  const record = checker.getTypeOfSymbol(rule.parameters[0]);
  return target.parameters.map((parameter, k) =>
    [rule.parameters[k + 1].name, parameter.name].find((name) => record.getProperty(name)),
  );
}

function shadowRuleProblem(
  checker: ts.TypeChecker,
  own: ts.Signature,
  target: ts.Signature,
): string | undefined {
  const problem = parameterProblem(checker, own, 1, target);
  if (problem) return problem;
  const record = checker.getTypeOfSymbol(own.parameters[0]);
  const keys = shadowKeys(checker, own, target);
  const result = target.getReturnType();
  const stray = record
    .getProperties()
    .find(({ name }) => name !== "return" && !keys.includes(name));
  if (stray) return `its first parameter has the key \`${stray.name}\`, which is no parameter`;
  if (!keys.some(Boolean)) return "its first parameter is no record of shadows";
  const returns = !(result.flags & ts.TypeFlags.VoidLike);
  if (returns && !record.getProperty("return")) return "its first parameter has no key `return`";
  const pairs = keys.flatMap((key, k) =>
    key ? [[key, checker.getTypeOfSymbol(target.parameters[k])] as const] : [],
  );
  for (const [key, type] of [...pairs, ...(returns ? [["return", result] as const] : [])]) {
    const [shadow, value] = [checker.getTypeOfSymbol(record.getProperty(key)!), type].map((it) =>
      checker.getNonNullableType(it),
    );
    if (
      isNumber(shadow) !== isNumber(value) ||
      !shadow.getNumberIndexType() !== !value.getNumberIndexType()
    )
      return `\`${checker.typeToString(shadow)}\` is not the shadow of \`${key}\``;
  }
  const fits =
    !returns || own.typeParameters || checker.isTypeAssignableTo(own.getReturnType(), result);
  return fits ? undefined : `it does not return \`${checker.typeToString(result)}\``;
}

function checkImplicit(checker: ts.TypeChecker, tag: Tag, solve: ts.SignatureDeclaration): void {
  const parsed = parseTag(tag, IMPLICIT_OPTIONS);
  positiveNumber(parsed.options.get("tolerance"), false);
  const own = checker.getSignatureFromDeclaration(solve)!;
  const word = namedFunction(tag, parsed);
  const { signature } = signatureNamed(checker, word, solve);
  const names = own.parameters.map((parameter) => `, ${parameter.name}`).join("");
  const [unknown] = signature.parameters;
  const isScalar = [
    own.getReturnType(),
    signature.getReturnType(),
    unknown && checker.getTypeOfSymbol(unknown),
  ].map((type) => type && isNumber(type));
  const problem =
    parameterProblem(checker, signature, 1, own, true) ??
    (signature.getReturnType().flags & ts.TypeFlags.VoidLike ? "it returns nothing" : undefined) ??
    (isScalar[0] !== isScalar[2] ? "its first parameter is not the solution" : undefined);
  if (problem)
    invalid(
      word.at,
      `\`${word.text}\` is no residual of \`${nameOf(solve)}\`: ${problem}`,
      `Take (x${names}) and return as many numbers as \`x\` has.`,
    );
  const solver = parsed.options.get("solver");
  const mismatch =
    solver &&
    parameterProblem(checker, signatureNamed(checker, solver, solve).signature, 3, own, true);
  if (mismatch)
    invalid(
      solver.at,
      `\`${solver.text}\` is no linear solver for \`${nameOf(solve)}\`: ${mismatch}`,
      `Take (rhs: number[], transposed: boolean, x${names}) and return the solution.`,
    );
}
