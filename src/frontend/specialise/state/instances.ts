// The copies of functions that specialisation has made.
import type { ts } from "ts-morph";
import type { Diagnostic } from "../../../diagnostics.js";
import type { Code, Fn, Origin } from "../../../ir/ir.js";
import { NOTHING } from "../../../ir/types.js";
import type { Slot } from "../../../ir/types.js";

/** One function, specialised for one place that calls it. */
export interface Instance {
  readonly code: Code;
  readonly fn: Fn;
  readonly caller: Instance | undefined;
  readonly depth: number;
  /** Which functions its arguments are. */
  readonly signature: string;
  readonly params: Slot[];
  readonly result: Slot;
  /** Per instruction, what must be the same in every round: shapes, callees, carried types. */
  readonly memory: Map<object, Map<unknown, unknown>>;
  /** For the prelude's functions, the user's call. */
  readonly origin: Origin | undefined;
  /** What to call opaquely, should this instance be refused. */
  readonly fallback: ts.Node | undefined;
  round: number;
  /** What it has returned in all rounds so far, while that is one truth value. */
  answer?: boolean | "varies";
}

export interface Failure {
  readonly instance: Instance;
  readonly diagnostic: Diagnostic;
}

export class Instances {
  /** How often the program has been gone through. */
  round = 0;
  /** What the present round has refused. */
  failures: Failure[] = [];
  readonly all: Instance[] = [];
  private readonly byCode = new Map<Code, Instance[]>();

  startRound(): void {
    this.round++;
    this.failures = [];
  }

  fail(instance: Instance, diagnostic: Diagnostic): void {
    this.failures.push({ instance, diagnostic });
  }

  of(code: Code): readonly Instance[] {
    return this.byCode.get(code) ?? [];
  }

  add(code: Code, naming: Partial<Fn>, more: Partial<Instance> = {}): Instance {
    const instance: Instance = {
      code,
      fn: {
        name: code.name,
        anonymous: code.anonymous,
        params: [],
        block: { body: [], yields: [] },
        ...naming,
      },
      caller: undefined,
      depth: 0,
      signature: "",
      params: code.params.map(() => ({ type: NOTHING })),
      result: { type: NOTHING },
      memory: new Map(),
      origin: undefined,
      fallback: undefined,
      round: 0,
      ...more,
    };
    if (!this.byCode.get(code)?.push(instance)) this.byCode.set(code, [instance]);
    this.all.push(instance);
    return instance;
  }
}
