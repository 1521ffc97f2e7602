// Drops the assignments that the writers make to be on the safe side and that nothing reads: the
// initial values of variables, and the reloading of the tape. Linters report them.
//
//   let t = 0; if (a) { t = x; } else { t = y; }   →   let t: number; if (a) { t = x; } else { t = y; }
import { type Line, wordsIn } from "./line.js";

interface Statement {
  readonly line: Line;
  /** The variables that the line itself reads. */
  readonly reads: readonly string[];
  /** For a line that is a plain assignment or a declaration. */
  readonly store?: { readonly name: string; readonly value: string };
  /** The body of a loop or a branch. An `else if` is the one statement of its `otherwise`. */
  body?: Statement[];
  otherwise?: Statement[];
}

const STORE = /^(?:let |const )?([\w$]+)(?:!?: [^=]*)? = (.*);$/s;
const LITERAL = /^(?:-?[\d.]+|true|false)$/;
const MAY_HOLD_FUNCTION = /=>|\bclass\b|\)\s*(?::[^{};]*)?\{./s;

const mentionsIn = (text: string): string[] => wordsIn(text.replace(/(?<!\.)\.[\w$]+/g, ""));
const isRemark = (text: string): boolean => text === "" || text.startsWith("//");

function statementOf(line: Line): Statement {
  const [, name, value] = STORE.exec(line.text) ?? [];
  if (name === undefined) return { line, reads: isRemark(line.text) ? [] : mentionsIn(line.text) };
  return { line, reads: mentionsIn(value), store: { name, value } };
}

/** Reads up to the line that closes the block, which is left in `pending`. That is in reverse order. */
function readBlock(pending: Line[]): Statement[] {
  const block: Statement[] = [];
  while (pending.length > 0 && !pending.at(-1)!.text.startsWith("}"))
    block.push(readStatement(pending));
  return block;
}

function readStatement(pending: Line[]): Statement {
  const statement = statementOf(pending.pop()!);
  const { text } = statement.line;
  if (isRemark(text) || text.endsWith(";")) return statement;
  // An `if` whose one statement stands on the next line.
  if (!text.endsWith("{")) return { ...statement, body: [readStatement(pending)] };
  statement.body = readBlock(pending);
  const closing = pending.at(-1)!.text;
  if (closing.startsWith("} else if")) statement.otherwise = [readStatement(pending)];
  else if (closing === "} else {") statement.otherwise = readStatement(pending).body;
  else pending.pop();
  return statement;
}

function everyStatement(block: readonly Statement[]): Statement[] {
  return block.flatMap((it) => [
    it,
    ...everyStatement([...(it.body ?? []), ...(it.otherwise ?? [])]),
  ]);
}

type Live = ReadonlySet<string>;

class Liveness {
  /** The stores whose value no path reads. */
  readonly dead = new Set<Statement>();

  constructor(private readonly tracked: ReadonlySet<string>) {}

  /** What is live before `block`. `isFinal` once the loops around it have been solved. */
  before(block: readonly Statement[], after: Live, atBreak: Live, isFinal: boolean): Set<string> {
    let live = new Set(after);
    for (const it of block.toReversed()) {
      const { text } = it.line;
      if (it.body && /^(?:while|for) /.test(text)) live = this.beforeLoop(it, live, isFinal);
      else if (it.body) {
        const otherwise = this.before(it.otherwise ?? [], live, atBreak, isFinal);
        live = new Set([...this.before(it.body, live, atBreak, isFinal), ...otherwise]);
      } else if (it.store) {
        if (!live.delete(it.store.name) && isFinal) this.dead.add(it);
      } else if (/^(?:break;|return\b|throw\b)/.test(text))
        live = new Set(text === "break;" ? atBreak : []);
      else if (text.endsWith(" break;")) live = new Set([...live, ...atBreak]);
      for (const name of it.reads) if (this.tracked.has(name)) live.add(name);
    }
    return live;
  }

  /** A second pass adds nothing to what is live at the start of the first. */
  private beforeLoop({ line, reads, body }: Statement, after: Live, isFinal: boolean): Set<string> {
    const isEndless = /^(?:while \(true\)|for \([^;]*; ;)/.test(line.text);
    const inHeader = reads.filter((name) => this.tracked.has(name));
    const inBody = this.before(body!, new Set(), after, false);
    const atStart = new Set([...(isEndless ? [] : after), ...inHeader, ...inBody]);
    if (isFinal) this.before(body!, atStart, after, true);
    return atStart;
  }
}

function isAssignedIn(statements: readonly Statement[], name: string): boolean {
  const word = `(?<![\\w$.])${name.replaceAll("$", "\\$")}(?![\\w$])`;
  const write = new RegExp(`${word}(?: [^\\s=!<>]*(?:<<|>>>?)?= |\\+\\+|--)|(?:\\+\\+|--)${word}`);
  return statements.some(({ line }) => write.test(line.text));
}

/** Notes in `texts` what becomes of the declaration at the start of `scope`, which has lost a store. */
function redeclare(scope: readonly Statement[], texts: Map<Line, string | undefined>): void {
  const [declaration, ...rest] = scope;
  const { name, value } = declaration.store!;
  const isKept = ({ line }: Statement): boolean =>
    !texts.has(line) || texts.get(line) !== undefined;
  const usesIn = (some: readonly Statement[]): Statement[] =>
    everyStatement(some).filter(
      (it) => isKept(it) && (it.store?.name === name || it.reads.includes(name)),
    );
  const uses = usesIn(rest);
  if (isKept(declaration)) {
    if (!isAssignedIn(uses, name))
      texts.set(declaration.line, declaration.line.text.replace("let", "const"));
    return;
  }
  const literalType = /\d/.test(value) ? "number" : "boolean";
  const written = /^let [\w$]+: ([^=]*) = /.exec(declaration.line.text)?.[1];
  const typed = `${name}: ${written ?? (LITERAL.test(value) ? literalType : `typeof ${value}`)}`;
  const [first, ...later] = uses;
  if (!first) return;
  if (!rest.includes(first) || first.store?.name !== name)
    texts.set(declaration.line, `let ${typed};`);
  else {
    const keyword = isAssignedIn(later, name) ? "let" : "const";
    texts.set(first.line, `${keyword} ${typed} = ${first.store.value};`);
  }
}

/** `tapeLocals` name the copies of the tape's fields. `body` is as `StatementWriter` lays it out. */
export function withoutDeadStores(body: readonly Line[], tapeLocals: readonly string[]): Line[] {
  const block = readBlock(body.toReversed());
  const all = everyStatement(block);
  // A function in the user's own text may read a variable at any later time.
  const captured = new Set(
    all.flatMap((it) => (MAY_HOLD_FUNCTION.test(it.line.text) ? it.reads : [])),
  );
  const spare = all.filter(({ line, store }) => {
    if (!store || captured.has(store.name) || line.text.startsWith("const ")) return false;
    return LITERAL.test(store.value) || tapeLocals.includes(store.name);
  });
  const liveness = new Liveness(new Set(spare.map(({ store }) => store!.name)));
  liveness.before(block, new Set(), new Set(), true);
  const isIdle = ({ store }: Statement): boolean =>
    store !== undefined && [store.name, `(${store.name})`].includes(store.value);
  const dropped = [...spare.filter((it) => liveness.dead.has(it)), ...all.filter(isIdle)];
  const texts = new Map<Line, string | undefined>(dropped.map(({ line }) => [line, undefined]));
  const affected = new Set(dropped.map(({ store }) => store!.name));
  for (const scope of [block, ...all.flatMap((it) => [it.body ?? [], it.otherwise ?? []])])
    scope.forEach(({ line, store }, k) => {
      if (store && affected.has(store.name) && line.text.startsWith("let "))
        redeclare(scope.slice(k), texts);
    });
  return body.flatMap((line) => {
    const text = texts.has(line) ? texts.get(line) : line.text;
    return text === undefined ? [] : [{ ...line, text }];
  });
}
