// Runs the user's TypeScript in this process, as CommonJS, so that no loader has to be installed.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import vm from "node:vm";
import { ts } from "ts-morph";
import { readText } from "../../src/files/decode.js";
import { ImportScanner, scriptAt } from "../../src/files/imports.js";
import { isInstalled, isSource } from "../../src/files/paths.js";
import * as runtime from "../../src/runtime/index.js";
import * as solvers from "../../src/solvers/index.js";

export type Exports = Record<string, unknown>;

const OWN_MODULES = new Map<string, unknown>([
  ["adgen/runtime", runtime],
  ["adgen/solvers", solvers],
]);
const IMPORT_META = "__importMeta";

/** What bundlers let a module import beside code. It stands for its own address. */
const ASSET =
  /\.(?:css|s[ac]ss|less|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm|wav|glb|gltf)$|\?url$/;

const replaceImportMeta: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const visit = (node: ts.Node): ts.Node =>
    ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
      ? context.factory.createIdentifier(IMPORT_META)
      : ts.visitEachChild(node, visit, context);
  return (file) => ts.visitEachChild(file, visit, context);
};

export class Loader {
  private readonly modules = new Map<string, { exports: Exports }>();
  private readonly scanner: ImportScanner;

  /** `generated` has the text of generated modules, which on disk may be missing or stale. */
  constructor(
    private readonly options: ts.CompilerOptions,
    private readonly generated: ReadonlyMap<string, string>,
    project?: string,
  ) {
    this.scanner = new ImportScanner(project);
  }

  load(file: string): Exports {
    if (!this.modules.has(file)) {
      this.modules.set(file, { exports: {} });
      this.run(file, this.generated.get(file) ?? readText(file) ?? "", this.modules.get(file));
    }
    return this.modules.get(file)!.exports;
  }

  run(file: string, text: string, module = { exports: {} }): Exports {
    const { experimentalDecorators, useDefineForClassFields } = this.options;
    const { outputText } = ts.transpileModule(text, {
      // Under its own extension, an ES module would stay one.
      fileName: file.endsWith("x") ? "module.tsx" : "module.ts",
      compilerOptions: {
        module: ts.ModuleKind.CommonJS,
        target: ts.ScriptTarget.ES2022,
        jsx: ts.JsxEmit.ReactJSX,
        experimentalDecorators,
        useDefineForClassFields,
      },
      transformers: { before: [replaceImportMeta] },
    });
    const dirname = path.dirname(file);
    const scope = {
      module,
      exports: module.exports,
      require: (specifier: string): unknown => this.require(specifier, file),
      __filename: file,
      __dirname: dirname,
      [IMPORT_META]: { url: pathToFileURL(file).href, filename: file, dirname, env: {} },
    };
    // The block lets a module declare a `require` or a `__dirname` of its own.
    const body = `"use strict";{${outputText}\n}`;
    vm.compileFunction(body, Object.keys(scope), { filename: file })(...Object.values(scope));
    return module.exports;
  }

  private require(specifier: string, importer: string): unknown {
    if (OWN_MODULES.has(specifier)) return OWN_MODULES.get(specifier);
    if (ASSET.test(specifier)) return { __esModule: true, default: specifier };
    if (specifier.endsWith("?raw")) {
      const text = fs.readFileSync(path.resolve(importer, "..", specifier.slice(0, -4)), "utf8");
      return { __esModule: true, default: text };
    }
    const job = this.scanner.jobBehind(specifier, importer);
    if (job) return this.load(job.output);
    const file = specifier.startsWith(".")
      ? scriptAt(path.resolve(path.dirname(importer), specifier))
      : ts.resolveModuleName(specifier, importer, this.options, ts.sys).resolvedModule
          ?.resolvedFileName;
    const isOwn = file !== undefined && isSource(file) && !isInstalled(file);
    return isOwn ? this.load(path.resolve(file)) : createRequire(importer)(specifier);
  }
}
