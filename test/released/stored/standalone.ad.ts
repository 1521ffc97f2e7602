// Code generated from "standalone.ts" by adgen. Do not edit.
// Options: {"standalone":true,"checked":true}

import type { f } from "./standalone.js";

type FloatArray = Float32Array | Float64Array;

type Container = object;

const isFloatArray = (value: unknown): value is FloatArray =>
  ArrayBuffer.isView(value) && (value as FloatArray)[Symbol.toStringTag]?.startsWith("Float");

/** Whether a value has a shadow that is an object. */
const isContainer = (value: unknown): value is Container =>
  typeof value === "object" &&
  value !== null &&
  (!ArrayBuffer.isView(value) || isFloatArray(value));

function read(container: unknown, key: unknown): unknown {
  return container instanceof Map
    ? container.get(key)
    : (container as Record<string, unknown> | undefined)?.[key as string];
}

function write(container: Container, key: unknown, value: unknown): void {
  if (container instanceof Map) container.set(key, value);
  else (container as Record<string, unknown>)[key as string] = value;
}

interface DerivativeEvent {
  kind: "kink" | "jump" | "zero-times-infinity" | "non-finite";
  /** What was met, such as `Math.abs at 0`. */
  message: string;
  /** `path:line:column`, from the folder of the differentiated file. */
  position: string;
  count: number;
}

interface EventLog {
  throws: boolean;
  readonly events: Map<string, DerivativeEvent>;
}

/** One log serves the ES module, the CommonJS one and every inlined copy of the runtime. */
function eventLog(): EventLog {
  const holder = globalThis as unknown as Record<symbol, EventLog | undefined>;
  return (holder[Symbol.for("adgen.events")] ??= { throws: false, events: new Map() });
}

function noteEvent(kind: DerivativeEvent["kind"], message: string, position: string): void {
  const { events, throws } = eventLog();
  const text = `${position}: ${message}`;
  const event = events.get(text) ?? { kind, message, position, count: 0 };
  events.set(text, event);
  event.count++;
  if (throws) throw Object.assign(new RangeError(text), { event });
}

/** `a` and `b` are the derivatives that `result` was computed from. */
function checkFinite(position: string, result: number, a = 0, b = 0): void {
  if (!Number.isFinite(result) && Number.isFinite(a) && Number.isFinite(b))
    noteEvent("non-finite", `a derivative became ${result}`, position);
}

/** For a product in which zero wins. */
function checkFactors(position: string, a: number, b: number): void {
  if ((a === 0 || b === 0) && a * b !== 0)
    noteEvent("zero-times-infinity", `0 × ${a === 0 ? b : a} was taken as 0`, position);
}

const BYTES_PER_ENTRY = 8;

const INITIAL_SIZE = 256;

const PAGE_BITS = 7;

const PAGE_SIZE = 2 ** PAGE_BITS;

/** How many numbers and objects lie below. */
type Position = readonly [number, number];

const START: Position = [0, 0];

let limit = 2 ** 32;

let peak = 0;

const idleTapes: Tape[] = [];

/** What a forward sweep records for its reverse sweep. Generated code reads `numbers` directly. */
class Tape {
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

function openTape(): Tape {
  return idleTapes.pop() ?? new Tape();
}

function closeTape(tape: Tape): void {
  tape.clear();
  idleTapes.push(tape);
}

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.x` and
 * `d.y`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(
  d: { x: number; y: number; return: number },
  x: number,
  y: number,
): number {
  const dx = d.x;
  let dy: number = d.y;
  while (y < 5) {
    const signX = Math.sign(x);
    const t = times(signX, dx);
    checkFactors("standalone.ts:3:28", signX, dx);
    checkFinite("standalone.ts:3:28", t, dx);
    const absX = Math.abs(x);
    if (absX === 0) noteEvent("kink", "Math.abs at 0", "standalone.ts:3:28");
    const t4 = 1.5 + absX;
    const t5 = t4 * dy;
    checkFinite("standalone.ts:3:17", t5, dy);
    const t7 = y * t;
    checkFinite("standalone.ts:3:17", t7, t);
    dy = t5 + t7;
    checkFinite("standalone.ts:3:17", dy, t5, t7);
    y *= t4;
  }
  d.return = dy;
  return y;
}

/**
 * The value of {@link f} and its gradient with respect to `x` and `y`.
 */
export function fGrad(x: number, y: number): { value: number; grad: { x: number; y: number } } {
  const d = { x: 0, y: 0, return: 1 };
  const value = fAdjoint(d, x, y);
  return { value, grad: { x: d.x, y: d.y } };
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.x` and `d.y`.
 */
function fAdjoint(d: { x: number; y: number; return: number }, x: number, y: number): number {
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  let pass = 0;
  while (y < 5) {
    if (top + 1 > stack.length) stack = tape.grow(top + 1);
    stack[top++] = y;
    const absX = Math.abs(x);
    if (absX === 0) noteEvent("kink", "Math.abs at 0", "standalone.ts:3:28");
    y *= 1.5 + absX;
    pass++;
  }
  const dResult = d.return;

  // line 3: while (y < 5)
  let dy: number = dResult;
  let dx = 0;
  for (let pass2 = pass - 1; pass2 >= 0; pass2--) {
    const y2 = stack[--top];

    // line 3: y *= 1.5 + Math.abs(x)
    const dy2 = (1.5 + Math.abs(x)) * dy;
    checkFinite("standalone.ts:3:17", dy2, dy);
    const t3 = y2 * dy;
    checkFinite("standalone.ts:3:17", t3, dy);
    const signX = Math.sign(x);
    const t5 = times(signX, t3);
    checkFactors("standalone.ts:3:28", signX, t3);
    checkFinite("standalone.ts:3:28", t5, t3);
    const dx2 = dx + t5;
    checkFinite("standalone.ts:3:28", dx2, dx, t5);
    dy = dy2;
    dx = dx2;
  }
  d.x += dx;
  d.y += dy;
  closeTape(tape);
  return y;
}
