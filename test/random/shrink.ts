// Cuts a failing program down for as long as it is well typed and fails in the same way.
import { nodesIn, print, replace, replacementsFor } from "./code.js";
import type { Code, Part } from "./code.js";
import { illTyped, judge } from "./judge.js";
import type { Failure, Verdict } from "./judge.js";

const BATCH = 12;

/** The failure without its names and numbers. */
export function kindOf({ stage, message }: Failure): string {
  const first = message.split("\n")[0].replace(/^At point \d+: /, "");
  const gist = / but should be /.test(first)
    ? `wrong ${/^f[A-Z]\w+/.exec(first)?.[0] ?? (first.startsWith("d grad") ? "Hessian" : "tangent")}`
    : first.replace(/'[^']*'|`[^`]*`|\w*\d[\w.[\]]*/g, "_").slice(0, 70);
  return `${stage}: ${gist}`;
}

/** A quick test, which spares the type checker most cuts that remove a declaration. */
function declaresItsNames(text: string) {
  const names = text.match(/\b[a-z]+\d+\b/g) ?? [];
  const declared = (name: string) =>
    new RegExp(`(let|const|function|,) ${name}\\b ?[=(o]|\\b${name}:`).test(text);
  return [...new Set(names)].every(declared);
}

interface Case {
  readonly program: Part;
  readonly failure: Failure;
}

/** Statements go first: each takes many expressions with it, and every attempt is a compilation. */
export function shrink(original: Case): Case {
  const coarse = cutDown(original, ({ sort }) => sort === "statement" || sort === "optional");
  return cutDown(coarse, () => true);
}

function cutDown({ program, failure: original }: Case, mayCut: (node: Code) => boolean): Case {
  let [smallest, failure] = [program, original];
  const isSame = (it: Verdict) =>
    it.failure !== undefined && kindOf(it.failure) === kindOf(original);
  // The type checker sees a batch only at its end, so it cannot stop at the first success.
  const isAboutTypes = original.stage === "types";
  const tried = new Set<string>();
  for (let start = 0, hasShrunk = false; ;) {
    const nodes = nodesIn(smallest).filter(mayCut);
    const cuts: { position: number; part: Part; text: string }[] = [];
    let next = start;
    for (; next < nodes.length && cuts.length < (isAboutTypes ? 1 : BATCH); next++)
      for (const part of replacementsFor(nodes[next])) {
        const text = print(smallest, nodes[next], part);
        if (!tried.has(text) && declaresItsNames(text)) cuts.push({ position: next, part, text });
      }
    if (cuts.length === 0) {
      if (!hasShrunk) return { program: smallest, failure };
      [start, hasShrunk] = [0, false];
      continue;
    }
    const verdicts = judge(
      cuts.map(({ text }) => text),
      isAboutTypes,
      isSame,
    );
    const k = verdicts.findIndex(isSame);
    for (const { text } of k < 0 ? cuts : cuts.slice(0, k + 1)) tried.add(text);
    start = k < 0 ? next : cuts[k].position;
    if (k < 0 || illTyped([cuts[k].text])[0]) continue;
    [smallest, failure] = [replace(smallest, nodes[start], cuts[k].part), verdicts[k].failure!];
    hasShrunk = true;
  }
}
