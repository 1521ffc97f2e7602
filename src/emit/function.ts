// Writes one function of the code list as TypeScript.
import type { Constant, Fn, Name, Operand, Value } from "../ir/ir.js";
import { literalText } from "../ir/spelling.js";
import { replaceTokens } from "../ir/symbols.js";
import { walk } from "../ir/walk.js";
import { withoutDeadStores } from "./dead-stores.js";
import { Speller } from "./expressions.js";
import type { Setting } from "./expressions.js";
import { wordsIn } from "./line.js";
import type { Unit } from "./line.js";
import { NameScope } from "./names.js";
import { Plan } from "./plan.js";
import { StatementWriter } from "./statements.js";
import { TapeWriter } from "./tape.js";
import { Variables } from "./variables.js";

/** A signature in the user's own types. */
export interface Header {
  readonly parameters: readonly ((name: string) => string)[];
  readonly result: string | undefined;
}

/** `opening` is what stands before the parameter list. */
export function emitFunction(
  fn: Fn,
  opening: string,
  setting: Setting,
  entryPath: string,
  header?: Header,
): Unit {
  const plan = new Plan(fn);
  const typeOf = (value: Operand): string => setting.types.print(value.type);
  const keepsItsType = (value: Value): boolean => {
    const declared = header?.parameters[fn.params.indexOf(value)]?.("");
    return declared !== undefined && declared !== `: ${typeOf(value)}`;
  };
  const variables = new Variables(
    fn,
    plan,
    (a, b) => typeOf(a) === typeOf(b) && !keepsItsType(a) && !keepsItsType(b),
  );

  const scope = new NameScope();
  const claim = (preferred: string, isAllowed?: (name: string) => boolean): string => {
    const name = scope.claim(preferred, isAllowed);
    variables.locals.add(name);
    return name;
  };
  for (const word of globalsUsedBy(fn)) scope.reserve(word);
  const constants = namedConstants(fn);
  const constantNames = new Map<string, string>();
  const speller = new Speller(setting, plan, (operand) =>
    operand.kind === "value" ? variables.of(operand).text : operand.name && spellConstant(operand),
  );
  const spelled = new Set<string>();
  const spellConstant = (operand: Constant): string => (
    spelled.add(keyOfConstant(operand)),
    constantNames.get(keyOfConstant(operand))!
  );
  const tape = new TapeWriter(fn, speller);
  variables.name(scope, () => {
    for (const [key, { name }] of constants) constantNames.set(key, claim(name.text));
  });
  const freshName = (preferred: string): string =>
    claim(preferred, (name) => !variables.locals.has(name));
  tape.claimNames(freshName);

  const writer = new StatementWriter(speller, variables, tape, freshName, entryPath);
  writer.write(...tape.atStart());
  writer.block(fn.block);
  writer.write(...tape.atEnd());
  const { yields } = fn.block;
  const inferred =
    yields.length === 1
      ? typeOf(yields[0])
      : yields.length === 0
        ? "void"
        : `[${yields.map(typeOf).join(", ")}]`;
  const result = header?.result ?? inferred;
  if (yields.length > 1) writer.write(`return [${yields.map(speller.operand).join(", ")}];`);
  else if (result !== "void") writer.write(`return ${speller.asDeclared(yields[0], result)};`);
  else if (yields[0]?.kind === "value") writer.write(`void ${speller.operand(yields[0])};`);

  const isRead = (param: Value): boolean =>
    variables.of(param).values.some((value) => plan.isUsed(value));
  const names = fn.params.map((param) =>
    isRead(param) ? variables.of(param).text : freshName(`_${variables.of(param).text}`),
  );
  const parameters = fn.params.map((param, k) =>
    header ? header.parameters[k](names[k]) : `${names[k]}: ${typeOf(param)}`,
  );
  // Linters let an unused parameter pass only before one that is used.
  const lastUnused = fn.params.slice(-1).filter((param) => !isRead(param));
  const declarations = [...constants]
    .filter(([key]) => spelled.has(key))
    .map(([key, { value }]) => ({ text: `const ${constantNames.get(key)} = ${value};` }));
  const lines = [
    { text: `${opening}(${parameters.join(", ")}): ${result} {` },
    ...lastUnused.map(() => ({ text: `void ${names.at(-1)};` })),
    ...declarations,
    ...withoutDeadStores(writer.lines, tape.locals()),
    { text: "}" },
  ];
  return { lines, locals: variables.locals };
}

const keyOfConstant = ({ name, value }: Constant): string => `${name!.text} ${literalText(value)}`;

function namedConstants(fn: Fn): Map<string, { name: Name; value: string }> {
  const found = new Map<string, { name: Name; value: string }>();
  const note = (operand: Operand): void => {
    if (operand.kind === "constant" && operand.name)
      found.set(keyOfConstant(operand), {
        name: operand.name,
        value: operand.spelling ?? literalText(operand.value),
      });
  };
  walk(fn.block, (it) => [...it.args, ...it.blocks.flatMap((block) => block.yields)].forEach(note));
  fn.block.yields.forEach(note);
  return found;
}

/** The global names that passed-through code starts with, which no local may hide. */
function globalsUsedBy(fn: Fn): string[] {
  const words: string[] = [];
  walk(fn.block, (it) => {
    const text =
      it.op === "global" ? it.spelling : it.op === "foreign" && !it.isRuntime ? it.parts[0] : "";
    if (!/^[`/(]/.test(text)) words.push(...wordsIn(replaceTokens(text, () => "").split(".")[0]));
  });
  return words;
}
