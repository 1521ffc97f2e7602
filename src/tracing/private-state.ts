// The private variables of the user's files that a copy could get wrong. Comparing outputs would miss
// that wherever such a number multiplies 0, so they are refused beforehand.
import { ts } from "ts-morph";
import { refuse } from "../diagnostics.js";
import type { Resolver } from "../frontend/resolve/resolver.js";
import { runsLater } from "../frontend/syntax/bindings.js";
import {
  declaredFunction,
  isAccess,
  isAssigned,
  isAssignment,
  isStep,
  isWrapper,
} from "../frontend/syntax/nodes.js";
import { spanOf } from "../frontend/syntax/spans.js";
import { topStatement } from "./own-files.js";
import { changeAt, holdsState, onlyDeclares } from "./set-up.js";
import type { Slice } from "./slice.js";

const runsInCalls = (node: ts.Node): boolean => onlyDeclares(topStatement(node)!);

/** Whether `use` is the variable in `n++` or `n += 1`. */
const updates = ({ parent }: ts.Identifier): boolean =>
  isStep(parent) ||
  (isAssignment(parent) && parent.operatorToken.kind !== ts.SyntaxKind.EqualsToken);

/** Whether the object at `use` may end up in a variable that other code uses later. */
function isKeptForOthers(resolver: Resolver, slice: Slice, use: ts.Identifier): boolean {
  const { files, symbols } = slice;
  const statement = topStatement(use)!;
  if (!ts.isVariableStatement(statement) || runsInCalls(use)) return false;
  const isUsedByOthers = ({ name }: ts.VariableDeclaration): boolean => {
    const holder = ts.isIdentifier(name) && files.symbolAt(name);
    if (!holder || symbols.has(holder)) return false;
    return resolver.isImportable(holder) || files.usesOf(holder).some(runsInCalls);
  };
  return statement.declarationList.declarations.some(isUsedByOthers) && !!changeAt(files, use);
}

/** Whether a statement that is there only as set-up leaves other code a way to change it later. */
function isLeftOpen({ files, symbols, declarations }: Slice, use: ts.Identifier): boolean {
  const { parent } = use;
  if (isAssignment(parent) && parent.right === use && !runsInCalls(use)) {
    let root: ts.Node = parent.left;
    while (isAccess(root) || isWrapper(root)) root = root.expression;
    const target = ts.isIdentifier(root) && files.symbolAt(root);
    return !(target && symbols.has(target)) && changeAt(files, use) !== undefined;
  }
  const isNeeded = ts.findAncestor(use, (it) => declarations.has(it)) !== undefined;
  return !isNeeded && runsLater(use, use.getSourceFile()) && changeAt(files, use) === "write";
}

function objectionTo(
  resolver: Resolver,
  slice: Slice,
  symbol: ts.Symbol,
): [ts.Node, string] | undefined {
  const { files, statements } = slice;
  const uses = files.usesOf(symbol);
  const outsider = uses.find((use) => {
    if (isKeptForOthers(resolver, slice, use) || isLeftOpen(slice, use)) return true;
    const change = !statements.has(topStatement(use)!) && changeAt(files, use);
    return change === "escapes" ? runsInCalls(use) : change;
  });
  if (outsider) return [outsider, "this code may change it, or let others do so"];
  const assignments = uses.filter((use) => isAssigned(use) && runsInCalls(use));
  if (assignments.length > 0 && assignments.every(updates))
    return [assignments[0], "it keeps what it holds from call to call"];
  const declaration = symbol.valueDeclaration;
  if (!declaration || !ts.isVariableDeclaration(declaration) || declaredFunction(declaration))
    return undefined;
  const { isObservable, isOpen, reached } = files.effects.summaryOf(declaration);
  // A package may mention a clock on a path that it never takes.
  const isOwn = !isOpen && [...reached].every((it) => files.has(it.getSourceFile()));
  return isObservable && isOwn
    ? [declaration.name, "its initialiser may give another value when it runs again"]
    : undefined;
}

/** What a closure has captured is private, even where the closure is exported. */
function objectionToClosure(
  { files, statements }: Slice,
  symbol: ts.Symbol,
): [ts.Node, string] | undefined {
  const caller = files
    .usesOf(symbol)
    .find((use) => !statements.has(topStatement(use)!) && runsLater(use, use.getSourceFile()));
  return caller && holdsState(files, symbol)
    ? [caller, "this code may change the variables of its closures"]
    : undefined;
}

export function checkPrivateState(resolver: Resolver, slice: Slice): void {
  for (const symbol of slice.symbols) {
    const [node, reason] =
      objectionToClosure(slice, symbol) ??
      (resolver.isImportable(symbol) ? undefined : objectionTo(resolver, slice, symbol)) ??
      [];
    if (node)
      refuse(
        spanOf(node),
        `\`${symbol.name}\` is private state of the differentiated function, and ${reason}`,
        "Export it, or pass it as an argument.",
      );
  }
}
