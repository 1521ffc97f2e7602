// Chooses the regions that become kernels: the longest runs of instructions that fit, from the outside in.
import type { Block, Fn, Instruction, Value } from "../../src/ir/ir.js";
import { TAPE } from "../../src/ir/types.js";
import { containsDeeply, countUses, freeValues } from "../../src/ir/walk.js";
import type { Region } from "./call-kernel.js";
import { compileRegion } from "./compile.js";
import { obstacleIn, sortOf, Unfit } from "./lower/support.js";
import type { LoopVerdict } from "../../src/kernel/verdicts.js";

const hasLoop = (it: Instruction): boolean => containsDeeply([it], (inner) => inner.op === "loop");

/** Leaves out the ends that gain nothing, except where that would make an object or the tape cross over. */
function trim(run: Instruction[]): Instruction[] {
  const made = new Set(
    run.flatMap((it) => it.results.filter((result) => sortOf(result) === "object")),
  );
  const matters = (it: Instruction): boolean =>
    hasLoop(it) || [...freeValues({ body: [it], yields: [] })].some((value) => value.type === TAPE);
  const first = run.findIndex(
    (it) =>
      matters(it) ||
      it.op === "allocate" ||
      it.op === "convert" ||
      it.op === "slice" ||
      it.op === "array",
  );
  const last = run.findLastIndex(
    (it) => matters(it) || it.args.some((arg) => made.has(arg as Value)),
  );
  return run.slice(first, last + 1);
}

export class RegionFinder {
  readonly regions: Region[] = [];
  readonly verdicts: LoopVerdict[] = [];
  private readonly seen = new Set<Fn>();

  constructor(private readonly root: Fn) {
    this.visitFunction(root);
  }

  private visitFunction(fn: Fn): void {
    if (this.seen.has(fn)) return;
    this.seen.add(fn);
    this.visit(fn.block);
  }

  private visit(block: Block): void {
    if (!block.body.some(hasLoop)) return;
    let run: Instruction[] = [];
    for (const it of block.body) {
      const obstacle = obstacleIn(it);
      if (!obstacle) {
        run.push(it);
        continue;
      }
      this.tryRun(block, run);
      this.descend(it, obstacle);
      run = [];
    }
    this.tryRun(block, run);
  }

  private descend(it: Instruction, reason: string): void {
    if (it.op === "loop")
      this.verdicts.push({
        at: it.at?.statement,
        isReverse: !!it.reverse,
        isInKernel: false,
        reason,
      });
    if (it.op === "call") this.visitFunction(it.callee);
    for (const block of it.op === "loop" ? [it.blocks[1]] : it.blocks) this.visit(block);
  }

  private tryRun(block: Block, run: Instruction[]): void {
    const loops = run.filter(hasLoop);
    if (loops.length === 0) return;
    const body = trim(run);
    const reason = this.compile(block, body);
    if (!reason) return;
    for (const it of loops) {
      const own = body.length > 1 ? this.compile(block, [it]) : reason;
      if (own) this.descend(it, own);
    }
  }

  /** Says why not, unless it has added the region. */
  private compile(block: Block, body: Instruction[]): string | undefined {
    const free = [...freeValues({ body, yields: [] })];
    const later = countUses({
      body: block.body.slice(block.body.indexOf(body.at(-1)!) + 1),
      yields: block.yields,
    });
    const yields = body.flatMap((it) => it.results.filter((result) => later.has(result)));
    const fn = {
      name: this.root.name,
      params: free.filter((it) => sortOf(it) !== "none"),
      block: { body, yields },
    };
    try {
      const compiled = compileRegion(fn);
      this.regions.push({ block, fn, tape: free.find((it) => it.type === TAPE), compiled });
      this.verdicts.push(...compiled.verdicts);
      return undefined;
    } catch (error) {
      if (error instanceof Unfit) return error.message;
      throw error;
    }
  }
}
