/** What a forward sweep records for its reverse sweep. Generated code reads `numbers` directly. */
export class Tape {
  numbers: Float64Array = new Float64Array(256);
  top = 0;
  private readonly objects: unknown[] = [];
  private objectTop = 0;
  private marked: readonly [number, number] = [0, 0];

  /** Returns `numbers`, now with room for at least `size`. */
  grow(size: number): Float64Array {
    const larger = new Float64Array(Math.max(Math.ceil(size), 2 * this.numbers.length));
    larger.set(this.numbers);
    return (this.numbers = larger);
  }

  pushObject(object: unknown): void {
    this.objects[this.objectTop++] = object;
  }

  popObject(): unknown {
    return this.objects[--this.objectTop];
  }

  /** Notes the end of the recording, for sweeping over it more than once. */
  mark(): void {
    this.marked = [this.top, this.objectTop];
  }

  rewind(): void {
    [this.top, this.objectTop] = this.marked;
  }

  /** Lets go of the user's objects. */
  clear(): void {
    this.top = this.objectTop = 0;
    if (this.objects.length > 0) this.objects.length = 0;
  }
}

// A call takes a tape for itself, so generated functions can be re-entered. One that throws never
// gives it back, and the next call simply gets a new one.
const idleTapes: Tape[] = [];

export function openTape(): Tape {
  return idleTapes.pop() ?? new Tape();
}

export function closeTape(tape: Tape): void {
  tape.clear();
  idleTapes.push(tape);
}
