// Whether an output is still what the compiler would write, decided without the compiler. Each
// output has a receipt under node_modules/.cache that lists what it was made from, by content.
import fs from "node:fs";
import path from "node:path";
import type { Problem } from "../report/problem.js";
import { compilerHash } from "./compiler-hash.js";
import { type Disk, hashOf } from "./disk.js";
import { headerFor } from "./header.js";
import type { Job } from "./job.js";
import { foldersAbove, statOf } from "./paths.js";

export interface Receipt {
  /** Stands for the compiler and the job. */
  readonly key: string;
  /** The state of every path that was consulted, the output among them. */
  readonly observations: readonly (readonly [path: string, state: string])[];
  /** Other generated modules that the source imports. */
  readonly upstream: readonly Job[];
  readonly warnings: readonly Problem[];
}

export function keyOf(job: Job): string {
  return hashOf(compilerHash() + headerFor(job));
}

/** Nothing where no `node_modules` lies above the output: such a project compiles every time. */
export function receiptPathFor(output: string): string | undefined {
  const modules = foldersAbove(output)
    .map((folder) => path.join(folder, "node_modules"))
    .find((folder) => statOf(folder)?.isDirectory());
  return modules && path.join(modules, ".cache", "adgen", `${hashOf(output)}.json`);
}

function readReceipt(output: string): Receipt | undefined {
  const file = receiptPathFor(output);
  try {
    return file === undefined ? undefined : (JSON.parse(fs.readFileSync(file, "utf8")) as Receipt);
  } catch {
    return undefined;
  }
}

/** The receipt of `job`, if all that it lists still holds. */
export function freshReceipt(job: Job, disk: Disk, above: string[] = []): Receipt | undefined {
  const receipt = readReceipt(job.output);
  if (receipt?.key !== keyOf(job)) return undefined;
  const chain = [...above, job.output];
  const holds =
    disk.stillShows(receipt.observations) &&
    receipt.upstream.every(
      (other) => chain.includes(other.output) || freshReceipt(other, disk, chain),
    );
  return holds ? receipt : undefined;
}
