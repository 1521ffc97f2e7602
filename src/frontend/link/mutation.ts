// Whether the object that a variable holds can be changed through it. This reads syntax only, since
// it is asked about code that is never lowered, and answers "yes" wherever it loses track.
import { ts } from "ts-morph";
import { isLibraryFile } from "../resolve/resolver.js";
import { declaredFunction, forEachNode, hasModifier, isAccess } from "../syntax/nodes.js";
import { isAssigned, isAssignment, isFunctionWithBody, isReference } from "../syntax/nodes.js";
import { isWithin, isWrapper, nameOf, ownerOf, ownParameters } from "../syntax/nodes.js";
import { resolveAlias, symbolOf, unwrap } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";

const WRITES =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|set.*|add|delete|clear|next|exec|test)$/;
const KEEPS_ITS_ARGUMENT = /^(push|unshift|splice|fill|add|assign|defineProperty|call|apply|bind)$/;
const RETURNS_NEW_ITEMS = /^(map|flatMap|forEach|join|keys)$/;

export class Mutations {
  private readonly mentions = new Map<ts.Node, Map<string, ts.Identifier[]>>();

  constructor(
    private readonly program: ts.Program,
    private readonly checker: ts.TypeChecker,
  ) {}

  /** Every mention of the variable declared by `name`, in its own file. */
  referencesTo(name: ts.Identifier): ts.Identifier[] {
    const file = name.getSourceFile();
    let byText = this.mentions.get(file);
    if (!byText) {
      const found = (byText = new Map<string, ts.Identifier[]>());
      forEachNode(file, (node) => {
        if (isReference(node) && !found.get(node.text)?.push(node)) found.set(node.text, [node]);
      });
      this.mentions.set(file, found);
    }
    const declarationOf = (symbol: ts.Symbol | undefined): ts.Node | undefined =>
      symbol?.valueDeclaration ?? symbol?.declarations?.[0];
    const declaration = declarationOf(this.checker.getSymbolAtLocation(name));
    return (byText.get(name.text) ?? []).filter(
      (node) => declarationOf(symbolOf(this.checker, node)) === declaration,
    );
  }

  isReassigned(name: ts.Identifier): boolean {
    // Any code can assign to what a namespace exports.
    const isOpen =
      ts.isVariableDeclaration(name.parent) &&
      !(ts.getCombinedNodeFlags(name.parent) & ts.NodeFlags.Const) &&
      hasModifier(name.parent, ts.ModifierFlags.Export) &&
      ts.findAncestor(name, ts.isModuleBlock) !== undefined;
    return isOpen || this.referencesTo(name).some(isAssigned);
  }

  /** The paths from a function, class or namespace that code outside it writes to, such as `A.prototype.f`. */
  patchesOf(declaration: ts.Node, importer?: ts.SourceFile): ts.Node[] {
    const name = ts.getNameOfDeclaration(declaration as ts.Declaration);
    const names = name && ts.isIdentifier(name) ? [name, ...this.importsOf(name, importer)] : [];
    return names
      .flatMap((it) => this.referencesTo(it))
      .flatMap((node) => {
        let path: ts.Node = node;
        while (isWrapper(path.parent) || (isAccess(path.parent) && path.parent.expression === path))
          path = path.parent;
        const call = path.parent;
        const isTarget =
          ts.isCallExpression(call) &&
          call.arguments[0] === path &&
          /^Object\.(assign|definePropert)/.test(call.expression.getText());
        return !isWithin(node, declaration) && (isTarget || (isAccess(path) && isAssigned(path)))
          ? [path]
          : [];
      });
  }

  /** The names under which `file` imports what `name` declares. */
  private importsOf(name: ts.Identifier, file: ts.SourceFile | undefined): ts.Identifier[] {
    const targetOf = (it: ts.Identifier): ts.Symbol | undefined => {
      const symbol = this.checker.getSymbolAtLocation(it);
      return symbol && resolveAlias(this.checker, symbol);
    };
    return (file?.statements.filter(ts.isImportDeclaration) ?? [])
      .flatMap(({ importClause }) => {
        const bindings = importClause?.namedBindings;
        const named = bindings && ts.isNamedImports(bindings) ? bindings.elements : [];
        return [importClause?.name ?? [], ...named.map((it) => it.name)].flat();
      })
      .filter((it) => targetOf(it) === targetOf(name));
  }

  private accessesTo(field: ts.PropertyDeclaration): ts.Node[] {
    const found: ts.Node[] = [];
    const symbol = this.checker.getSymbolAtLocation(field.name);
    forEachNode(field.getSourceFile(), (node) => {
      if (ts.isPropertyAccessExpression(node) && node.name.text === field.name.getText())
        if (this.checker.getSymbolAtLocation(node.name) === symbol) found.push(node);
    });
    return found;
  }

