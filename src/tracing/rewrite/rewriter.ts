// Rewrites JavaScript so that its operators accept boxed numbers. All else stays as it was.
//
//   if (v[i]) sum += x * 2;   →   if ($$truthy($$get(v, i), 0)) sum = $$add(sum, $$mul(x, 2));
//
// Each of the variables `$$o`, `$$k` and `$$v` is read straight after it is set, so one of each
// serves a whole program. `?.` and `||=` are left alone: the bundler lowers them beforehand.
import { parse } from "acorn";
import type * as js from "acorn";
import { ARRAY_METHODS } from "../../runtime/trace/array-methods.js";
import { childrenOf, isNeverBox, isNeverNumber, unwrap } from "./roles.js";
import type { Role } from "./roles.js";

type Node = js.AnyNode;
/** A node, or text that is already rewritten. */
type Operand = Node | string;

// prettier-ignore
const ARITHMETIC: Record<string, string> = { "+": "add", "-": "sub", "*": "mul", "/": "div", "%": "rem", "**": "pow" };
const WITHOUT_DERIVATIVE = /^([<>]=?|[&|^]|<<|>>>?)$/;
/** The properties under which a built-in that has a stand-in is found. */
const BUILT_IN_NAMES = new Set([...ARRAY_METHODS.keys(), "apply", "constructor", "from", "is"]);

/** Starts each line of the result, with the offset in the source that the line comes from. */
export const LINE_MARK = /^\0(\d+)\0/gm;

const nameOf = ({ computed, property }: js.MemberExpression): string =>
  !computed && property.type === "Identifier" ? property.name : "";

function accessIn(given: Node): js.MemberExpression | undefined {
  const node = unwrap(given);
  return node.type === "MemberExpression" && node.object.type !== "Super" ? node : undefined;
}

/** A store that the helpers carry out: by a computed key, or to a length that may be an array's. */
function helpedStoreIn(node: Node): js.MemberExpression | undefined {
  const access = accessIn(node);
  return access && (access.computed || nameOf(access) === "length") ? access : undefined;
}

export class Rewriter {
  readonly program: js.Program;
  readonly code: string;
  private readonly declared = new Set(["arguments", "eval", "undefined", "NaN", "Infinity"]);
  private readonly mentioned = new Set<string>();
  private sites = 0;

  constructor(private readonly source: string) {
    this.program = parse(source, { ecmaVersion: "latest", preserveParens: true });
    this.code = this.between(0, this.program.start) + this.text(this.program, "operand");
  }

  /** Whether the code uses the global called `name`. */
  usesGlobal(name: string): boolean {
    return this.mentioned.has(name) && !this.declared.has(name);
  }

  /** Declares what the code uses, given the tracer's `$$helpers` and `$$globals`. */
  get declarations(): string {
    const free = [...this.mentioned].filter((name) => this.usesGlobal(name)).sort();
    const helpers = free
      .filter((name) => name.startsWith("$$"))
      .map((name) => `${name.slice(2)}: ${name}`);
    const globals = free.filter((name) => !name.startsWith("$$"));
    const own = "$$o, $$k, $$v, $$hold = (object, key) => (($$o = object), ($$k = key))";
    return `var { ${helpers.join(", ")} } = $$helpers, { ${globals.join(", ")} } = $$globals, ${own};`;
  }

  private helper(name: string, ...args: Operand[]): string {
    this.mentioned.add(`$$${name}`);
    return `$$${name}(${args.map((arg) => this.operand(arg)).join(", ")})`;
  }

  private operand(node: Operand): string {
    if (typeof node === "string") return node;
    const text = this.text(node, "operand");
    return node.type === "SequenceExpression" ? `(${text})` : text;
  }

