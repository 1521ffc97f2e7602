// The tags on loops.
import { ts } from "ts-morph";
import type { Directive } from "../../ir/directed.js";
import { isFunctionWithBody, nameOf } from "../syntax/nodes.js";
import { FIXED_POINT_OPTIONS } from "../tags/check.js";
import { invalid, parseTag, positiveNumber, symbolNamed, tagOn } from "../tags/directives.js";
import type { Lowering } from "./lowering.js";
import type { Variable } from "./scopes.js";

export function checkpointOn(node: ts.Node): Directive | undefined {
  const tag = tagOn(node, "checkpoint");
  if (!tag) return undefined;
  const { words } = parseTag(tag, []);
  if (words.length > 1)
    invalid(
      words[1].at,
      "`@checkpoint` takes at most the number of snapshots",
      "Start a description with ` - `.",
    );
  return { kind: "checkpoint", snapshots: positiveNumber(words[0], true) };
}

export interface FixedPointTag {
  readonly label: string;
  readonly variables: readonly Variable[];
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

export function fixedPointOn(
  lowering: Lowering,
  node: ts.IterationStatement,
): FixedPointTag | undefined {
  const tag = tagOn(node, "fixedPoint");
  if (!tag) return undefined;
  const { checker, scopes } = lowering.unit;
  const { words, options } = parseTag(tag, FIXED_POINT_OPTIONS);
  if (words.length === 0)
    invalid(
      tag.at,
      "`@fixedPoint` names no variable",
      "List the variables in which the loop converges.",
    );
  if (ts.isForOfStatement(node) || ts.isForInStatement(node) || tagOn(node, "checkpoint"))
    invalid(
      tag.at,
      "`@fixedPoint` needs a `while`, `do` or counted `for` loop without `@checkpoint`",
      "Use one of those; such a loop records a single pass anyway.",
    );
  const variables = words.flatMap((word) => {
    const [root] = word.text.split(".");
    const self =
      root === "this"
        ? ts.findAncestor(node, (it) => isFunctionWithBody(it) && !ts.isArrowFunction(it))
        : undefined;
    if (self) return scopes.implicitOf("this", self) ?? [];
    const name = ts.getNameOfDeclaration(
      symbolNamed(checker, { ...word, text: root }, node).valueDeclaration,
    );
    return (name && scopes.variableAt(name)) ?? [];
  });
  const file = node.getSourceFile();
  const line = file.getLineAndCharacterOfPosition(node.getStart()).line + 1;
  const owner = ts.findAncestor(node, isFunctionWithBody);
  return {
    label: `the @fixedPoint loop${owner && nameOf(owner) ? ` in ${nameOf(owner)}` : ""} (${file.fileName.split("/").at(-1)}:${line})`,
    variables,
    tolerance: positiveNumber(options.get("tolerance"), false),
    maxIterations: positiveNumber(options.get("maxIterations"), true),
  };
}
