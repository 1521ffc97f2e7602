// The WebAssembly memory that all kernels share: their objects on a heap, and then the tape up to its end.
import { ADDRESS } from "./kernel-format.js";

/** The part of WebAssembly's interface in use. Not every project has its types. */
export interface Engine {
  readonly Memory: new (size: { initial: number }) => { readonly buffer: ArrayBuffer };
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object, imports: object) => { readonly exports: Exports };
}

export interface Exports {
  run(): void;
  hasNaN(address: number, count: number): number;
}

export const engine = (): Engine => (globalThis as unknown as { WebAssembly: Engine }).WebAssembly;

const PAGE = 2 ** 16;
/** Pages that are never touched cost nothing. */
const FIRST_SIZE = 2 ** 23;
/** For the heap and for the tape, so that addresses stay below 2³¹. */
const LARGEST_SIZE = 2 ** 30 - PAGE;

/** It is replaced and never grown: growing detaches a buffer, and then V8 checks every typed array of the process for that. */
export class Workspace {
  readonly memory: InstanceType<Engine["Memory"]>;
  readonly reals: Float64Array;
  readonly words: Int32Array;
  readonly instances = new WeakMap<object, Exports>();

  constructor(
    readonly heapSize: number,
    readonly tapeSize: number,
  ) {
    this.memory = new (engine().Memory)({ initial: Math.ceil((heapSize + tapeSize) / PAGE) });
    this.reals = new Float64Array(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
  }

  get tapeStart(): number {
    return this.reals.byteLength - this.tapeSize;
  }

  read(address: number): number {
    return this.words[address >> 2];
  }

  write(address: number, word: number): void {
    this.words[address >> 2] = word;
  }

  /** Empties the heap and the tape. */
  reset(slots: number): void {
    this.words.fill(0, ADDRESS.failure >> 2, ADDRESS.math >> 2);
    this.write(ADDRESS.heapTop, ADDRESS.slots + 16 * slots);
    this.write(ADDRESS.heapEnd, this.heapSize);
    this.write(ADDRESS.tapeStart, this.tapeStart);
    this.write(ADDRESS.tapeTop, this.tapeStart);
  }
}

let current: Workspace | undefined;

const tapeSizeFor = (wanted: number, limit: number): number =>
  8 * Math.floor(Math.min(wanted, limit, LARGEST_SIZE) / 8);

/** Nothing where the engine has no memory to give. */
function create(heapSize: number, tapeSize: number): Workspace | undefined {
  try {
    return new Workspace(heapSize, tapeSize);
  } catch {
    return undefined;
  }
}

export function workspaceFor(tapeLimit: number): Workspace | undefined {
  return (current ??= create(FIRST_SIZE, tapeSizeFor(FIRST_SIZE, tapeLimit)));
}

/** Returns whether that was possible. If not, the memory is given back, since TypeScript will need it. */
export function enlargeWorkspace(
  { heapSize, tapeSize }: Workspace,
  part: "heap" | "tape",
  tapeLimit: number,
): boolean {
  const heap = part === "heap" ? Math.min(4 * heapSize, LARGEST_SIZE) : heapSize;
  const tape = part === "tape" ? tapeSizeFor(4 * tapeSize, tapeLimit) : tapeSize;
  current = heap === heapSize && tape === tapeSize ? undefined : create(heap, tape);
  return current !== undefined;
}

export function releaseWorkspace(): void {
  // Not `=`: a standalone module may copy only this function, and `current` would count as unread.
  current &&= undefined;
}
