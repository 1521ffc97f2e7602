// Assembles the generated module: imports, copied declarations, exports and their helpers.
import { Refusal } from "../diagnostics.js";
import type { Diagnostic } from "../diagnostics.js";
import type { Fn } from "../ir/ir.js";
import { isIdentifierName, propertyText, quote } from "../ir/spelling.js";
import { readable, replaceTokens, RUNTIME_MODULE, tokensIn } from "../ir/symbols.js";
import type { ModuleSymbol, Symbols } from "../ir/symbols.js";
import type { Setting } from "./expressions.js";
import { emitFunction } from "./function.js";
import type { Header } from "./function.js";
import { wordsIn } from "./line.js";
import type { Line, Unit } from "./line.js";
import { NameScope } from "./names.js";
import { TypePrinter } from "./types.js";

/** Stands for a helper's own name while it is not known whether an identical one exists. */
const SELF = "\u0004";

export class ModuleWriter implements Setting {
  readonly types: TypePrinter;
  private readonly exported: Unit[] = [];
  private readonly helpers: Unit[] = [];
  private readonly exportedNames = new Set<string>();
  private readonly functions = new Map<Fn, string | undefined>();
  private readonly byText = new Map<string, string>();
  private readonly ownTokens = new Set<string>();

  constructor(
    private readonly symbols: Symbols,
    readonly noUncheckedIndexedAccess: boolean,
    private readonly entryPath: string,
  ) {
    this.types = new TypePrinter(symbols);
  }

  /** The spelling of a function that the caller will add. */
  declare(name: string, isExported: boolean): string {
    if (isExported) this.exportedNames.add(name);
    return isExported ? name : this.newToken(name);
  }

  /** Exports come first in the file, in the order in which they are added. */
  add(unit: Unit, isExported: boolean): void {
    (isExported ? this.exported : this.helpers).push(unit);
  }

  emit(fn: Fn, opening: string, header: Header): Unit {
    return emitFunction(fn, opening, this, this.entryPath, header);
  }

  nameOfFunction(fn: Fn): string {
    if (this.functions.has(fn))
      return this.functions.get(fn) ?? this.functions.set(fn, this.newToken(fn.name)).get(fn)!;
    this.functions.set(fn, undefined);
    const { lines, locals } = emitFunction(fn, `function ${SELF}`, this, this.entryPath);
    const recursive = this.functions.get(fn);
    const text = fn.name + lines.map((line) => line.text).join("\n");
    const same = recursive ? undefined : this.byText.get(text);
    const token = same ?? recursive ?? this.newToken(fn.name);
    this.functions.set(fn, token);
    this.byText.set(text, token);
    if (!same)
      this.helpers.push({
        lines: [{ text: lines[0].text.replace(SELF, token) }, ...lines.slice(1)],
        locals,
      });
    return token;
  }

  private newToken(name: string): string {
    const token = this.symbols.add(name, { kind: "declaration", rank: 0, text: () => "" });
    this.ownTokens.add(token);
    return token;
  }

  /** `source` is how the module imports the file that it is generated from, if that is a module. */
  finish(source: string | undefined): { lines: Line[]; diagnostics: Diagnostic[] } {
    const functions = [...this.exported, ...this.helpers];
    const users = new Map<string, Unit[]>();
    const noteUses = (unit: Unit): void => {
      for (const token of new Set(unit.lines.flatMap((line) => tokensIn(line.text))))
        if (!users.get(token)?.push(unit)) users.set(token, [unit]);
    };
    functions.forEach(noteUses);

    const copies: { rank: number; unit: Unit }[] = [];
    const diagnostics: Diagnostic[] = [];
    for (const token of users.keys()) {
      const { definition } = this.symbols.get(token);
      if (definition.kind !== "declaration" || this.ownTokens.has(token)) continue;
      try {
        const text = definition.text();
        const locals = new Set(
          wordsIn(replaceTokens(text, () => " ").replace(/(?<!\.)\.[\w$]+/g, "")),
        );
        const unit = { lines: text.split(/\r\n?|\n/).map((line) => ({ text: line })), locals };
        copies.push({ rank: definition.rank, unit });
        noteUses(unit);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        diagnostics.push(error.diagnostic);
      }
    }

    const scope = new NameScope();
    for (const name of this.exportedNames) scope.reserve(name);
    const names = new Map<string, string>();
    for (const [token, units] of users)
      names.set(
        token,
        scope.claim(readable(token), (name) => units.every((unit) => !unit.locals.has(name))),
      );
    const units = [
      ...copies.sort((a, b) => a.rank - b.rank).map((copy) => copy.unit),
      ...functions,
    ];
    const body = units.flatMap((unit) => [{ text: "" }, ...unit.lines]);
    const named = body.map((line) => ({
      ...line,
      text: replaceTokens(line.text, (token) => names.get(token)!),
    }));
    return {
      lines: [
        ...importLines(
          [...users.keys()].map((token) => this.symbols.get(token)),
          names,
          source,
        ),
        ...named,
      ],
      diagnostics,
    };
  }
}

function importLines(
  symbols: readonly ModuleSymbol[],
  names: ReadonlyMap<string, string>,
  source: string | undefined,
): Line[] {
  const modules = new Map<string, { entries: string[]; whole: string[] }>([
    [RUNTIME_MODULE, { entries: [], whole: [] }],
  ]);
  const attributes = new Map<string, string>();
  for (const { token, definition } of symbols) {
    if (definition.kind !== "import") continue;
    const { from, exported, typeOnly } = definition;
    if (definition.attributes) attributes.set(from, definition.attributes);
    const local = names.get(token)!;
    if (!modules.has(from)) modules.set(from, { entries: [], whole: [] });
    const { entries, whole } = modules.get(from)!;
    if (exported === "*" || exported === "default")
      whole.push(`${typeOnly ? "type " : ""}${exported === "*" ? "* as " : ""}${local}`);
    else
      entries.push(
        `${typeOnly ? "type " : ""}${exported === local && isIdentifierName(exported) ? "" : `${propertyText(exported)} as `}${local}`,
      );
  }
  // Loads nothing, but a build that starts from the generated file then takes in its source too.
  const mention = source && !modules.has(source) ? [`import type {} from ${quote(source)};`] : [];
  const imports = [...modules].flatMap(([from, { entries, whole }]) => {
    const sorted = entries.toSorted(
      (a, b) => Number(a.startsWith("type ")) - Number(b.startsWith("type ")) || (a < b ? -1 : 1),
    );
    const areTypes = sorted.every((entry) => entry.startsWith("type "));
    const list = areTypes
      ? `type { ${sorted.map((entry) => entry.slice(5)).join(", ")} }`
      : `{ ${sorted.join(", ")} }`;
    return [...whole, ...(sorted.length > 0 ? [list] : [])].map((clause) => ({
      text: `import ${clause} from ${quote(from)}${attributes.get(from) ?? ""};`,
    }));
  });
  return [...imports, ...mention.map((text) => ({ text }))];
}
