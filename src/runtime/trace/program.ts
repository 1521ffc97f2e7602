// What the compiler hands to the tracer, and one loaded instance of the rewritten program.
import { unbox, withSlopeOf } from "./active.js";
import { invoke, standIn } from "./built-ins.js";
import { straightThrough } from "./decimals.js";
import { cloneStructure, modelled, passive, ruled, stopGradient } from "./directives.js";
import { get, has, place, set } from "./elements.js";
import { isBuiltIn, Mirror } from "./mirror.js";
import * as operators from "./operators.js";
import { globalScope, repeatDraws, requireOutside } from "./outside.js";
import type { SourceLines } from "./positions.js";
import { Recording, whileRecording } from "./recording.js";
import type { Obstacle } from "./recording.js";
import { Snapshot } from "./snapshot.js";

export interface Parameter {
  readonly name: string;
  readonly isIndependent: boolean;
  readonly isRest: boolean;
  readonly isNumber: boolean;
}

/** A function whose derivatives are wanted. */
export interface Subject {
  readonly name: string;
  /** As `path:line`. */
  readonly position: string;
  readonly parameters: readonly Parameter[];
  /** The link that holds the function, or else the class of which it is a `method`. */
  readonly link: number;
  readonly method?: { readonly name: string; readonly isStatic: boolean };
  readonly returnsNumbers: boolean;
  readonly isStraightThrough: boolean;
}

export interface Program extends SourceLines {
  readonly subjects: readonly Subject[];
  readonly load: (helpers: object, globals: unknown) => void;
  /** Present if it seems to make functions from text. */
  readonly rewriteFunction?: (texts: readonly string[]) => string;
  /** The links after these are whole packages, which only serve to find their classes. */
  readonly usedLinks: number;
  readonly drawsRandomNumbers: boolean;
}

/** A variable that the real program exports or imports, as the rewritten one has it. */
interface Link {
  readonly read: () => unknown;
  readonly write?: (value: unknown) => void;
}

export class Instance {
  readonly links: Link[] = [];
  readonly mirror = new Mirror();
  /** What went wrong while it loaded, if anything did. */
  readonly failure?: { readonly error: unknown };
  readonly suspicion?: Obstacle;
  /** No function has run in it yet. */
  isFresh = true;

  /** `real` has the real value of each link, classes and functions first, and `loaded` what they held. */
  constructor(program: Program, real: readonly unknown[], loaded: Snapshot) {
    const loading = new Recording();
    repeatDraws([]);
    try {
      whileRecording(loading, () => this.load(program, real));
      real.forEach((value, k) => this.mirror.pair(loaded, value, this.links[k]?.read()));
    } catch (error) {
      this.failure = { error };
    }
    this.suspicion = loading.suspicion;
  }

  private load(program: Program, real: readonly unknown[]): void {
    const { links } = this;
    function OwnFunction(...args: unknown[]): unknown {
      const made = Function(...(args as string[]));
      const body = program.rewriteFunction?.(args.map(String));
      return body ? Function("$$helpers", "$$globals", body)(helpers, globals) : made;
    }
    OwnFunction.prototype = Function.prototype;
    const globals = globalScope({
      Function: OwnFunction,
      require: requireOutside,
      structuredClone: cloneStructure,
    });
    const link = (k: number, read: Link["read"], write?: Link["write"]): void => {
      links[k] = { read, write };
    };
    const given = (k: number): unknown => stopGradient(real[k]);
    const directives = {
      modelled,
      passive,
      ruled,
      straightThrough,
      stopGradient,
      link,
      given,
      userRules: {},
    };
    const access = { get, set, has, place, invoke, standIn };
    const helpers = { ...operators, ...directives, ...access, unbox, withSlopeOf };
    program.load(helpers, globals);
  }
}

/** Keeps the loaded program from call to call. */
export class Host {
  private current?: Instance;
  /** The real program as it was after loading, when a new instance is most like it. */
  private readonly links: readonly unknown[];
  private readonly loaded: Snapshot;

  constructor(
    readonly program: Program,
    readonly realLinks: () => readonly unknown[],
  ) {
    this.links = realLinks();
    this.loaded = new Snapshot(this.links.slice(0, program.usedLinks), isBuiltIn);
  }

  newInstance(): Instance {
    return new Instance(this.program, this.links, this.loaded);
  }

  get instance(): Instance {
    return (this.current ??= this.newInstance());
  }

  reload(): void {
    this.current = undefined;
  }
}
