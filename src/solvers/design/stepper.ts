// All calls of the user's step y ← G(y, u) with its objective f(y, u). N is f + λᵀG.
import { checkFinite, checkIsArray } from "../common/checks.js";
import { distance, norm } from "../common/vectors.js";
import type { PiggybackOptions, Vector } from "./types.js";

/** y, λ and u. Iterates share arrays, and none is ever written to. */
export interface Position {
  readonly state: Float64Array;
  readonly multipliers: Float64Array;
  readonly design: Float64Array;
}

export interface Iterate extends Position {
  readonly objective: number;
  /** G */
  readonly nextState: Float64Array;
  /** ∂N/∂y */
  readonly nextMultipliers: Float64Array;
  /** ∂N/∂u */
  readonly gradient: Float64Array;
  readonly stateResidual: number;
  readonly adjointResidual: number;
  readonly isFinite: boolean;
}

export type Evaluate = (at: Position, objectiveWeight?: number) => Iterate;

/** Where a step of both state and multipliers leads. */
export function advanced(from: Iterate, design: Float64Array = from.design): Position {
  return { state: from.nextState, multipliers: from.nextMultipliers, design };
}

function checkVector(solver: string, name: string, vector: Vector): void {
  if (!(Array.isArray(vector) || vector instanceof Float64Array)) {
    throw new TypeError(`${solver}: ${name} must be a number[] or a Float64Array`);
  }
  if (vector.length === 0) throw new RangeError(`${solver}: ${name} is empty`);
  checkFinite(solver, name, vector);
}

/** `values` in an array of the kind that the user's function takes. */
export function like<V extends Vector>(model: V, values: Float64Array): V {
  if (!Array.isArray(model)) return values.slice() as V;
  const copy: number[] = [];
  for (let i = 0; i < values.length; i++) copy.push(values[i]);
  return copy as V;
}

export class Stepper<State extends Vector = Vector, Design extends Vector = Vector> {
  readonly start: Position;
  adjointEvaluations = 0;
  private readonly unknownGradient: Float64Array;
  private readonly solver: string;
  private readonly options: PiggybackOptions<State, Design>;

  constructor(solver: string, options: PiggybackOptions<State, Design>) {
    const { stepAdjoint, state, design } = options;
    if (typeof stepAdjoint !== "function") {
      throw new TypeError(`${solver}: stepAdjoint must be a function`);
    }
    checkVector(solver, "state", state);
    checkVector(solver, "design", design);
    const multipliers = options.multipliers ?? new Float64Array(state.length);
    checkIsArray(solver, "multipliers", multipliers);
    if (multipliers.length !== state.length) {
      throw new RangeError(
        `${solver}: multipliers has ${multipliers.length} entries, but state has ${state.length}`,
      );
    }
    checkFinite(solver, "multipliers", multipliers);
    this.unknownGradient = new Float64Array(design.length).fill(NaN);
    this.solver = solver;
    this.options = options;
    this.start = {
      state: Float64Array.from(state),
      multipliers: Float64Array.from(multipliers),
      design: Float64Array.from(design),
    };
  }

  /** One call of the adjoint. With an `objectiveWeight` of 0, it multiplies λ by G's Jacobian. */
  evaluate(at: Position, objectiveWeight = 1): Iterate {
    const { stepAdjoint, state, design } = this.options;
    const d = {
      state: like(state, at.multipliers),
      design: like(design, new Float64Array(design.length)),
      return: objectiveWeight,
    };
    const isFirst = this.adjointEvaluations++ === 0;
    const stepped = this.simulate("stepAdjoint", at, (y, u) =>
      isFirst ? this.insistOnShadows(d, (spy) => stepAdjoint(spy, y, u)) : stepAdjoint(d, y, u),
    );
    const nextMultipliers = new Float64Array(d.state);
    const gradient = new Float64Array(d.design);
    const adjointResidual = distance(nextMultipliers, at.multipliers);
    const isFinite = stepped.isFinite && Number.isFinite(adjointResidual + norm(gradient));
    return { ...stepped, nextMultipliers, gradient, adjointResidual, isFinite };
  }

  /** One call of the option `name`, with the derivatives left unknown. */
  simulate(name: string, at: Position, step: (state: State, design: Design) => number): Iterate {
    const state = like(this.options.state, at.state);
    const objective = step(state, like(this.options.design, at.design));
    if (typeof objective !== "number") {
      throw new TypeError(
        `${this.solver}: ${name} must advance the state in place and return the objective, a number`,
      );
    }
    if (state.length !== at.state.length) {
      throw new RangeError(
        `${this.solver}: ${name} changed the state's length from ${at.state.length} to ${state.length}`,
      );
    }
    const nextState = new Float64Array(state);
    const stateResidual = distance(nextState, at.state);
    return {
      state: at.state,
      multipliers: at.multipliers,
      design: at.design,
      objective,
      nextState,
      nextMultipliers: at.multipliers,
      gradient: this.unknownGradient,
      stateResidual,
      adjointResidual: NaN,
      isFinite: Number.isFinite(objective + stateResidual),
    };
  }

  /** An adjoint ignores the keys that it does not know, which would pass for a zero gradient. */
  private insistOnShadows<D extends object>(d: D, call: (d: D) => number): number {
    const unread = new Set<string | symbol>(["state", "design"]);
    const missing: string[] = [];
    const get = (target: D, key: string | symbol): unknown => {
      unread.delete(key);
      if (typeof key === "string" && !(key in target)) missing.push(key);
      return Reflect.get(target, key);
    };
    const misfit = (problem: string, cause?: unknown): TypeError =>
      new TypeError(
        `${this.solver}: stepAdjoint ${problem}. Call the step's first parameters state and design, and tag it "@wrt state, design"`,
        { cause },
      );
    let objective: number;
    try {
      objective = call(new Proxy(d, { get }));
    } catch (error) {
      throw missing.length > 0 ? misfit(`wants d.${missing[0]}`, error) : error;
    }
    for (const key of unread) throw misfit(`ignores d.${String(key)}`);
    return objective;
  }
}