  /** Punctuation and keywords, without comments and indentation. */
  private between(start: number, end: number): string {
    const text = this.source.slice(start, end);
    if (!/[\n/]/.test(text)) return text;
    return text.replace(/\/\/.*|\/\*[^]*?\*\//g, " ").replace(/\s*\n\s*/g, `\n\0${end}\0`);
  }

  /** `node` with its children rewritten. */
  private copy(node: Node, role: Role): string {
    if (
      node.type === "Literal" ||
      node.type === "TemplateElement" ||
      node.type === "ChainExpression"
    )
      return this.source.slice(node.start, node.end);
    let [text, position] = ["", node.start];
    for (const { child, role: own } of childrenOf(node, role)) {
      const gap = this.between(position, child.start);
      text += gap + (/\w$/.test(gap) ? " " : "") + this.text(child, own);
      position = child.end;
    }
    return text + this.between(position, node.end);
  }

  private text(node: Node, role: Role): string {
    if (node.type === "Identifier" && role !== "name")
      (role === "binding" ? this.declared : this.mentioned).add(node.name);
    const text = this.replacement(node, role) ?? this.copy(node, role);
    if (role === "constructor") return `(${text})`;
    if ((role !== "test" && role !== "value") || isNeverBox(node)) return text;
    const operand = node.type === "SequenceExpression" ? `(${text})` : text;
    return role === "test" ? this.truthy(operand) : this.helper("unbox", operand);
  }

  private truthy(operand: string): string {
    return this.helper("truthy", operand, String(this.sites++));
  }

  private replacement(node: Node, role: Role): string | undefined {
    switch (node.type) {
      case "ExpressionStatement":
        // Code without semicolons must not run on into a statement that now starts with a parenthesis.
        return (
          this.copy(node, role).replace(/^\(/, "0, (") +
          (this.source[node.end - 1] === ";" ? "" : ";")
        );
      case "MemberExpression":
        return this.access(node, role);
      case "CallExpression":
        return this.call(node);
      case "UnaryExpression":
        return this.unary(node);
      case "UpdateExpression":
        return this.step(node, role);
      case "AssignmentExpression":
        return this.assignment(node);
      case "BinaryExpression":
        return this.binary(node);
      case "LogicalExpression":
        return this.logical(node);
      default:
        return undefined;
    }
  }

  private partsOf(access: js.MemberExpression): [object: string, key: string] {
    return [
      this.operand(access.object),
      access.computed ? this.operand(access.property) : `"${nameOf(access)}"`,
    ];
  }

  private access(node: js.MemberExpression, role: Role): string | undefined {
    if (role === "target")
      return helpedStoreIn(node) && `${this.helper("place", ...this.partsOf(node))}.value`;
    if (role === "place" || !accessIn(node)) return undefined;
    if (node.computed) return this.helper("get", ...this.partsOf(node));
    return BUILT_IN_NAMES.has(nameOf(node))
      ? this.helper("standIn", this.copy(node, role))
      : undefined;
  }

  private call({ callee, arguments: args }: js.CallExpression): string | undefined {
    const access = accessIn(callee);
    if (!access || !(access.computed || BUILT_IN_NAMES.has(nameOf(access)))) return undefined;
    const [object, key] = this.partsOf(access);
    const method = access.computed ? this.helper("get", "$$o", key) : `$$o.${nameOf(access)}`;
    return this.helper("invoke", `$$o = ${object}`, method, ...args);
  }

  /** Stores what `update` makes of the text that reads `target`, whose parts are evaluated once. */
  private update(target: Node, update: (old: string) => string): string {
    const access = accessIn(target);
    if (access && helpedStoreIn(access)) {
      const [object, key] = this.partsOf(access);
      return this.helper(
        "set",
        `$$o = ${object}`,
        `$$hold($$o, ${key})`,
        update(this.helper("get", "$$o", "$$k")),
      );
    }
    if (!access) return `(${this.text(target, "place")} = ${update(this.text(target, "place"))})`;
    const name = this.text(access.property, "name");
    return `(($$o = ${this.operand(access.object)}).${name} = ${update(`$$o.${name}`)})`;
  }

  private step({ operator, argument, prefix }: js.UpdateExpression, role: Role): string {
    const by = operator === "++" ? "1" : "-1";
    if (prefix || role === "discarded")
      return this.update(argument, (old) => this.helper("step", old, by));
    const stepped = (old: string): string => this.helper("step", this.helper("remember", old), by);
    return this.helper("recall", this.update(argument, stepped));
  }

  private unary({ operator, argument }: js.UnaryExpression): string | undefined {
    if (operator === "typeof") return this.helper("typeOf", argument);
    if (argument.type === "Literal") return undefined;
    if (operator === "~") return `~${this.helper("plain", argument)}`;
    return /^[-+]$/.test(operator)
      ? this.helper(operator === "-" ? "neg" : "toNumeric", argument)
      : undefined;
  }

  private operate(operator: string, left: Operand, right: Operand): string {
    if (operator in ARITHMETIC) return this.helper(ARITHMETIC[operator], left, right);
    const plain = (it: Operand): string =>
      typeof it !== "string" && it.type === "Literal" ? this.operand(it) : this.helper("plain", it);
    return `${plain(left)} ${operator} ${plain(right)}`;
  }

  private assignment({ operator, left, right }: js.AssignmentExpression): string | undefined {
    if (/^(&&|\|\||\?\?)=$/.test(operator)) return undefined;
    if (operator !== "=")
      return this.update(left, (old) => this.operate(operator.slice(0, -1), old, right));
    const access = helpedStoreIn(left);
    return access && this.helper("set", ...this.partsOf(access), right);
  }

  private binary({ operator, left, right }: js.BinaryExpression): string | undefined {
    if (operator in ARITHMETIC || WITHOUT_DERIVATIVE.test(operator))
      return this.operate(operator, left, right);
    if (operator === "in") return isNeverBox(left) ? undefined : this.helper("has", left, right);
    const isStrict = operator.length === 3;
    const isPlain = (it: Node): boolean =>
      isStrict
        ? isNeverNumber(it)
        : it.type === "Literal"
          ? it.raw === "null"
          : it.type === "UnaryExpression" && it.operator === "typeof";
    if (operator === "instanceof" || isPlain(left) || isPlain(right)) return undefined;
    const test = this.helper(isStrict ? "same" : "alike", left, right, String(this.sites++));
    return operator.startsWith("!") ? `!${test}` : test;
  }

  private logical({ operator, left, right }: js.LogicalExpression): string | undefined {
    if (operator === "??" || isNeverBox(left)) return undefined;
    const [test, other] = [this.truthy(`$$v = ${this.operand(left)}`), this.operand(right)];
    return operator === "&&" ? `(${test} ? ${other} : $$v)` : `(${test} ? $$v : ${other})`;
  }
}

/** For `new Function(…texts)`: the body of a function of `$$helpers` and `$$globals` that gives it rewritten. */
export function rewriteFunction(texts: readonly string[]): string {
  const source = `(function anonymous(${texts.slice(0, -1).join()}\n) {\n${texts.at(-1) ?? ""}\n})`;
  const { declarations, code } = new Rewriter(source);
  return `${declarations} return ${code.replace(LINE_MARK, "")}`;
}
