// Writes one function of the second stage as WebAssembly. A value lives in a local variable, unless
// it is pure and used once in its own block: then it is computed on the stack, where it is needed.
import { ADDRESS, FAILURE, HEADER } from "../runtime/kernel-format.js";
import { accessCode, constantCode, list, OPCODE, TYPE_CODES, unsigned } from "./binary.js";
import type { Bytes } from "./binary.js";
import { address, newValue } from "./ir.js";
import type { Block, Fn, Instruction, InstructionOf, Value } from "./ir.js";
import { OPERATORS } from "./operators.js";
import { instructionsIn, operandsOf } from "./walk.js";

export class FunctionEncoder {
  private readonly code: Bytes = [];
  private readonly localTypes: number[] = [];
  private readonly locals = new Map<Value, number>();
  /** Locals that are taken, oldest first, and those that finished blocks have given back. */
  private readonly taken: number[] = [];
  private readonly spare: number[] = [];
  private readonly uses = new Map<Value, number>();
  private readonly delayed = new Map<Value, Instruction>();
  /** It is kept in the memory only across calls. */
  private readonly tapeTop = newValue({ type: "address" });
  private site: number | undefined;

  constructor(
    private readonly fn: Fn,
    private readonly indexOf: (callee: Fn | string) => number,
  ) {
    for (const value of [...instructionsIn([fn.block]).flatMap(operandsOf), ...fn.block.yields])
      this.uses.set(value, (this.uses.get(value) ?? 0) + 1);
  }

  encode(): Bytes {
    const { params, block } = this.fn;
    [...params, this.tapeTop].forEach((value) => this.declare(value));
    this.fetchTapeTop();
    this.block(block);
    this.publishTapeTop();
    const locals = this.localTypes.slice(params.length).map((type) => [1, type]);
    return list(locals).concat(this.code, OPCODE.end);
  }

  private write(...bytes: Bytes): void {
    this.code.push(...bytes);
  }

  private declare(value: Value): void {
    const type = TYPE_CODES[value.type];
    const free = this.spare.findIndex((local) => this.localTypes[local] === type);
    const local = free < 0 ? this.localTypes.push(type) - 1 : this.spare.splice(free, 1)[0];
    this.locals.set(value, local);
    this.taken.push(local);
  }

  private get(value: Value): void {
    const definition = this.delayed.get(value);
    if (value.constant !== undefined) this.write(...constantCode(value));
    else if (definition) this.evaluate(definition);
    else this.write(OPCODE.localGet, ...unsigned(this.locals.get(value)!));
  }

  /** Takes `values` off the stack. */
  private set(values: readonly Value[]): void {
    for (const value of values.toReversed())
      this.write(OPCODE.localSet, ...unsigned(this.locals.get(value)!));
  }

  private fetchTapeTop(): void {
    this.get(address(0));
    this.write(...accessCode("address", ADDRESS.tapeTop, false));
    this.set([this.tapeTop]);
  }

  private publishTapeTop(): void {
    this.storeWord(ADDRESS.tapeTop, this.tapeTop);
  }

  private storeWord(offset: number, value: Value): void {
    this.get(address(0));
    this.get(value);
    this.write(...accessCode("address", offset, true));
  }

  /** Leaves the block's yields on the stack, in the order of `order`. */
  private block({ body, yields }: Block, order = yields): void {
    const count = this.taken.length;
    const usedHere = new Set([...body.flatMap((it) => it.args), ...yields]);
    for (const it of body) {
      const [result] = it.results;
      const isExpression = it.op === "compute" || it.op === "select";
      if (isExpression && this.uses.get(result) === 1 && usedHere.has(result))
        this.delayed.set(result, it);
      else this.statement(it);
    }
    order.forEach((value) => this.get(value));
    this.spare.push(...this.taken.splice(count));
  }

  private statement(it: Instruction): void {
    it.results.forEach((result) => this.declare(result));
    if (it.op === "if") this.branch(it);
    else if (it.op === "loop") this.loop(it);
    else {
      this.evaluate(it);
      this.set(it.results);
    }
  }

  private branch(it: InstructionOf<"if">): void {
    const outer = this.site;
    this.get(it.args[0]);
    this.site = it.site ?? outer;
    it.blocks.forEach((block, k) => {
      this.write(...(k === 0 ? [OPCODE.if, OPCODE.noResult] : [OPCODE.else]));
      this.block(block);
      this.set(it.results);
    });
    this.write(OPCODE.end);
    this.site = outer;
  }

  private loop({ args, params, results, blocks: [test, body] }: Instruction): void {
    params.forEach((param, k) => this.locals.set(param, this.locals.get(results[k])!));
    args.forEach((arg) => this.get(arg));
    this.set(params);
    this.write(OPCODE.block, OPCODE.noResult, OPCODE.loop, OPCODE.noResult);
    this.block(test);
    this.write(OPCODE.i32Eqz, OPCODE.brIf, 1);
    const [next, stop] = [body.yields.slice(0, -1), body.yields.at(-1)!];
    const mayStop = stop.constant !== 0;
    this.block(body, mayStop ? [stop, ...next] : next);
    this.set(params);
    if (mayStop) this.write(OPCODE.brIf, 1);
    this.write(OPCODE.br, 0, OPCODE.end, OPCODE.end);
  }

  private guard(failure: number): void {
    const isInLanes = failure === FAILURE.irregular && this.site !== undefined;
    this.write(OPCODE.i32Eqz, OPCODE.if, OPCODE.noResult);
    this.storeWord(ADDRESS.failure, address(isInLanes ? FAILURE.lanes + this.site! : failure));
    this.write(OPCODE.unreachable, OPCODE.end);
  }

  /** Leaves the instruction's results on the stack. */
  private evaluate(it: Instruction): void {
    const args = it.op === "select" ? [...it.args.slice(1), it.args[0]] : it.args;
    args.forEach((arg) => this.get(arg));
    switch (it.op) {
      case "compute":
        return this.write(...OPERATORS[it.operator].code);
      case "select":
        return this.write(OPCODE.select);
      case "guard":
        return this.guard(it.failure);
      case "header":
      case "setHeader": {
        const kind = it.field === "data" ? "address" : "short";
        return this.write(...accessCode(kind, HEADER[it.field], it.op === "setHeader"));
      }
      case "load":
      case "store": {
        const { type } = it.op === "load" ? it.results[0] : it.args[1];
        const kind = it.part ?? (it.isShort ? "short" : type);
        return this.write(...accessCode(kind, it.offset, it.op === "store"));
      }
      case "fillBytes":
        return this.write(0xfc, 0x0b, 0);
      case "copyBytes":
        return this.write(0xfc, 0x0a, 0, 0);
      case "moveTape":
        [this.tapeTop, this.tapeTop, address(it.bytes)].forEach((value) => this.get(value));
        this.write(OPCODE.i32Add);
        return this.set([this.tapeTop]);
      case "host":
        return this.write(OPCODE.call, ...unsigned(this.indexOf(it.name)));
      case "call":
        this.publishTapeTop();
        this.write(OPCODE.call, ...unsigned(this.indexOf(it.callee)));
        return this.fetchTapeTop();
      default:
        throw new Error(`"${it.op}" is left in a kernel that is being encoded`);
    }
  }
}
