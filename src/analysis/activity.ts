// A number is active if it depends on an independent parameter (it is varied) and an output depends
// on it (it is useful). Only active numbers get derivatives.
import type { Fn, Instruction, Operand } from "../ir/ir.js";
import { mayBeNumber, reachableShapes } from "../ir/types.js";
import type { Shape } from "../ir/types.js";
import { contains, functionsFrom } from "../ir/walk.js";
import { findFlow, mayHoldNumber, numberPlaces } from "./flow.js";
import type { Flow, FlowNode } from "./flow.js";
import { Twins } from "./twins.js";

export class Activity {
  readonly flow: Flow;
  readonly varied: Set<FlowNode>;
  readonly useful: Set<FlowNode>;
  readonly twins: Twins;
  /** The positions of the parameters that have a shadow: `independent`, and those that receive derivatives. */
  readonly shadowed: number[];
  /** The positions of the parameters that the function may write to. */
  readonly written: number[];
  private readonly activeFunctions = new Set<Fn>();

  constructor(
    readonly root: Fn,
    independent: readonly number[],
    isOwn: (shape: Shape) => boolean = (shape) => shape.origin === "parameter",
  ) {
    const flow = (this.flow = findFlow(root));
    const inputs = (k: number): FlowNode[] => [
      root.params[k],
      ...numberPlaces(root.params[k].type, isOwn),
    ];
    const positions = root.params.map((_, k) => k);
    this.written = positions.filter((k) =>
      [...reachableShapes(root.params[k].type)].some(
        (shape) => isOwn(shape) && flow.written.has(shape),
      ),
    );
    this.varied = flow.forward.spread(independent.flatMap(inputs));

    // The initial contents of an output parameter have weights too, so they count as varied.
    const shadowed = new Set(independent);
    for (let count = -1; count < shadowed.size;) {
      count = shadowed.size;
      for (const k of this.written)
        if (numberPlaces(root.params[k].type).some((place) => this.varied.has(place)))
          shadowed.add(k);
      flow.forward.spread([...shadowed].flatMap(inputs), this.varied);
    }
    this.shadowed = positions.filter((k) => shadowed.has(k));

    const outputs = [...root.block.yields, ...this.written.map((k) => root.params[k])];
    const numbers = root.block.yields.filter((result) => mayHoldNumber(result.type));
    this.useful = flow.backward.spread([
      ...numbers,
      ...outputs.flatMap((it) => numberPlaces(it.type)),
    ]);
    this.twins = new Twins(root, (place) => this.varied.has(place) && this.useful.has(place));
    this.findActiveFunctions();
  }

  isActive(operand: Operand): boolean {
    return this.varied.has(operand) && this.useful.has(operand) && mayBeNumber(operand.type);
  }

  /** Whether it is an active number or has a twin. */
  carries(operand: Operand): boolean {
    return this.isActive(operand) || this.twins.exist(operand.type);
  }

  /** Whether `fn` needs a derivative of its own. */
  isActiveFunction(fn: Fn): boolean {
    return this.activeFunctions.has(fn);
  }

  private findActiveFunctions(): void {
    const functions = functionsFrom(this.root);
    const matters = (it: Instruction): boolean =>
      [...it.args, ...it.results].some((operand) => this.carries(operand)) ||
      (it.op === "call" && this.activeFunctions.has(it.callee));
    for (let count = -1; count < this.activeFunctions.size;) {
      count = this.activeFunctions.size;
      for (const fn of functions)
        if (
          !this.activeFunctions.has(fn) &&
          (fn.params.some((it) => this.carries(it)) || contains(fn.block, matters))
        )
          this.activeFunctions.add(fn);
    }
  }
}
