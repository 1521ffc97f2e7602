// Type-checks generated code as a user's build would.
import path from "node:path";
import ts from "typescript";

const parsed = new Map<string, ts.SourceFile | undefined>();

export interface TypeProblem {
  readonly file: string;
  /** The text of the line. */
  readonly line: string;
  readonly message: string;
}

function optionsOf(project: string) {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: () => undefined };
  return ts.getParsedCommandLineOfConfigFile(project, undefined, host)!.options;
}

function problemAt(file: ts.SourceFile, position: number, message: string): TypeProblem {
  const { line } = file.getLineAndCharacterOfPosition(position);
  return { file: file.fileName, line: file.text.split("\n")[line].trim(), message };
}

/** `any` and comments that switch the checker off. */
function evasionsIn(file: ts.SourceFile): TypeProblem[] {
  const found = Array.from(file.text.matchAll(/@ts-[a-z]+|eslint-disable/g), (match) =>
    problemAt(file, match.index, "A suppression."),
  );
  const visit = (node: ts.Node) => {
    if (node.kind === ts.SyntaxKind.AnyKeyword) found.push(problemAt(file, node.end, "An `any`."));
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

/** The problems in `files`, where `texts` stand in for the files of their names. */
export function typeProblems(
  project: string,
  files: readonly string[],
  texts: ReadonlyMap<string, string>,
): TypeProblem[] {
  const options = optionsOf(project);
  const disk = ts.createCompilerHost(options);
  const host: ts.CompilerHost = {
    ...disk,
    fileExists: (file) => texts.has(path.resolve(file)) || disk.fileExists(file),
    getSourceFile(file, settings) {
      const text = texts.get(path.resolve(file));
      if (text !== undefined) return ts.createSourceFile(file, text, settings);
      if (!parsed.has(file)) parsed.set(file, disk.getSourceFile(file, settings));
      return parsed.get(file);
    },
  };
  const program = ts.createProgram({ rootNames: files, options, host });
  return files.flatMap((name) => {
    const file = program.getSourceFile(name)!;
    const errors = [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ];
    return [
      ...errors.map(({ start, messageText }) =>
        problemAt(file, start ?? 0, ts.flattenDiagnosticMessageText(messageText, " ")),
      ),
      ...evasionsIn(file),
    ];
  });
}
