// The differentiated versions of one function. Each is derived when a mode first asks for it.
import { Activity } from "../../src/analysis/activity.js";
import { findObstacles } from "../../src/analysis/obstacles.js";
import { Refusal } from "../../src/diagnostics.js";
import { docComment } from "../../src/emit/line.js";
import type { Line } from "../../src/emit/line.js";
import type { ModuleWriter } from "../../src/emit/module.js";
import type { Directive } from "../../src/ir/directed.js";
import { derivedName, newValue } from "../../src/ir/ir.js";
import type { Fn, Instruction, Value } from "../../src/ir/ir.js";
import { opaqueType } from "../../src/ir/runtime-calls.js";
import { runtimeType } from "../../src/ir/symbols.js";
import { cloneProgram, contains, functionsFrom } from "../../src/ir/walk.js";
import { threadFromRoot } from "../derive/thread.js";
import { anySideEffect, journalEffects } from "../directives/effects.js";
import { expandDerivatives } from "../directives/flat.js";
import { readyFor } from "../directives/ready.js";
import { finish } from "../passes/finish.js";
import { makeAdjointEntry } from "../interface/adjoint-entry.js";
import { recordType } from "../interface/interface.js";
import type { Interface } from "../interface/interface.js";
import {
  adjointDoc,
  entryHeader,
  independentOf,
  shadowedOf,
  shadowRecordType,
  tangentDoc,
} from "../interface/signatures.js";
import { makeTangentEntry } from "../interface/tangent-entry.js";
import type { TangentWorker } from "../interface/wrapper.js";
import { takeSidesForCurvature } from "../kinks/curvature.js";
import { cleanUp } from "../optimise/clean-up.js";
import type { Observer, Prepared } from "../passes/prepare.js";
import { Tangents } from "../tangent/tangent.js";
import { makeGradientFunction } from "./gradient-function.js";

const isLinearisation = (it: Instruction): boolean => it.op === "linearise";

export class Workers {
  readonly described: Interface;
  readonly resultType: string;
  private readonly made = new Map<string, unknown>();

  constructor(
    readonly module: ModuleWriter,
    readonly prepared: Prepared,
    private readonly after: Observer,
    /** Adds the checks of `--checked` to a finished program. */
    readonly addChecks?: (root: Fn) => void,
    /** Gives it kernels in WebAssembly. */
    private readonly offload?: (root: Fn) => void,
  ) {
    this.described = prepared.described;
    this.resultType =
      this.described.declaredResult ?? module.types.print(prepared.root.block.yields[0].type);
  }

  get shadowRecord(): string {
    return shadowRecordType(this.described, this.resultType);
  }

  /** The workers of a variant of the program. */
  forProgram(root: Fn): Workers {
    return new Workers(
      this.module,
      { ...this.prepared, root },
      this.after,
      undefined,
      this.offload,
    );
  }

  private once<T>(key: string, make: () => T): T {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }

  /** A copy of the program, ready for a transform. */
  ready(mode: "tangent" | "adjoint", isFirstOfTwo = false): Activity {
    const root = cloneProgram(this.prepared.root);
    if (isFirstOfTwo) takeSidesForCurvature(this.analyse(root));
    return readyFor(mode, () => this.analyse(root), isFirstOfTwo);
  }

  analyse(root: Fn): Activity {
    const shadowed = shadowedOf(this.described).map((arg) => arg.position);
    return new Activity(root, shadowed);
  }

  /** Adds `root` to the module and returns its spelling; `leading` are the types of its first parameters. */
  emit(
    root: Fn,
    suffix: string,
    isExported: boolean,
    doc: Line[],
    result: string,
    ...leading: string[]
  ): string {
    const { module, described } = this;
    finish(root, (fn) => module.nameOfFunction(fn), this.addChecks, this.offload);
    const spelling = module.declare(described.name + suffix, isExported);
    const unit = module.emit(
      root,
      `${isExported ? "export " : ""}function ${spelling}`,
      entryHeader(described, result, ...leading),
    );
    module.add({ ...unit, lines: [...doc, ...unit.lines] }, isExported);
    return spelling;
  }

  tangent(): string {
    return this.once("tangent", () => {
      const activity = this.ready("tangent");
      makeTangentEntry(this.described, new Tangents(activity));
      const spelling = this.emit(
        activity.root,
        "Tangent",
        this.prepared.modes.includes("tangent"),
        tangentDoc(this.described),
        this.resultType,
        this.shadowRecord,
      );
      this.after("tangent", activity.root);
      return spelling;
    });
  }

  adjoint(): string {
    return this.once("adjoint", () => {
      const activity = this.ready("adjoint");
      makeAdjointEntry(this.described, activity, false);
      const spelling = this.emit(
        activity.root,
        "Adjoint",
        this.prepared.modes.includes("adjoint"),
        adjointDoc(this.described),
        this.resultType,
        this.shadowRecord,
      );
      this.after("adjoint", activity.root);
      return spelling;
    });
  }

