// One call of a generated function: the function itself runs, and then its rewritten copy as often
// as it takes to get a trace that ends with the same numbers.
import type { Method } from "./array-methods.js";
import { Callbacks } from "./callbacks.js";
import { activate, firstDifference, layoutOf } from "./layout.js";
import type { IsClose } from "./layout.js";
import { Copier } from "./copier.js";
import { stopGradient } from "./directives.js";
import { notingDraws, repeatDraws } from "./outside.js";
import type { Host, Instance, Subject } from "./program.js";
import { Recording, whileRecording } from "./recording.js";
import type { Obstacle, Purpose } from "./recording.js";
import { partsOf, Snapshot } from "./snapshot.js";

export interface Wanted {
  readonly purpose: Purpose;
  /** The parameters whose final contents count as outputs, besides the independent ones. */
  readonly reported: readonly number[];
  /** Whether the initial contents of those that change count as inputs too. */
  readonly takesReported?: boolean;
}

/** The layouts of one run. Those of arguments are by position, and absent where nobody asks for them. */
export interface Trace {
  readonly recording: Recording;
  /** The nodes from 1 to this one are the inputs. */
  readonly inputs: number;
  readonly before: readonly unknown[];
  readonly after: readonly unknown[];
  readonly isWritten: readonly boolean[];
  readonly result: unknown;
  /** The run that gives the second derivatives, if that is another. */
  readonly curved?: Trace;
}

export interface Failure {
  /**
   * `leftover`: it met a number from an earlier run. `differs`: it did not do as the function did.
   * `hidden`: it did, but the outputs do not show the state that the derivatives rest on.
   */
  readonly kind: "refused" | "leftover" | "differs" | "hidden";
  readonly obstacle?: Obstacle;
  /** For `differs` and `hidden`: what was seen. */
  readonly difference?: string;
  readonly error?: unknown;
}

/** A run of the copy without derivatives. */
export interface Rehearsal {
  /** The result and the arguments. */
  readonly outputs: unknown;
  /** Whether it changed an exported variable or the world outside. */
  readonly hasEffects: boolean;
}

export interface Variation {
  /** Each independent argument gets a copy of its own, even of what it shares with others. */
  readonly isApart?: boolean;
  readonly brokenTies?: ReadonlySet<number>;
  readonly maxSteps?: number;
  /** Gives each input another value. */
  readonly move?: (value: number, node: number) => number;
}

/** A run that avoids a shortcut may round differently, and one beside the point must not have jumped. */
function closenessFor({ move, brokenTies }: Variation): IsClose | undefined {
  if (move) return (real, own) => Math.abs(real - own) < 1e-9 * (1 + Math.abs(real));
  return brokenTies && ((real, own) => Math.abs(real - own) < 1e-12 * Math.abs(real));
}

function callSubject(
  { method, parameters }: Subject,
  linked: unknown,
  args: readonly unknown[],
): unknown {
  const spread = args.flatMap((arg, k) => (parameters[k].isRest ? arg : [arg]));
  if (!method) return (linked as Method)(...spread);
  const owner = linked as { prototype: object };
  return method.isStatic
    ? (Reflect.get(owner, method.name) as Method).apply(owner, spread)
    : (Reflect.get(owner.prototype, method.name) as Method).call(spread[0], ...spread.slice(1));
}

export class Call {
  /** What the function itself returned. */
  value: unknown;
  private readonly links: readonly unknown[];
  private readonly snapshot: Snapshot;
  private readonly drawn: number[] = [];
  private readonly isCallback: readonly boolean[];
  private readonly independent: readonly number[];

  constructor(
    readonly host: Host,
    readonly subject: Subject,
    private readonly args: readonly unknown[],
    private readonly wanted: Wanted,
    private readonly callbacks = new Callbacks(),
  ) {
    const { mirror } = host.instance;
    this.links = host.realLinks().slice(0, host.program.usedLinks);
    this.snapshot = new Snapshot([...this.links, ...args], mirror.isFixed);
    this.independent = subject.parameters.flatMap((it, k) => (it.isIndependent ? [k] : []));
    this.isCallback = args.map(
      (arg) => typeof arg === "function" && !mirror.counterpartOf(arg) && !mirror.isFixed(arg),
    );
  }

  runItself(): void {
    const { host, subject } = this;
    const passed = this.args.map((arg, k) =>
      this.isCallback[k] ? this.callbacks.noting(arg as Method) : arg,
    );
    const run = (): unknown => callSubject(subject, this.links[subject.link], passed);
    this.value = host.program.drawsRandomNumbers ? notingDraws(this.drawn, run) : run();
  }

  get outputs(): unknown[] {
    return [this.value, ...this.args];
  }

  /**
   * A further call, on copies of the arguments as `edit` leaves them. There is none if a copy would hold
   * a closure, which stays bound to the original, or if it would use up random numbers.
   */
  withCopies(edit: (args: unknown[]) => void): Call | undefined {
    const { snapshot } = this;
    const parts = [...snapshot.below(this.args)].flatMap((it) => partsOf(snapshot.of(it)!));
    if (this.drawn.length > 0 || parts.some((it) => typeof it === "function")) return undefined;
    const repeated = this.callbacks.repeating();
    const args = (stopGradient(this.args) as unknown[]).map((arg, k) =>
      this.isCallback[k] ? repeated(this.subject.parameters[k].name) : arg,
    );
    edit(args);
    return new Call(this.host, this.subject, args, this.wanted, this.callbacks);
  }

