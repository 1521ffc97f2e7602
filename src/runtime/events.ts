// What code generated with `--checked` reports.

export interface DerivativeEvent {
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

/** The events since the last call, in the order in which each first occurred. */
export function takeDerivativeEvents(): DerivativeEvent[] {
  const { events } = eventLog();
  const taken = Array.from(events.values());
  events.clear();
  return taken;
}

/** Whether an event also throws a `RangeError`, which has the event as its `event`. */
export function throwOnDerivativeEvents(throws: boolean): void {
  eventLog().throws = throws;
}

export function noteEvent(kind: DerivativeEvent["kind"], message: string, position: string): void {
  const { events, throws } = eventLog();
  const text = `${position}: ${message}`;
  const event = events.get(text) ?? { kind, message, position, count: 0 };
  events.set(text, event);
  event.count++;
  if (throws) throw Object.assign(new RangeError(text), { event });
}

/** `a` and `b` are the derivatives that `result` was computed from. */
export function checkFinite(position: string, result: number, a = 0, b = 0): void {
  if (!Number.isFinite(result) && Number.isFinite(a) && Number.isFinite(b))
    noteEvent("non-finite", `a derivative became ${result}`, position);
}

/** For a product in which zero wins. */
export function checkFactors(position: string, a: number, b: number): void {
  if ((a === 0 || b === 0) && a * b !== 0)
    noteEvent("zero-times-infinity", `0 × ${a === 0 ? b : a} was taken as 0`, position);
}
