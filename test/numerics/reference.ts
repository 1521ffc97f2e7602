// Derivatives of any order from differences in arbitrary precision. They share nothing with the rules.
import { Decimal } from "decimal.js";
import { ts } from "ts-morph";

/** Enough for third differences, with steps of 1e-30, of a number that is 1 to 190 places. */
const Big = Decimal.clone({ precision: 320 });
const STEP = new Big("1e-30");

type Scope = Record<string, Decimal>;

const OPERATORS: Record<string, (a: Decimal, b: Decimal) => Decimal> = {
  "+": (a, b) => a.plus(b),
  "-": (a, b) => a.minus(b),
  "*": (a, b) => a.times(b),
  "/": (a, b) => a.div(b),
  "%": (a, b) => a.mod(b),
  "**": (a, b) => a.pow(b),
  "<": (a, b) => new Big(Number(a.lt(b))),
  "<=": (a, b) => new Big(Number(a.lte(b))),
  ">": (a, b) => new Big(Number(a.gt(b))),
  ">=": (a, b) => new Big(Number(a.gte(b))),
};

/** Those that the library lacks, or is slow at for large arguments. */
const FUNCTIONS: Record<string, (x: Decimal) => Decimal> = {
  log: (x) => x.ln(),
  log1p: (x) => x.plus(1).ln(),
  expm1: (x) => x.exp().minus(1),
  sign: (x) => new Big(Big.sign(x)),
  sinh: (x) => x.exp().minus(x.neg().exp()).div(2),
  cosh: (x) => x.exp().plus(x.neg().exp()).div(2),
  tanh: (x) => new Big(1).minus(new Big(2).div(x.times(2).exp().plus(1))),
};

function evaluate(node: ts.Node, scope: Scope): Decimal {
  const of = (part: ts.Node) => evaluate(part, scope);
  if (ts.isIdentifier(node)) return scope[node.text];
  if (ts.isNumericLiteral(node)) return exactly(Number(node.text));
  if (ts.isParenthesizedExpression(node)) return of(node.expression);
  if (ts.isPrefixUnaryExpression(node)) return of(node.operand).neg();
  if (ts.isConditionalExpression(node))
    return of(of(node.condition).isZero() ? node.whenFalse : node.whenTrue);
  if (ts.isBinaryExpression(node))
    return OPERATORS[node.operatorToken.getText()](of(node.left), of(node.right));
  const call = node as ts.CallExpression;
  const name = call.expression.getText().replace("Math.", "");
  const args = call.arguments
    .flatMap((arg) =>
      ts.isSpreadElement(arg) ? (arg.expression as ts.ArrayLiteralExpression).elements : [arg],
    )
    .map(of);
  return FUNCTIONS[name]?.(args[0]) ?? Big[name as "max"](...args);
}

const exactly = (number: number) => new Big(number.toPrecision(100));

/** `body` has constants and a `return`. It gives the derivative by the inputs at `by`, at `point`. */
export function referenceFor(body: string, names: readonly string[], point: readonly number[]) {
  const { statements } = ts.createSourceFile("f.ts", body, ts.ScriptTarget.Latest, true);
  const centre = point.map(exactly);
  const steps = centre.map((x) => (x.isZero() ? STEP : x.abs().times(STEP).toSD(1)));
  const values = new Map<string, Decimal>();
  const run = (shifts: readonly number[]) => {
    const scope = Object.fromEntries(
      names.map((name, k) => [name, centre[k].plus(steps[k].times(shifts[k]))]),
    );
    for (const statement of statements.filter(ts.isVariableStatement))
      for (const { name, initializer } of statement.declarationList.declarations)
        scope[name.getText()] = evaluate(initializer!, scope);
    return evaluate(statements.find(ts.isReturnStatement)!.expression!, scope);
  };
  const differences = (by: readonly number[], shifts: readonly number[]): Decimal => {
    const key = shifts.join();
    if (by.length === 0) return values.get(key) ?? values.set(key, run(shifts)).get(key)!;
    const [k, ...rest] = by;
    const [up, down] = [1, -1].map((way) => differences(rest, shifts.with(k, shifts[k] + way)));
    const isRounding = up.minus(down).abs().lt(up.abs().times("1e-250"));
    return isRounding ? new Big(0) : up.minus(down).div(steps[k].times(2));
  };
  return (...by: number[]) => differences(by, new Array(point.length).fill(0)).toNumber();
}
