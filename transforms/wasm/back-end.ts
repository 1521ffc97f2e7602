// The WebAssembly target for the derivatives of one function.
import type { ModuleWriter } from "../../src/emit/module.js";
import type { Fn } from "../../src/ir/ir.js";
import { printKernel } from "../../src/kernel/print.js";
import { callKernel } from "./call-kernel.js";
import type { Compiled } from "./compile.js";
import { kernelLines } from "./declare.js";
import { RegionFinder } from "./regions.js";
import { explain, summarise } from "../../src/kernel/verdicts.js";
import type { LoopVerdict } from "../../src/kernel/verdicts.js";

export class WasmBackEnd {
  private readonly verdicts: LoopVerdict[] = [];
  /** The spelling of each kernel, by its text: modes often have the same ones. */
  private readonly spellings = new Map<string, string>();
  private readonly kernels: Compiled[] = [];

  constructor(
    private readonly module: ModuleWriter,
    private readonly name: string,
    /** The checks of `--checked` report from TypeScript code. */
    private readonly isChecked: boolean,
  ) {}

  /** Gives kernels to a program that is finished but for the room on its tape. */
  readonly offload = (root: Fn): void => {
    const { regions, verdicts } = new RegionFinder(root);
    this.verdicts.push(...verdicts);
    const spellings = regions.map(({ compiled }) => this.declare(compiled));
    // A region may use the results of an earlier one, which that one's call then renames.
    for (const [k, region] of [...regions.entries()].reverse())
      callKernel(region, spellings[k], (type) => this.module.types.print(type));
  };

  get summary(): string {
    if (this.isChecked) return `${this.name}: all stays in TypeScript, because of --checked`;
    return summarise(this.name, this.verdicts);
  }

  get explanation(): string {
    return [this.summary, ...explain(this.verdicts)].join("\n  ");
  }

  get listing(): string {
    return this.kernels.map(({ root }) => printKernel(root)).join("\n\n") || this.summary;
  }

  private declare(compiled: Compiled): string {
    const [first, ...rest] = kernelLines(compiled, this.module);
    const key = rest.join();
    if (!this.spellings.has(key)) {
      const spelling = this.module.declare(`${this.name}Kernel`, false);
      const lines = [`const ${spelling} = ${first}`, ...rest].flatMap((line) => line.split("\n"));
      this.module.add({ lines: lines.map((text) => ({ text })), locals: new Set() }, false);
      this.spellings.set(key, spelling);
      this.kernels.push(compiled);
    }
    return this.spellings.get(key)!;
  }
}
