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

/** Counts loops of the source. Each has a copy in every sweep of every mode. */
export function summarise(name: string, verdicts: readonly LoopVerdict[]): string {
  const count = (test: (it: LoopVerdict) => unknown): number =>
    new Set(verdicts.filter((it) => it.at && test(it)).map(placeText)).size;
  const all = count(() => true);
  if (all === 0) return `${name}: no loops, so all stays in TypeScript`;
  const whole = all - count((it) => !it.isInKernel);
  const partly = count((it) => it.isInKernel) - whole;
  const moved = `${whole} of ${all} ${all === 1 ? "loop" : "loops"} in WebAssembly`;
  return `${name}: ${moved}${partly > 0 ? `, ${partly} more in part` : ""}, ${count((it) => it.lanes)} in lanes`;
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
