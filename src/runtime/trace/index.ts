// The tracer. It is no part of `adgen/runtime`: the compiler bundles it with each rewritten program,
// so the two always match.
import { bestTrace } from "./best-trace.js";
import { Call } from "./call.js";
import type { Failure } from "./call.js";
import { Derivatives } from "./derivatives.js";
import type { Tracer } from "./derivatives.js";
import { findHiddenState } from "./hidden-state.js";
import { Positions } from "./positions.js";
import { Host } from "./program.js";
import type { Program, Subject } from "./program.js";

const PRIVATE_STATE =
  "private state that is no longer as it was after loading: a setting, a counter or a seed. Make such a setting at the top of the function's file, or export the state, or pass it as an argument.";

function explain(failure: Failure, subject: Subject, positions: Positions): Error {
  const { kind, obstacle, difference = "it kept numbers from an earlier call", error } = failure;
  const { own = subject.position } = positions.of(error ?? obstacle?.origin);
  const placeOf = (origin: unknown): string => {
    const { inner = own } = positions.of(origin);
    return inner === own ? "" : ` (at ${inner})`;
  };
  const described = obstacle && `${obstacle.what}${placeOf(obstacle.origin)}. ${obstacle.remedy}`;
  if (kind === "refused")
    return new TypeError(`${own}: adgen cannot follow a derivative through ${described}`);
  if (kind === "hidden")
    return new TypeError(
      `${own}: adgen cannot check the derivatives of \`${subject.name}\` where a factor is 0: ${difference}. The cause is ${PRIVATE_STATE}`,
    );
  const causes = described ? `may be that ${described} Otherwise it is` : "is likely to be";
  const message = `${own}: the traced copy of \`${subject.name}\` did not do as the function did: ${difference}${placeOf(error)}. The cause ${causes} ${PRIVATE_STATE}`;
  return new TypeError(message, error === undefined ? undefined : { cause: error });
}

type Mode = keyof Derivatives;

/** `links` gives the real values that the program's links stand for. */
export function start(
  program: Program,
  links: () => readonly unknown[],
): (subject: number, mode: Mode, args: unknown[], shadows?: unknown) => unknown {
  const host = new Host(program, links);
  const positions = new Positions(program);
  return (index, mode, args, shadows) => {
    const subject = program.subjects[index];
    const tracer: Tracer = (wanted) => {
      const call = new Call(host, subject, args, wanted);
      call.runItself();
      const outcome = bestTrace(call);
      if ("kind" in outcome) throw explain(outcome, subject, positions);
      const doubt = findHiddenState(call, outcome);
      if (doubt) throw explain(doubt, subject, positions);
      return { ...outcome, value: call.value };
    };
    return new Derivatives(subject, args, tracer)[mode](shadows as never);
  };
}
