// Calls of generated functions. They are derived afresh from the tagged source, so the `.ad` file may
// be stale or missing, and each level of differentiation has twins of its own.
import path from "node:path";
import { ts } from "ts-morph";
import { constant, derivedName, newValue, ONE, VOID, ZERO } from "../../../ir/ir.js";
import type { Operand, Value } from "../../../ir/ir.js";
import { capturedBy, outline } from "../../../ir/outline.js";
import { holdsNumbers, isNothing, NUMBER, reachableShapes } from "../../../ir/types.js";
import { isOnly, Primitive, typeOfShape } from "../../../ir/types.js";
import { ownParameters } from "../../syntax/nodes.js";
import { invalid } from "../../tags/directives.js";
import type { Request } from "../../tags/request.js";
import { findRequests } from "../../tags/requests.js";
import { getMember, putMember } from "../descent/access.js";
import { callValue } from "../descent/calls.js";
import { knownValue } from "../primitives/dispatch.js";
import { flatten, mapNumbers, newRecord, numberListType, reader } from "../primitives/numbers.js";
import { unflatten } from "../primitives/numbers.js";
import type { Context } from "../state/context.js";
import { typeFromDeclaration } from "../state/declared.js";
import { plain } from "../state/site.js";
import type { Site } from "../state/site.js";
import { declaredValue } from "./functions.js";
import { smallJacobian } from "./nested-small.js";

const SUFFIX =
  /(SparseJacobian|SparseHessian|Tangents?|Adjoint|Grad|Jacobian|Hvp|Hessian|Rounding)$/;
const GENERATED = /\.ad(\.[cm]?[jt]s)?$/;

export interface Generated {
  readonly request: Request;
  readonly suffix: string;
}

const generatedIn = (context: Context): Map<string, Generated> =>
  context.once("generated", () => new Map<string, Generated>());
export const generatedBy = (context: Context, spelling: string): Generated | undefined =>
  generatedIn(context).get(spelling);

/** The value of a name that is imported from a generated module. */
export function resolveGenerated(site: Site, symbol: ts.Symbol | undefined): Operand | undefined {
  const { context, syntax } = site;
  const binding = symbol?.declarations?.[0];
  const specifier = ts.findAncestor(binding, ts.isImportDeclaration)?.moduleSpecifier;
  if (!symbol || !specifier || !ts.isStringLiteral(specifier) || !GENERATED.test(specifier.text))
    return undefined;
  if (!ts.isImportSpecifier(binding!))
    site.refuse(
      "generated functions must be imported by name to be differentiated",
      `Write \`import { … } from "${specifier.text}"\`.`,
    );
  const name = (binding.propertyName ?? binding.name).text;
  const written = context.checker
    .getSymbolAtLocation(specifier)
    ?.declarations?.find(ts.isSourceFile)?.fileName;
  const stem = (
    written ?? path.resolve(path.dirname(syntax.getSourceFile().fileName), specifier.text)
  ).replace(GENERATED, "");
  const files = [".ts", ".tsx", ".mts", ".cts", ".js", ".mjs", ".cjs"].flatMap(
    (extension) => context.linker.source.program.getSourceFile(stem + extension) ?? [],
  );
  const suffix = [SUFFIX.exec(name)?.[0], /(Jacobian|Hessian)$/.exec(name)?.[0]];
  const found = files
    .flatMap((file) => findRequests(file).requests)
    .flatMap((request) =>
      suffix.includes(name.slice(request.name.length)) && name.startsWith(request.name)
        ? [request]
        : [],
    );
  if (found.length === 0)
    invalid(
      site.builder.at,
      `\`${name}\` is not generated from a function tagged \`@differentiable\``,
      "Tag the function in its source file, and check the name.",
    );
  const spelling = context.linker.spell(symbol);
  generatedIn(context).set(spelling, {
    request: found[0],
    suffix: name.slice(found[0].name.length),
  });
  return knownValue(site, { kind: "bodiless", symbol, spelling });
}

/** One call of a generated function, in terms of the tagged one on flat lists. */
class Nested {
  readonly names: string[];
  readonly inputs: Operand[];
  private readonly positions: number[];

