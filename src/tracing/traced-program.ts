// From the functions that are to be traced to the script that does it: slice, bundle, rewrite.
import path from "node:path";
import { ts } from "ts-morph";
import { refuse } from "../diagnostics.js";
import type { Diagnostic } from "../diagnostics.js";
import type { Resolver } from "../frontend/resolve/resolver.js";
import type { Request } from "../frontend/tags/request.js";
import { hasModifier } from "../frontend/syntax/nodes.js";
import { relativePath } from "../files/paths.js";
import { positionOf } from "../report/locate.js";
import type { Subject } from "../runtime/trace/program.js";
import { bundle } from "./bundle.js";
import { Modules } from "./modules.js";
import type { Module } from "./modules.js";
import { OwnFiles } from "./own-files.js";
import { filesWithCodeIn } from "./parameters.js";
import { Directives } from "./rules.js";
import { scriptFor } from "./script.js";
import { sliceText } from "./slice-text.js";
import { packageNameOf, Slice } from "./slice.js";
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

/**
 * Arguments may bring along instances of any subclass. So the copy gets all the classes that the
 * user's files export, and the whole of each package whose classes the parameters mention.
 */
function addClasses(
  resolver: Resolver,
  slice: Slice,
  requests: readonly Request[],
): { specifier: string; importer: string }[] {
  const { files } = slice;
  const { checker } = files;
  const holders = requests.flatMap(({ declaration }) => [
    ...declaration.parameters,
    ...(ts.isMethodDeclaration(declaration) ? [declaration.parent] : []),
  ]);
  const declaring = holders.flatMap((it) => [
    ...filesWithCodeIn(checker, checker.getTypeAtLocation(it)),
  ]);
  if (declaring.length === 0) return [];
  for (const { name } of files.all.flatMap((file) =>
    file.statements.filter(ts.isClassDeclaration),
  )) {
    const symbol = name && files.symbolAt(name);
    if (symbol && resolver.isImportable(symbol)) slice.add(symbol);
  }
  const isDeclaring = (specifier: string): boolean => {
    const name = packageNameOf(specifier);
    const folders = [name, `@types/${name.replace(/^@(.*)\//, "$1__")}`];
    return declaring.some(({ fileName }) =>
      folders.some((it) => fileName.includes(`/node_modules/${it}/`)),
    );
  };
  const found = files.all.flatMap((file) =>
    files
      .foreignImports(file)
      .filter(isDeclaring)
      .map((specifier) => ({ specifier, importer: file.fileName })),
  );
  return [...new Map(found.map((it) => [it.specifier, it])).values()];
}

/** `partials` is the text of a module that defines the derivatives of the operators. */
export async function tracedProgram(
  resolver: Resolver,
  functions: readonly TracedFunction[],
  partials: string,
): Promise<TracedProgram> {
  const { entry, ruleFiles, packages, program } = resolver.source;
  const requests = functions.map(({ request }) => request);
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
  const wholePackages = addClasses(resolver, slice, requests);
  const { edits, exportRules, warnings } = new Directives(slice);
  slice.checkPrivateState();

  const folder = path.dirname(entry.fileName);
  const modules = new Modules(
    packages["host"],
    packages["formatOf"],
    files,
    (file) => sliceText(slice, file, edits),
    folder,
    exportRules,
  );
  const { links } = slice;
  const needed = files.all.filter((file) => file.statements.some((it) => slice.statements.has(it)));
  const own = needed.map((file) => modules.own(file));
  const whole = wholePackages.flatMap(({ specifier, importer }) => {
    const module = modules.find(specifier, importer, false);
    return module ? [{ specifier, module }] : [];
  });
  const imports: Module[] = [
    { label: "partials", text: partials },
    ...own.toReversed(),
    ...whole.map((it) => it.module),
  ];
  const start = imports.length - whole.length;
  const text = imports.map((_, k) =>
    k < start
      ? `import "${k}";`
      : `import * as whole${k} from "${k}"; $$link(${links.length + k - start}, () => whole${k});`,
  );
  const root = {
    label: "entry",
    text: text.join("\n"),
    imports: Object.fromEntries(imports.entries()),
  };
  const bundled = await bundle(modules, root, program.getCompilerOptions(), requests[0].at);
  for (const { file } of bundled.modules)
    if (file && !own.some((it) => it.file === file)) packages["credited"].add(file);

  const subjects = functions.map(({ request, ...described }): Subject => {
    const { name, declaration, at } = request;
    const { file, line } = positionOf(at);
    const method = ts.isMethodDeclaration(declaration)
      ? {
          name: declaration.name.getText(),
          isStatic: hasModifier(declaration, ts.ModifierFlags.Static),
        }
      : undefined;
    const link = links.findIndex(
      (it) => it.own === holderOf(request).name!.getText() && it.file === entry,
    );
    return { name, position: `${relativePath(folder, file)}:${line}`, link, method, ...described };
  });
  return {
    script: await scriptFor(bundled, own, subjects),
    links: [...links.map(({ real }) => real), ...whole],
    warnings,
  };
}