  /** The adjoint that sweeps back over one recording for as long as a callback gives it weights. */
  sweeps(hasJournal: boolean): string {
    return this.once(`sweeps ${hasJournal}`, () => {
      const ready = this.ready("adjoint");
      const { activity, journal } = hasJournal ? withJournal(ready) : { activity: ready };
      makeAdjointEntry(this.described, activity, true);
      if (journal) activity.root.params.splice(2, 0, journal);
      const doc = docComment(
        `Records ${this.described.link} once, and sweeps back for each set of weights that \`next\` puts into \`d\`.`,
      );
      return this.emit(
        activity.root,
        "Sweeps",
        false,
        doc,
        this.resultType,
        this.shadowRecord,
        "(value: unknown) => boolean",
        ...(journal ? [runtimeType("Journal")] : []),
      );
    });
  }

  /** A tangent for `lanes` directions, which can be run again without repeating a side effect. */
  tangents(lanes: number): TangentWorker {
    const { root } = this.prepared;
    if (lanes === 1 && !needsJournal(root))
      return { spelling: this.tangent(), lanes, hasJournal: false };
    const doc = docComment(
      `Runs ${this.described.link} and its derivatives along ${lanes === 1 ? "one direction" : `${lanes} directions at once`}.`,
    );
    return this.once(`tangents ${lanes}`, () =>
      this.repeatableTangent(
        this.described,
        this.resultType,
        () => this.ready("tangent"),
        `Tangents${lanes}`,
        doc,
        (activity) => new Tangents(activity, lanes),
      ),
    );
  }

  /** The function that returns `{ value, grad }`, as an interface and as a program. */
  get gradient(): {
    readonly described: Interface;
    readonly resultType: string;
    readonly ready: () => Activity;
  } {
    const resultType = `{ value: ${this.resultType}; grad: ${recordType(independentOf(this.described))} }`;
    const ready = (): Activity => {
      const first = this.ready("adjoint", true);
      const { root } = first;
      makeGradientFunction(this.described, first);
      expandDerivatives(root);
      cleanUp(root);
      const second = readyFor("tangent", () => new Activity(root, first.shadowed));
      const [obstacle] = findObstacles(second);
      if (obstacle)
        throw new Refusal({ ...obstacle, message: `for second derivatives, ${obstacle.message}` });
      return second;
    };
    return {
      described: { ...this.described, result: "object", declaredResult: resultType },
      resultType,
      ready,
    };
  }

  gradientTangent(): TangentWorker {
    const { described, resultType, ready } = this.gradient;
    const doc = docComment(
      `The value and gradient of ${described.link}, and the gradient's derivative along the direction in \`d\`.`,
    );
    return this.once("gradient tangent", () =>
      this.repeatableTangent(
        described,
        resultType,
        ready,
        "GradTangent",
        doc,
        (activity) => new Tangents(activity),
      ),
    );
  }

  repeatableTangent(
    described: Interface,
    resultType: string,
    ready: () => Activity,
    suffix: string,
    doc: Line[],
    transform: (activity: Activity) => Tangents,
  ): TangentWorker {
    const hasJournal = needsJournal(this.prepared.root);
    const { activity, journal } = hasJournal ? withJournal(ready()) : { activity: ready() };
    const { root } = activity;
    const shadows = transform(activity);
    const isOfGradient = described.result !== this.described.result;
    makeTangentEntry(described, shadows, journal ? [journal] : [], isOfGradient);
    const records = shadows.eachLane(() => shadowRecordType(described, resultType));
    const spelling = this.emit(
      root,
      suffix,
      false,
      doc,
      resultType,
      ...records,
      ...(hasJournal ? [runtimeType("Journal")] : []),
    );
    return { spelling, lanes: shadows.lanes, hasJournal };
  }
}

/** The program with its side effects noted in `journal`, which the caller makes a parameter. */
function withJournal({ root, shadowed }: Activity): { activity: Activity; journal?: Value } {
  const journal = newValue(opaqueType(runtimeType("Journal")), derivedName("journal"));
  journalEffects(root, {
    journal,
    why: "this mode runs the function more than once",
    isUnsteady: anySideEffect(root),
    also: isLinearisation,
    restoresAll: true,
  });
  threadFromRoot(root, journal);
  return { activity: new Activity(root, shadowed), journal };
}

export function hasDirective(root: Fn, test: (kind: Directive["kind"]) => boolean): boolean {
  return functionsFrom(root).some((fn) =>
    contains(fn.block, (it) => it.op === "loop" && !!it.directive && test(it.directive.kind)),
  );
}

/** A factorisation is noted like a side effect, so that one serves all directions. */
export function needsJournal(root: Fn): boolean {
  return (
    anySideEffect(root) || functionsFrom(root).some((fn) => contains(fn.block, isLinearisation))
  );
}