  /** Gives nothing if the copy fails. */
  rehearse(instance: Instance, maxSteps: number, purpose?: Purpose): Rehearsal | undefined {
    const recording = new Recording(purpose, undefined, maxSteps);
    const run = (): Rehearsal => {
      const args = this.copyArguments(instance);
      const result = callSubject(this.subject, instance.links[this.subject.link].read(), args);
      const links = this.links.map((_, k) => instance.links[k]?.read());
      const hasEffects = recording.hasEffects || firstDifference(this.links, links) !== undefined;
      return { outputs: stopGradient([result, ...args]), hasEffects };
    };
    try {
      const rehearsal = whileRecording(recording, run);
      return recording.hasMetLeftover ? undefined : rehearsal;
    } catch {
      return undefined;
    }
  }

  private hasChanged(k: number): boolean {
    const { snapshot } = this;
    return [...snapshot.below([this.args[k]])].some((it) => snapshot.hasChanged(it));
  }

  /** What the independent arguments have in common with each other, other arguments or exports. */
  private get shared(): object[] {
    const { snapshot, args } = this;
    return this.independent.flatMap((k) => {
      const own = snapshot.below([args[k]]);
      if (own.size === 0) return [];
      const others = snapshot.below([...this.links, ...args.filter((_, j) => j !== k)]);
      return [...own].filter((it) => others.has(it));
    });
  }

  sharesUnchanged(): boolean {
    const { shared } = this;
    return shared.length > 0 && !shared.some((it) => this.snapshot.hasChanged(it));
  }

  /** A write may store the value that was there, and so show only in a trace. */
  writesShared({ isWritten }: Trace): boolean {
    const written = this.snapshot.below(this.args.filter((_, k) => isWritten[k]));
    return this.shared.some((it) => written.has(it));
  }

  /** Runs the copy, in a new instance if the old one's private state gets in the way. */
  trace(variation: Variation = {}): Trace | Failure {
    const { isFresh } = this.host.instance;
    const outcome = this.attempt(variation);
    const isVaried = variation.brokenTies ?? variation.move;
    const mayDoBetter = "kind" in outcome && (outcome.kind === "leftover" || !isVaried);
    if (isFresh || !mayDoBetter) return outcome;
    this.host.reload();
    return this.attempt(variation);
  }

  private attempt(variation: Variation): Trace | Failure {
    const { instance } = this.host;
    if (instance.failure) {
      const { error } = instance.failure;
      return {
        kind: "differs",
        difference: "it failed to load",
        error,
        obstacle: instance.suspicion,
      };
    }
    instance.isFresh = false;
    const recording = new Recording(this.wanted.purpose, variation.brokenTies, variation.maxSteps);
    let outcome: Trace | Failure;
    try {
      outcome = whileRecording(recording, () => this.run(instance, recording, variation));
    } catch (error) {
      outcome = { kind: "differs", difference: "it threw an error", error };
    }
    if (recording.hasMetLeftover) return { kind: "leftover" };
    if (recording.refusal) return { kind: "refused", obstacle: recording.refusal };
    return "kind" in outcome
      ? { ...outcome, obstacle: recording.suspicion ?? instance.suspicion }
      : outcome;
  }

  private copyArguments(instance: Instance, isApart = false): unknown[] {
    const { links } = instance;
    const mirror = instance.mirror.withNewInstances(this.snapshot, [...this.links, ...this.args]);
    const copier = new Copier(mirror, this.snapshot);
    this.links.forEach((real, k) => {
      const own = copier.copy(real);
      links[k]?.write?.(own);
    });
    const repeated = this.callbacks.repeating();
    return this.args.map((arg, k) => {
      if (this.isCallback[k]) return repeated(this.subject.parameters[k].name);
      const isAlone = isApart && this.independent.includes(k);
      return (isAlone ? new Copier(mirror, this.snapshot, true) : copier).copy(arg);
    });
  }

  private run(instance: Instance, recording: Recording, variation: Variation): Trace | Failure {
    const { subject, wanted, independent } = this;
    const args = this.copyArguments(instance, variation.isApart);
    const taken = wanted.takesReported ? wanted.reported.filter((k) => this.hasChanged(k)) : [];
    for (const k of [...independent, ...taken]) activate(args, k, variation.move);
    const inputs = recording.graph.size - 1;
    const isReported = (k: number): boolean =>
      independent.includes(k) || wanted.reported.includes(k);
    const layouts = (): unknown[] =>
      layoutOf(
        args.map((arg, k) => (isReported(k) || variation.isApart ? arg : undefined)),
      ) as unknown[];
    const before = layouts();
    repeatDraws(this.drawn);
    recording.isStraightThrough = subject.isStraightThrough;
    const result = callSubject(subject, instance.links[subject.link].read(), args);

    const outputs = [
      { name: "the result", real: this.value, own: result },
      ...subject.parameters.flatMap(({ name }, k) =>
        isReported(k) ? [{ name, real: this.args[k], own: args[k] }] : [],
      ),
    ];
    for (const { name, real, own } of outputs) {
      const path = firstDifference(real, own, closenessFor(variation));
      if (path !== undefined)
        return { kind: "differs", difference: `${name}${path} came out differently` };
    }
    const after = layouts();
    const isWritten = before.map(
      (layout, k) =>
        firstDifference(layout, after[k]) !== undefined ||
        (wanted.reported.includes(k) && this.hasChanged(k)),
    );
    return { recording, inputs, before, after, isWritten, result: layoutOf(result) };
  }
}
