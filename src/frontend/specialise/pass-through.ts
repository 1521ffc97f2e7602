// The forms of expression that have no instruction of their own.
import type { ts } from "ts-morph";
import { constant, UNSET, VOID } from "../../ir/ir.js";
import type { Operand, PassThrough } from "../../ir/ir.js";
import { isNothing, STRING } from "../../ir/types.js";
import { bindingOf } from "../syntax/bindings.js";
import { isVariableNode, symbolOf } from "../syntax/nodes.js";
import { putMember } from "./descent/access.js";
import { advance } from "./models/iteration.js";
import { isInstanceOf } from "./primitives/class-tests.js";
import { foreign } from "./primitives/foreign.js";
import { deleteKey, hasKey, keysOf } from "./primitives/keys.js";
import { cellOfPackageVariable, cellOfVariable } from "./primitives/private-state.js";
import { runVerbatim } from "./primitives/verbatim.js";
import { SUPPLY_DERIVATIVE } from "./state/known.js";
import type { Site } from "./state/site.js";

export function passThrough(site: Site, form: PassThrough, args: Operand[]): Operand {
  if (form === "verbatim") return runVerbatim(site, args);
  if (args.some((arg) => isNothing(arg.type))) return UNSET;
  const { syntax } = site;
  switch (form) {
    case "template": {
      const { head, templateSpans } = syntax as ts.TemplateExpression;
      const parts = [head, ...templateSpans.map((span) => span.literal)].map((part) =>
        escapeControls(part.getText()),
      );
      return foreign(
        site,
        { label: "this template string", parts, effect: "pure", type: STRING },
        args,
      );
    }
    case "literal":
      return foreign(
        site,
        { label: "this literal", parts: [escapeControls(syntax.getText())], effect: "pure" },
        [],
      );
    case "in":
      return hasKey(site, args[1], args[0], false);
    case "assign":
      return assignOuter(site, args[0]);
    case "advance":
      return advance(site, args[0]);
    case "instanceof":
      return isInstanceOf(site, args[0], args[1]);
    case "keys":
      return keysOf(site, args[0]);
    case "delete":
      return deleteKey(site, args[0], args[1]);
  }
}

/** Keeps a literal on one line, and clear of the characters that mark module-level names. */
const escapeControls = (text: string): string =>
  text
    .replace(/\\(\r\n|[^])/g, (escape, next: string) =>
      /[\r\n\u2028\u2029]/.test(next) ? "" : escape,
    )
    .replace(/\r\n?|\n/g, "\\n")
    .replace(
      /[\p{Cc}\u2028\u2029]/gu,
      (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );

/** An assignment to a variable that is declared outside the function. */
export function assignOuter(site: Site, value: Operand): Operand {
  const { context, loaded } = site;
  const node = site.syntax as ts.Identifier;
  const symbol = loaded ? undefined : symbolOf(context.checker, node);
  const variable = symbol?.declarations?.find(isVariableNode);
  const cell =
    value.type.shapes.length === 0 &&
    (loaded
      ? cellOfPackageVariable(site, bindingOf(node, node.text), loaded.peek)
      : variable && cellOfVariable(site, symbol!, variable));
  if (!cell)
    site.refuse(
      `\`${node.text}\` is declared outside the function and outlives the call, and generated code cannot assign to it`,
      loaded
        ? SUPPLY_DERIVATIVE
        : "Keep it in a field of an exported object, or assign to it in an exported function that no derivative enters.",
    );
  putMember(site, cell, constant("value"), value);
  return VOID;
}
