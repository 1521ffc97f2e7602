import { isContainer, read, write } from "./containers.js";
import type { Container } from "./containers.js";
import { releaseWorkspace } from "./workspace.js";

const BYTES_PER_ENTRY = 8;
const INITIAL_SIZE = 256;
const PAGE_BITS = 7;
const PAGE_SIZE = 2 ** PAGE_BITS;

/** How many numbers and objects lie below. */
type Position = readonly [number, number];
const START: Position = [0, 0];

let limit = 2 ** 32;
let peak = 0;
// A call takes a tape for itself, so generated functions can be re-entered. One that throws never
// gives it back, and the next call simply gets a new one.
const idleTapes: Tape[] = [];

/** What a forward sweep records for its reverse sweep. Generated code reads `numbers` directly. */
export class Tape {
  numbers: Float64Array = new Float64Array(INITIAL_SIZE);
  top = 0;
  /** Objects go on short pages made for each call: V8 is slow to put new objects in an old array. */
  private pages: unknown[][] = [];
  private objectTop = 0;
  private kept = START;
  private readonly detours: { kept: Position; from: Position }[] = [];
  private readonly displaced: [Container, unknown, Container][] = [];

  /** Returns `numbers`, now with room for at least `size`. */
  grow(size: number): Float64Array {
    const room = Math.floor(limit / BYTES_PER_ENTRY) - this.pages.length * PAGE_SIZE;
    if (size > room) throw overLimit();
    const larger = new Float64Array(
      Math.min(room, Math.max(Math.ceil(size), Math.ceil(1.5 * this.numbers.length))),
    );
    larger.set(this.numbers);
    return (this.numbers = larger);
  }

  pushObject(object: unknown): void {
    const at = this.objectTop++;
    if (at >> PAGE_BITS === this.pages.length) this.addPage();
    this.pages[at >> PAGE_BITS][at & (PAGE_SIZE - 1)] = object;
  }

  private addPage(): void {
    if (this.bytes > limit) throw overLimit();
    this.pages.push(new Array<unknown>(PAGE_SIZE));
  }

  private get bytes(): number {
    return (this.numbers.length + this.pages.length * PAGE_SIZE) * BYTES_PER_ENTRY;
  }

  popObject(): unknown {
    const at = --this.objectTop;
    return this.pages[at >> PAGE_BITS][at & (PAGE_SIZE - 1)];
  }

  /** The present end of the recording, for sweeping over it more than once. */
  mark(): Position {
    const [numbers, objects] = this.kept;
    this.kept = [Math.max(numbers, this.top), Math.max(objects, this.objectTop)];
    return [this.top, this.objectTop];
  }

  rewind(mark: Position): void {
    [this.top, this.objectTop] = mark;
  }

  /** Moves past all that will be swept again, so that a sweep can record. */
  startDetour(): void {
    this.detours.push({ kept: this.kept, from: this.mark() });
    this.rewind(this.kept);
  }

  endDetour(): void {
    const { kept, from } = this.detours.pop()!;
    this.kept = kept;
    this.rewind(from);
  }

  /** Before a sweep puts an adjoint in a place that may hold a twin, which the next sweep needs. */
  keepTwin(holder: unknown, key: unknown): void {
    const twin = read(holder, key);
    if (isContainer(twin)) this.displaced.push([holder as Container, key, twin]);
  }

  restoreTwins(): void {
    for (const [holder, key, twin] of this.displaced.splice(0)) write(holder, key, twin);
  }

  /** Lets go of the user's objects. */
  clear(): void {
    peak = Math.max(peak, this.bytes);
    this.top = this.objectTop = 0;
    this.kept = START;
    if (this.pages.length > 0) this.pages = [];
    if (this.displaced.length > 0) this.displaced.length = 0;
  }
}

const overLimit = (): RangeError =>
  new RangeError(
    `The tape would exceed its limit of ${limit} bytes. Put /** @checkpoint */ on the longest loop, or raise the limit with setTapeLimit`,
  );

export function openTape(): Tape {
  return idleTapes.pop() ?? new Tape();
}

export function closeTape(tape: Tape): void {
  tape.clear();
  idleTapes.push(tape);
}

/** The most bytes that the tape of one call has taken since the last `releaseTape`. */
export function peakTapeSize(): number {
  return peak;
}

/** Frees the memory that is kept between calls, and starts measuring the peak anew. */
export function releaseTape(): void {
  idleTapes.length = 0;
  releaseWorkspace();
  peak = 0;
}

/** Makes a call throw a `RangeError` when its tape needs more than `bytes`. The default is 4 GiB. */
export function setTapeLimit(bytes: number): void {
  if (!(bytes >= INITIAL_SIZE * BYTES_PER_ENTRY))
    throw new RangeError(
      `The tape limit must be at least ${INITIAL_SIZE * BYTES_PER_ENTRY} bytes, not ${bytes}`,
    );
  limit = bytes;
  idleTapes.length = 0;
  releaseWorkspace();
}

export const tapeLimit = (): number => limit;

/** For a tape that lies in WebAssembly's memory. */
export function notePeak(bytes: number): void {
  peak = Math.max(peak, bytes);
}