  constructor(
    private readonly site: Site,
    private readonly request: Request,
    private readonly args: Operand[],
  ) {
    const { context } = site;
    const parameters = ownParameters(request.declaration);
    const names = parameters.map(({ name }, k) => (ts.isIdentifier(name) ? name.text : `arg${k}`));
    const hasNumbers = (k: number): boolean =>
      holdsNumbers(
        context.once(parameters[k], () =>
          typeFromDeclaration(
            context,
            context.checker.getTypeAtLocation(parameters[k]),
            "parameter",
          ),
        ),
      );
    this.positions = names.flatMap((name, k) =>
      (request.wrt?.includes(name) ?? hasNumbers(k)) ? [k] : [],
    );
    if (this.positions.some((k) => k >= args.length || parameters[k].dotDotDotToken))
      site.refuse(
        `this call must pass each independent parameter of \`${request.name}\` as one argument`,
        "Pass them all, without a rest parameter.",
      );
    this.names = this.positions.map((k) => names[k]);
    this.inputs = this.positions.map((k) => args[k]);
  }

  call(turn: number, args = this.args): Operand {
    const part = this.site.part(turn);
    return callValue(part, declaredValue(part, this.request.declaration), VOID, plain(args));
  }

  /** With `own` for the independent arguments. */
  callWith(turn: number, own: Operand[]): Operand {
    return this.call(
      turn,
      this.args.map((arg, k) => own[this.positions.indexOf(k)] ?? arg),
    );
  }

  private resultAt(x: Operand): Operand {
    return this.callWith(102, unflatten(this.site, "arguments", x, this.inputs, "copy"));
  }

  /** The function, from the numbers of its independent arguments to those of its result. */
  readonly flat = (x: Operand): Operand =>
    flatten(this.site, "result", [this.resultAt(x)], "outputs");

  /** The same, but a single number stays one, so that an adjoint knows its weight from the start. */
  readonly weighed = (x: Operand): Operand => {
    const result = this.resultAt(x);
    return isOnly(result.type, Primitive.number)
      ? result
      : flatten(this.site, "result", [result], "outputs");
  };

  derive(
    key: string,
    mode: "tangent" | "adjoint",
    of: (x: Operand) => Operand,
    seed: Operand,
    at: Operand,
  ): Value {
    const { builder } = this.site;
    const x = newValue(at.type, derivedName("inputs"));
    const block = builder.block(() => [of(x)]);
    const captured = capturedBy([block], [x]);
    const fn = outline(`${this.request.name}Flat`, block, [x], captured);
    return builder.value(
      { op: "derivative", mode, of: fn },
      [seed, at, ...captured],
      numberListType(this.site, key),
      derivedName("slopes"),
    );
  }

  readonly gradient = (x: Operand, key = "inner gradient"): Operand =>
    this.derive(
      key,
      "adjoint",
      this.weighed,
      this.site.builder.value({ op: "array" }, [ONE], numberListType(this.site, "one")),
      x,
    );

  /** A record with an entry for each independent parameter. */
  byName(key: string, list: Operand): Operand {
    const parts = unflatten(this.site, key, list, this.inputs, "shadow");
    return newRecord(
      this.site,
      `${key} record`,
      new Map(this.names.map((name, k) => [name, parts[k]])),
    );
  }

  fields(record: Operand): Operand[] {
    return this.names.map((name) => getMember(this.site, record, constant(name)));
  }

  matrix(of: (x: Operand) => Operand, x: Operand, rows: Operand): Operand {
    const { site } = this;
    const { builder } = site;
    const columns = builder.length(x);
    const zeros = (key: string, name: string): Operand => {
      const list = builder.value(
        { op: "allocate" },
        [columns],
        numberListType(site, key),
        derivedName(name),
      );
      builder.add({ op: "fill" }, [list, ZERO]);
      return list;
    };
    const type = typeOfShape(
      site.shape("matrix", { kind: "array", rest: { type: numberListType(site, "row") } }),
    );
    const matrix = builder.value({ op: "array" }, [], type, derivedName("matrix"));
    builder.count(
      ZERO,
      rows,
      [],
      () => (builder.add({ op: "append" }, [matrix, zeros("row", "row")]), []),
    );
    const unit = zeros("unit", "direction");
    builder.count(ZERO, columns, [], (column) => {
      builder.store(unit, column, ONE);
      const slopes = this.derive("column", "tangent", of, unit, x);
      builder.store(unit, column, ZERO);
      builder.count(
        ZERO,
        rows,
        [],
        (row) => (
          builder.store(builder.load(matrix, row), column, builder.load(slopes, row, NUMBER)),
          []
        ),
      );
      return [];
    });
    return matrix;
  }
}

