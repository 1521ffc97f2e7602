// What became of each loop, in words.
import type { Span } from "../diagnostics.js";
import { positionOf } from "../report/locate.js";
import { placeOf } from "../report/render.js";

export interface LoopVerdict {
  readonly at?: Span;
  readonly isReverse: boolean;
  readonly isInKernel: boolean;
  /** How many passes of it, or of a loop around it, run at once. */
  readonly lanes?: number;
  /** Why it got no further, as a clause that follows "because". */
  readonly reason?: string;
}

const placeText = ({ at }: LoopVerdict): string =>
  at ? placeOf(positionOf(at)) : "adgen's own code";

/** Counts loops of the source, each by the best that any of its copies got. */
export function summarise(name: string, verdicts: readonly LoopVerdict[]): string {
  const count = (test: (it: LoopVerdict) => unknown): number =>
    new Set(verdicts.filter((it) => it.at && test(it)).map(placeText)).size;
  const [all, moved] = [count(() => true), count((it) => it.isInKernel)];
  if (all === 0) return `${name}: no loops, so all stays in TypeScript`;
  return `${name}: ${moved} of ${all} ${all === 1 ? "loop" : "loops"} in WebAssembly, ${count((it) => it.lanes)} in lanes`;
}

export function explain(verdicts: readonly LoopVerdict[]): string[] {
  const lines = verdicts.map((it) => {
    const where = it.lanes
      ? `${it.lanes} lanes`
      : it.isInKernel
        ? "WebAssembly without lanes"
        : "TypeScript";
    return `${placeText(it)}${it.isReverse ? ", reversed" : ""}: ${where}${it.reason ? `, because ${it.reason}` : ""}`;
  });
  return [...new Set(lines)];
}
