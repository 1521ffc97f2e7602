// Watches and steers kernels from outside, through the engine's own interface.
import { ADDRESS } from "../../src/runtime/kernel-format.js";
import { Kernel } from "../../src/runtime/kernel.js";
import { Outputs } from "../../src/runtime/kernel-outputs.js";
import { releaseTape } from "../../src/runtime/tape.js";
import { engine } from "../../src/runtime/workspace.js";

/**
 * `natural` changes nothing. `always` keeps every finished run, however small, and `without lanes`
 * does so with all lanes barred. `never` leaves all to the TypeScript code.
 */
export type Policy = "natural" | "always" | "without lanes" | "never";

export interface Watched<T> {
  readonly result: T;
  /** How many runs were written back. */
  readonly kept: number;
  readonly failures: number[];
  /** The sum of the kernels' own estimates, which tells which loops ran. */
  readonly saving: number;
}

export function watch<T>(policy: Policy, action: () => T): Watched<T> {
  const seen = { kept: 0, failures: [] as number[], saving: 0 };
  const { Instance } = engine();
  const [{ accepts }, { commit }] = [Kernel.prototype, Outputs.prototype];
  function Watching(module: object, imports: { host: { memory: { buffer: ArrayBuffer } } }) {
    const { exports } = new Instance(module, imports);
    const words = new Int32Array(imports.host.memory.buffer);
    const run = () => {
      if (policy === "without lanes") words[ADDRESS.barred >> 2] = -1;
      try {
        exports.run();
      } catch (error) {
        seen.failures.push(words[ADDRESS.failure >> 2]);
        throw error;
      }
      seen.saving += words[ADDRESS.saving >> 2];
      if (policy !== "natural") words[(ADDRESS.saving >> 2) + 1] = 2 ** 20;
    };
    return { exports: { ...exports, run } };
  }
  // Instances are kept with the memory.
  releaseTape();
  Object.assign(engine(), { Instance: Watching });
  if (policy !== "natural") Kernel.prototype.accepts = () => policy !== "never";
  Outputs.prototype.commit = function (this: Outputs) {
    seen.kept++;
    commit.call(this);
  };
  try {
    return { result: action(), ...seen };
  } finally {
    Object.assign(engine(), { Instance });
    Object.assign(Kernel.prototype, { accepts });
    Object.assign(Outputs.prototype, { commit });
    releaseTape();
  }
}
