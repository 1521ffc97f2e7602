// Turns the tsconfig that governs a source file into the options to bind it with.
import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { decode } from "../../files/decode.js";
import { holdsFile } from "../../files/disk.js";
import type { Disk, Observations } from "../../files/disk.js";
import type { Tsconfig } from "../../files/tsconfigs.js";
import { fromTypeScript } from "./syntax-errors.js";

/** Reads through `disk` and notes every path in `seen`. */
export function observingHost(disk: Disk, seen: Observations): ts.ModuleResolutionHost {
  return {
    fileExists: (file) => holdsFile(disk.read(file, seen).kind),
    directoryExists: (folder) => disk.read(folder, seen).kind === "folder",
    readFile(file) {
      const entry = disk.read(file, seen);
      return entry.kind === "file" ? decode(entry.bytes) : undefined;
    },
    realpath: (file) => ts.sys.realpath?.(file) ?? file,
  };
}

/** Broken JSON and a missing `extends` hide settings, and the reader forgives the former. */
export function tsconfigErrors({ observations, failure }: Tsconfig, disk: Disk): Diagnostic[] {
  const errors = [...observations.keys()].flatMap((file) => {
    const entry = disk.read(file);
    if (entry.kind !== "file") return [];
    return ts.parseConfigFileTextToJson(file, decode(entry.bytes)).error ?? [];
  });
  if (errors.length > 0 || failure === undefined) return errors.map(fromTypeScript);
  return [{ category: "invalid", message: `The tsconfig cannot be read: ${failure}` }];
}

export const WITHOUT_TSCONFIG: ts.CompilerOptions = { module: ts.ModuleKind.NodeNext };

/** The options as the user wrote them. Unknown ones may be those of a newer TypeScript. */
export function userOptions(tsconfig: Tsconfig | undefined): ts.CompilerOptions {
  if (!tsconfig) return WITHOUT_TSCONFIG;
  const { file, folder, json } = tsconfig;
  const { options } = ts.convertCompilerOptionsFromJson(json.compilerOptions, folder, file);
  // The reader fills this in where TypeScript 5 did.
  if (options.moduleResolution === ts.ModuleResolutionKind.Classic) delete options.moduleResolution;
  // Only the reader knows which of the extended files `paths` start from.
  for (const [pattern, places] of Object.entries(options.paths ?? {})) {
    const absolute = tsconfig.placesFor(pattern);
    options.paths![pattern] = absolute.length > 0 ? absolute : places;
  }
  return { ...options, pathsBasePath: folder };
}

/** The user's way of finding modules, with one fixed way of inferring types. */
export function bindingOptions(user: ts.CompilerOptions): ts.CompilerOptions {
  return {
    ...user,
    target: ts.ScriptTarget.ESNext,
    useDefineForClassFields:
      user.useDefineForClassFields ?? (user.target ?? Infinity) >= ts.ScriptTarget.ES2022,
    lib: user.lib ? [...user.lib, "lib.es2023.d.ts"] : ["lib.esnext.d.ts", "lib.dom.d.ts"],
    noLib: false,
    noResolve: false,
    libReplacement: false,
    strict: true,
    strictNullChecks: true,
    // Without it, `const list = []` would be an array of `never`.
    noImplicitAny: true,
    // `a[i]` is a number to the front end; the setting only changes what is emitted.
    noUncheckedIndexedAccess: false,
    // A union must print the same whichever other files share the program.
    stableTypeOrdering: true,
    // Inputs that share a program must not share a global scope.
    moduleDetection: ts.ModuleDetectionKind.Force,
    allowJs: true,
    jsx: user.jsx ?? ts.JsxEmit.Preserve,
    noEmit: true,
  };
}
