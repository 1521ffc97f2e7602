// The classes that arguments may bring along. These can be of any subclass, so the copy gets all that
// the user's files export, and the whole of each package whose classes the parameters mention.
import { ts } from "ts-morph";
import type { Resolver } from "../frontend/resolve/resolver.js";
import type { Request } from "../frontend/tags/request.js";
import { filesWithCodeIn } from "./parameters.js";
import { packageNameOf } from "./slice.js";
import type { Slice } from "./slice.js";

/** Adds the user's classes to `slice`, and returns the imports of those packages. */
export function addClasses(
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
