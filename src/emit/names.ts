import { isIdentifierName } from "../ir/spelling.js";

// Keywords, and the globals that generated code relies on.
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null
  package private protected public return static super switch this throw true try typeof undefined var
  void while with yield Array Boolean Float64Array Infinity Map Math NaN Number Object Record`.split(
    /\s+/,
  ),
);

/** The names in use in one scope and those around it. */
export class NameScope {
  private readonly taken = new Set<string>();
  private readonly suffixes = new Map<string, number>();

  constructor(private readonly outer?: NameScope) {}

  has(name: string): boolean {
    return this.taken.has(name) || (this.outer?.has(name) ?? RESERVED.has(name));
  }

  reserve(name: string): void {
    this.taken.add(name);
  }

  /** `preferred`, or else that with the lowest free number. */
  claim(preferred: string, isAllowed: (name: string) => boolean = () => true): string {
    const stem = isIdentifierName(preferred) ? preferred : "value";
    const numbered = (n: number): string =>
      n === 1 ? stem : `${stem}${/\d$/.test(stem) ? "_" : ""}${n}`;
    let suffix = this.suffixes.get(stem) ?? 1;
    while (this.has(numbered(suffix)) || !isAllowed(numbered(suffix))) suffix++;
    this.suffixes.set(stem, suffix);
    this.taken.add(numbered(suffix));
    return numbered(suffix);
  }
}
