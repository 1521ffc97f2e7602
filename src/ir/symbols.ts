// Module-level names of the generated file. Until the whole file is known they are written as
// tokens, so that only those in use are declared and none is hidden by a local variable.

export type Definition =
  | { kind: "import"; from: string; exported: string; typeOnly: boolean; attributes?: string }
  /** `text` is a whole declaration, which names itself by its token. Lower ranks come first. */
  | { kind: "declaration"; rank: number; text: () => string };

export interface ModuleSymbol {
  readonly token: string;
  readonly preferredName: string;
  readonly definition: Definition;
}

// eslint-disable-next-line no-control-regex -- control characters cannot occur in printed strings
const TOKEN = /\u0001([^\u0002]*)\u0002([^\u0003]*)\u0003/g;
const makeToken = (id: string, name: string): string => `\u0001${id}\u0002${name}\u0003`;

export const RUNTIME_MODULE = "adgen/runtime";

/** The token of a value or a type that `adgen/runtime` exports. */
export const runtimeValue = (name: string): string => makeToken("value", name);
export const runtimeType = (name: string): string => makeToken("type", name);

export const tokensIn = (text: string): string[] => text.match(TOKEN) ?? [];

export function replaceTokens(text: string, nameOf: (token: string) => string): string {
  return text.replace(TOKEN, (token) => nameOf(token));
}

/** For messages and listings: every token as its preferred name. */
export const readable = (text: string): string => text.replace(TOKEN, "$2");

const TIMES = runtimeValue("times");
const ZERO_WINS = runtimeValue("zeroWins");
const AS_COUNTER = runtimeValue("asCounter");

/**
 * These are written into each file, where V8 need not look them up in an import. `times` takes one
 * test in the usual case, and as written fits the 27 bytes of bytecode that V8 inlines most readily.
 */
const WRITTEN_OUT = new Map([
  [
    TIMES,
    `/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const ${TIMES} = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : ${ZERO_WINS}(a, b);
};`,
  ],
  [
    ZERO_WINS,
    `const ${ZERO_WINS} = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);`,
  ],
  [
    AS_COUNTER,
    `/** The same number, in a form that lets V8 count with it in an integer register. */
const ${AS_COUNTER} = (n: number): number => Math.max(n) - 0;`,
  ],
]);

export class Symbols {
  private readonly symbols = new Map<string, ModuleSymbol>();

  add(preferredName: string, definition: Definition): string {
    const token = makeToken(String(this.symbols.size), preferredName);
    this.symbols.set(token, { token, preferredName, definition });
    return token;
  }

  get(token: string): ModuleSymbol {
    const exported = readable(token);
    const typeOnly = token === runtimeType(exported);
    const text = WRITTEN_OUT.get(token);
    if (text)
      return {
        token,
        preferredName: exported,
        definition: { kind: "declaration", rank: -2, text: () => text },
      };
    return (
      this.symbols.get(token) ?? {
        token,
        preferredName: exported,
        definition: { kind: "import", from: RUNTIME_MODULE, exported, typeOnly },
      }
    );
  }
}
