// Reading and naming imports.
import { ts } from "ts-morph";
export const identifierFrom = (text: string): string =>
  text.replace(/[^\w$]+(.?)/g, (_, next: string) => next.toUpperCase()).replace(/^(?=\d|$)/, "_");

/** The module and the name that an `import`, an `export … from` or a `require` binds. */
export function importOf(
  binding: ts.Node,
): { literal: ts.StringLiteral; exported: string } | undefined {
  const holder = ts.isBindingElement(binding) ? binding.parent.parent : binding;
  const call = ts.isVariableDeclaration(holder) ? holder.initializer : undefined;
  if (
    call &&
    ts.isCallExpression(call) &&
    call.expression.getText() === "require" &&
    ts.isStringLiteral(call.arguments[0])
  )
    return {
      literal: call.arguments[0],
      exported: ts.isBindingElement(binding)
        ? (binding.propertyName ?? binding.name).getText()
        : "*",
    };
  const statement = ts.findAncestor(binding, ts.isStatement);
  const literal = !statement
    ? undefined
    : ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)
      ? statement.moduleSpecifier
      : ts.isImportEqualsDeclaration(statement) &&
          ts.isExternalModuleReference(statement.moduleReference)
        ? statement.moduleReference.expression
        : undefined;
  if (!literal || !ts.isStringLiteral(literal)) return undefined;
  if (ts.isImportSpecifier(binding) || ts.isExportSpecifier(binding))
    return { literal, exported: (binding.propertyName ?? binding.name).text };
  return { literal, exported: ts.isImportClause(binding) ? "default" : "*" };
}
