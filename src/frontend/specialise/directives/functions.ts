// Functions that tags name, as values.
import { ts } from "ts-morph";
import { constant } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { isFunctionWithBody, resolveAlias } from "../../syntax/nodes.js";
import type { Word } from "../../tags/comments.js";
import { symbolNamed } from "../../tags/directives.js";
import { getMember } from "../descent/access.js";
import { resolveReference } from "../descent/references.js";
import type { Site } from "../state/site.js";

function valueOf(site: Site, symbol: ts.Symbol): Operand {
  const declaration = resolveAlias(site.context.checker, symbol).valueDeclaration;
  if (declaration && ts.findAncestor(declaration.parent, isFunctionWithBody))
    site.refuse(
      `a tag names \`${symbol.name}\`, which is declared inside a function`,
      "Move it to the top level, and pass what it captures as arguments.",
    );
  return resolveReference(site, symbol, symbol.name);
}

/** What `word`, such as `residual` or `Math.sin`, means where `scope` stands. */
export function namedValue(site: Site, word: Word, scope: ts.Node): Operand {
  const [first, ...members] = word.text.split(".");
  const root = valueOf(site, symbolNamed(site.context.checker, { ...word, text: first }, scope));
  return members.reduce((owner, member) => getMember(site, owner, constant(member)), root);
}

export function declaredValue(site: Site, fn: ts.Node): Operand {
  return valueOf(
    site,
    site.context.checker.getSymbolAtLocation(ts.getNameOfDeclaration(fn as ts.Declaration)!)!,
  );
}