  isFieldAssigned(field: ts.PropertyDeclaration): boolean {
    return this.accessesTo(field).some(isAssigned);
  }

  fieldMayChange(field: ts.PropertyDeclaration): boolean {
    return this.accessesTo(field).some((node) => this.leadsToWrite(node));
  }

  /** For a parameter, handing the object back to the caller does not count. */
  mayChange(name: ts.BindingName, seen = new Set<ts.Node>()): boolean {
    if (seen.has(name)) return false;
    seen.add(name);
    if (!ts.isIdentifier(name))
      return name.elements.some((it) => ts.isBindingElement(it) && this.mayChange(it.name, seen));
    const owner = ownerOf(name);
    return this.referencesTo(name).some((node) => this.leadsToWrite(node, seen, owner));
  }

  leadsToWrite(node: ts.Node, seen = new Set<ts.Node>(), owner?: ts.Node): boolean {
    if (this.isPrimitive(this.checker.getTypeAtLocation(node))) return false;
    const { parent } = node;
    const onward = (next: ts.Node): boolean => this.leadsToWrite(next, seen, owner);
    if (isAccess(parent)) {
      if (parent.expression !== node) return false;
      if (isAssigned(parent) || ts.isDeleteExpression(parent.parent)) return true;
      const call = parent.parent;
      if (!ts.isCallExpression(call) || call.expression !== parent) return onward(parent);
      return this.methodWrites(call, parent, seen, owner);
    }
    if (ts.isCallExpression(parent) || ts.isNewExpression(parent))
      return parent.expression !== node && this.argumentIsWritten(parent, node, seen, owner);
    if (ts.isSpreadElement(parent) || ts.isSpreadAssignment(parent))
      return (
        !this.holdsOnlyPrimitives(node) &&
        (!ts.isCallExpression(parent.parent) ? onward(parent.parent) : true)
      );
    if (ts.isVariableDeclaration(parent) || ts.isParameter(parent) || ts.isBindingElement(parent))
      return hasModifier(parent, ts.ModifierFlags.Export) || this.mayChange(parent.name, seen);
    if (ts.isForOfStatement(parent)) {
      const { initializer } = parent;
      return (
        !ts.isVariableDeclarationList(initializer) ||
        this.mayChange(initializer.declarations[0].name, seen)
      );
    }
    if (isAssignment(parent)) return parent.right === node && this.assignedTo(parent.left, seen);
    if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent))
      return onward(parent.parent);
    if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent))
      return ts.findAncestor(parent, isFunctionWithBody) !== owner;
    const passesOn =
      isWrapper(parent) ||
      ts.isConditionalExpression(parent) ||
      ts.isBinaryExpression(parent) ||
      ts.isArrayLiteralExpression(parent);
    if (passesOn) return onward(parent);
    return (
      ts.isYieldExpression(parent) ||
      ts.isPropertyDeclaration(parent) ||
      ts.isAwaitExpression(parent)
    );
  }

  private assignedTo(target: ts.Expression, seen: Set<ts.Node>): boolean {
    const declaration = ts.isIdentifier(target) && symbolOf(this.checker, target)?.valueDeclaration;
    if (!declaration || !(ts.isVariableDeclaration(declaration) || ts.isParameter(declaration)))
      return true;
    return !ownerOf(declaration) || this.mayChange(declaration.name, seen);
  }

  private methodWrites(
    call: ts.CallExpression,
    callee: ts.AccessExpression,
    seen: Set<ts.Node>,
    owner?: ts.Node,
  ): boolean {
    const name = ts.isPropertyAccessExpression(callee) ? callee.name.text : "";
    const declaration = this.checker.getResolvedSignature(call)?.declaration;
    const isOwnMethod =
      declaration &&
      !declaration.getSourceFile().isDeclarationFile &&
      (ts.isMethodDeclaration(declaration) || ts.isMethodSignature(declaration));
    // The object's class may override the method, or implement it.
    const methods = [
      this.implementation(call) ?? [],
      isOwnMethod ? this.methodsCalled(name, [declaration, call]) : [],
    ].flat();
    if (methods.length > 0)
      return (
        methods.some((it) => this.changesItself(it, seen)) || this.leadsToWrite(call, seen, owner)
      );
    if (declaration && ts.isFunctionTypeNode(declaration)) return false;
    if (!this.isBuiltIn(call) || WRITES.test(name)) return true;
    if (name === "subarray") return this.leadsToWrite(call, seen, owner);
    if (this.holdsOnlyPrimitives(callee.expression)) return false;
    const writesItems = call.arguments.some((arg) => {
      if (this.checker.getTypeAtLocation(arg).getCallSignatures().length === 0) return false;
      const callback = this.functionNamedBy(arg);
      return !callback || callback.parameters.some((it) => this.mayChange(it.name, seen));
    });
    return writesItems || (!RETURNS_NEW_ITEMS.test(name) && this.leadsToWrite(call, seen, owner));
  }

  private methodsCalled(name: string, near: readonly ts.Node[]): FunctionLike[] {
    const found: FunctionLike[] = [];
    for (const file of new Set(near.map((node) => node.getSourceFile())))
      forEachNode(
        file,
        (node) =>
          isFunctionWithBody(node) &&
          !ts.isFunctionDeclaration(node) &&
          nameOf(node) === name &&
          found.push(node),
      );
    return found;
  }

  changesItself(method: FunctionLike, seen = new Set<ts.Node>()): boolean {
    if (seen.has(method)) return false;
    seen.add(method);
    let writes = false;
    forEachNode(method, (node) => {
      if (node.kind === ts.SyntaxKind.ThisKeyword) writes ||= this.leadsToWrite(node, seen, method);
    });
    return writes;
  }

  private argumentIsWritten(
    call: ts.CallExpression | ts.NewExpression,
    arg: ts.Node,
    seen: Set<ts.Node>,
    owner?: ts.Node,
  ): boolean {
    const position = call.arguments!.indexOf(arg as ts.Expression);
    const callee = this.implementation(call);
    if (callee) {
      const parameter = ownParameters(callee)[position] ?? callee.parameters.at(-1);
      if (!parameter || hasModifier(parameter, ts.ModifierFlags.ParameterPropertyModifier))
        return true;
      return (
        this.mayChange(parameter.name, seen) ||
        (this.mayReturn(callee, call, arg) && this.leadsToWrite(call, seen, owner))
      );
    }
    if (!this.isBuiltIn(call)) return !this.isPassedReadOnly(arg as ts.Expression);
    const name = isAccess(call.expression) ? call.expression.getLastToken()!.getText() : "";
    if (KEEPS_ITS_ARGUMENT.test(name) || (name === "set" && position > 0)) return true;
    const copies = this.holdsOnlyPrimitives(arg) && name !== "reduce";
    return !copies && this.leadsToWrite(call, seen, owner);
  }

  isPassedReadOnly(arg: ts.Expression): boolean {
    const expected = this.checker.getContextualType(arg);
    return (
      expected !== undefined &&
      /^(readonly |Readonly|ArrayLike<)/.test(this.checker.typeToString(expected))
    );
  }

  /** Whether the call's result can share memory with `arg`. */
  private mayReturn(callee: FunctionLike, call: ts.Node, arg: ts.Node): boolean {
    const parameter =
      ownParameters(callee)[(call as ts.CallExpression).arguments.indexOf(arg as ts.Expression)];
    if (!parameter || !ts.isIdentifier(parameter.name)) return true;
    return this.referencesTo(parameter.name).some((node) =>
      this.leadsToWrite(node, new Set([parameter.name])),
    );
  }

  private implementation(call: ts.CallExpression | ts.NewExpression): FunctionLike | undefined {
    const declaration = this.checker.getResolvedSignature(call)?.declaration;
    if (declaration && isFunctionWithBody(declaration)) return declaration;
    return this.functionNamedBy(call.expression);
  }

  private functionNamedBy(expression: ts.Expression): FunctionLike | undefined {
    const node = unwrap(expression);
    if (isFunctionWithBody(node)) return node;
    const symbol = this.checker.getSymbolAtLocation(node);
    return (
      symbol && resolveAlias(this.checker, symbol).declarations?.map(declaredFunction).find(Boolean)
    );
  }

  private isBuiltIn(call: ts.CallExpression | ts.NewExpression): boolean {
    if (/^console\.\w+$/.test(call.expression.getText())) return true;
    const declaration = this.checker.getResolvedSignature(call)?.declaration;
    return declaration !== undefined && isLibraryFile(this.program, declaration.getSourceFile());
  }

  private isPrimitive(type: ts.Type): boolean {
    if (type.isUnion()) return type.types.every((part) => this.isPrimitive(part));
    const { StringLike, NumberLike, BooleanLike, BigIntLike, VoidLike, Null, Never } = ts.TypeFlags;
    return (
      (type.flags &
        (StringLike | NumberLike | BooleanLike | BigIntLike | VoidLike | Null | Never)) !==
      0
    );
  }

  private holdsOnlyPrimitives(node: ts.Node): boolean {
    const type = this.checker.getTypeAtLocation(node);
    const items = type.getNumberIndexType() ?? type.getStringIndexType();
    if (items) return this.isPrimitive(items);
    const fields = type.getProperties();
    return (
      fields.length > 0 &&
      fields.every((field) => this.isPrimitive(this.checker.getTypeOfSymbol(field)))
    );
  }
}
