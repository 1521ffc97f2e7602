// From the functions that are to be traced to the script that does it: slice, bundle, rewrite.
import path from "node:path";
import { ts } from "ts-morph";
import { isStraightThrough } from "../analysis/remarks.js";
import { refuse } from "../diagnostics.js";
import type { Diagnostic } from "../diagnostics.js";
import type { Resolver } from "../frontend/resolve/resolver.js";
import { hasModifier } from "../frontend/syntax/nodes.js";
import type { Request } from "../frontend/tags/request.js";
import { positionOf } from "../report/locate.js";
import type { Subject } from "../runtime/trace/program.js";
import { bundle } from "./bundle.js";
import { addClasses } from "./classes.js";
import { Modules } from "./modules.js";
import type { Module } from "./modules.js";
import { OwnFiles } from "./own-files.js";
import { checkPrivateState } from "./private-state.js";
import { Rewriter } from "./rewrite/rewriter.js";
import { roundingWarnings, straightThroughEdits } from "./rounding.js";
import { Directives } from "./rules.js";
import { scriptFor } from "./script.js";
import { sliceText } from "./slice-text.js";
import { Slice } from "./slice.js";
import type { Link } from "./slice.js";

export interface TracedFunction extends Pick<Subject, "parameters" | "returnsNumbers"> {
  readonly request: Request;
}

/** Where the generated module finds the real value of a link: under a name, or as a whole package. */
export type RealLink = Link["real"] | { readonly specifier: string };

export interface TracedProgram {
  readonly script: string;
  readonly links: readonly RealLink[];
  readonly warnings: readonly Diagnostic[];
}

/** The top-level declaration that holds a requested function. */
function holderOf({ declaration }: Request): ts.NamedDeclaration {
  const isHolder = (node: ts.Node): boolean =>
    ts.isVariableDeclaration(node) || ts.isClassDeclaration(node);
  return (ts.findAncestor(declaration, isHolder) ?? declaration) as ts.NamedDeclaration;
}

function sliceFor(resolver: Resolver, requests: readonly Request[]): Slice {
  const { entry, ruleFiles } = resolver.source;
  const files = new OwnFiles(resolver, [...ruleFiles, entry]);
  const slice = new Slice(
    resolver,
    files,
    requests.map(({ declaration }) => declaration),
  );
  for (const request of requests) {
    const symbol = files.symbolAt(holderOf(request).name as ts.Identifier)!;
    if (!resolver.isImportable(symbol))
      refuse(
        request.at,
        `\`${symbol.name}\` has to be traced, for which it must be exported`,
        "Export it.",
      );
    slice.add(symbol);
  }
  return slice;
}

/** It runs `modules`, and links the namespace of each of `whole` under the numbers from `firstLink`. */
function entryModule(
  modules: readonly Module[],
  whole: readonly Module[],
  firstLink: number,
): Module {
  const statements = [
    ...modules.map((_, k) => `import "${k}";`),
    ...whole.map(
      (_, k) =>
        `import * as whole${k} from "${modules.length + k}"; $$link(${firstLink + k}, () => whole${k});`,
    ),
  ];
  const imports = Object.fromEntries([...modules, ...whole].entries());
  return { label: "entry", text: statements.join("\n"), imports };
}

function subjectOf({ request, ...described }: TracedFunction, links: readonly Link[]): Subject {
  const { name, declaration, at } = request;
  const { file, line } = positionOf(at);
  const holder = holderOf(request).name!.getText();
  const isStatic = hasModifier(declaration, ts.ModifierFlags.Static);
  return {
    ...described,
    name,
    position: `${path.basename(file)}:${line}`,
    link: links.findIndex((it) => it.own === holder && it.file === declaration.getSourceFile()),
    method: ts.isMethodDeclaration(declaration)
      ? { name: declaration.name.getText(), isStatic }
      : undefined,
    isStraightThrough: isStraightThrough([at]),
  };
}

/** `partials` is the text of a module that defines the derivatives of the operators. */
export async function tracedProgram(
  resolver: Resolver,
  functions: readonly TracedFunction[],
  partials: string,
): Promise<TracedProgram> {
  const { source } = resolver;
  const requests = functions.map(({ request }) => request);
  const slice = sliceFor(resolver, requests);
  const wholePackages = addClasses(resolver, slice, requests);
  const directives = new Directives(slice);
  checkPrivateState(resolver, slice);

  const { files, links } = slice;
  const edits = [...directives.edits, ...straightThroughEdits(slice)];
  const modules = new Modules(
    source,
    files,
    (file) => sliceText(slice, file, edits),
    directives.exportRules,
  );
  const own = files.all
    .filter((file) => file.statements.some((it) => slice.statements.has(it)))
    .map((file) => modules.own(file));
  const whole = wholePackages.flatMap(({ specifier, importer }) => {
    const module = modules.find(specifier, importer, false);
    return module ? [{ specifier, module }] : [];
  });
  // The entry comes first of the user's files, so that they run in their real order.
  const running = [{ label: "partials", text: partials }, ...own.toReversed()];
  const entry = entryModule(
    running,
    whole.map((it) => it.module),
    links.length,
  );
  const bundled = await bundle(modules, entry, source.program.getCompilerOptions(), requests[0].at);

  const rewritten = new Rewriter(bundled.code);
  const subjects = functions.map((it) => subjectOf(it, links));
  const { text, borrowed } = await scriptFor(bundled, rewritten, own, {
    subjects,
    usedLinks: links.length,
  });
  for (const file of [...bundled.modules.flatMap((it) => it.file ?? []), ...borrowed])
    source.packages.credit(file);
  const rounding = roundingWarnings(slice, rewritten.program, bundled, requests);
  return {
    script: text,
    links: [...links.map(({ real }) => real), ...whole],
    warnings: [...directives.warnings, ...rounding],
  };
}