export function callGenerated(
  site: Site,
  { request, suffix }: Generated,
  operands: Operand[],
): Operand {
  const { builder } = site;
  if (/^Sparse|Rounding/.test(suffix))
    site.refuse(
      `\`${request.name}${suffix}\` cannot be differentiated`,
      `Call \`${request.name}Jacobian\` or \`${request.name}Hessian\` here.`,
    );
  const leads = /^(Tangents?|Adjoint|Hvp)$/.test(suffix);
  const [leading] = operands;
  const nested = new Nested(site, request, operands.slice(Number(leads)));
  const value = nested.call(101);
  if (isNothing(value.type)) return value;
  if (!holdsNumbers(value.type))
    site.refuse(
      `\`${request.name}\` returns no numbers, and derivatives of output parameters cannot be nested`,
      "Return the result.",
    );
  // The order of such a record's keys, and so of the rows and columns, is known only at run time.
  const isUnordered = (operand: Operand): boolean =>
    [...reachableShapes(operand.type)].some(
      (shape) => shape.kind === "record" && shape.origin !== "local" && shape.slots.size > 1,
    );
  if (/Jacobian|Hessian/.test(suffix) && [...nested.inputs, value].some(isUnordered))
    site.refuse(
      "a nested Jacobian or Hessian cannot take a record that was made elsewhere",
      "Copy its fields into an object literal or an array first.",
    );
  const flatInputs = (): Operand => flatten(site, "inputs", nested.inputs, "inputs");
  const result = (fields: Record<string, Operand>): Operand =>
    newRecord(site, "results", new Map(Object.entries({ value, ...fields })));
  if (suffix === "Jacobian") {
    const byColumns = (): Operand =>
      nested.matrix(nested.flat, flatInputs(), builder.length(flatten(site, "outputs", [value])));
    const call = (own: Operand[]): Operand => nested.callWith(103, own);
    return result({
      jacobian: smallJacobian(site, request.name, call, nested.inputs, value, byColumns),
    });
  }
  const x = flatInputs();
  const grad = (): Operand => nested.byName("grad", nested.gradient(x, "gradient"));
  const tangent = (d: Operand): void => {
    const slopes = nested.derive(
      "tangent",
      "tangent",
      nested.flat,
      flatten(site, "direction", nested.fields(d), "direction"),
      x,
    );
    putMember(site, d, constant("return"), unflatten(site, "return", slopes, [value], "shadow")[0]);
  };
  switch (suffix) {
    case "Grad":
      return result({ grad: grad() });
    case "Hessian":
      return result({
        grad: grad(),
        hessian: nested.matrix(nested.gradient, x, builder.length(x)),
      });
    case "Hvp": {
      const product = nested.derive(
        "product",
        "tangent",
        nested.gradient,
        flatten(site, "direction", nested.fields(leading), "direction"),
        x,
      );
      return result({ grad: grad(), hvp: nested.byName("hvp", product) });
    }
    case "Tangent":
      return (tangent(leading), value);
    case "Tangents":
      return (
        builder.count(
          ZERO,
          builder.length(leading),
          [],
          (k) => (tangent(getMember(site, leading, k)), []),
        ),
        value
      );
    default: {
      const weights = flatten(
        site,
        "weights",
        [getMember(site, leading, constant("return"))],
        "weights",
      );
      const next = reader(
        site,
        "cursor",
        nested.derive("adjoint", "adjoint", nested.weighed, weights, x),
      );
      nested.fields(leading).forEach((shadow, k) => {
        const sum = mapNumbers(site, "sum", shadow, "inPlace", (old) =>
          builder.compute("+", old, next()),
        );
        if (shadow.type.shapes.length === 0)
          putMember(site, leading, constant(nested.names[k]), sum);
      });
      return value;
    }
  }
}
