// Sums up comparisons of derivatives.

export interface Comparison {
  readonly output: string;
  readonly input: string;
  readonly got: number;
  readonly expected: number;
  /** How far the two may differ, and how far `expected` itself may be off. */
  readonly allowed: number;
  readonly doubt: number;
  /** What errors are relative to. */
  readonly size: number;
}

export interface Check {
  readonly name: string;
  /** `unsure` where differences cannot judge some entry, as at a kink. */
  readonly status: "ok" | "unsure" | "wrong";
  readonly entries: number;
  readonly worst: {
    readonly output: string;
    readonly input: string;
    readonly got: number;
    readonly expected: number;
    readonly error: number;
  };
}

export interface Verification {
  /** Whether no check found an entry wrong. */
  readonly ok: boolean;
  readonly checks: readonly Check[];
  /** The inputs along which the point is at or near a kink. */
  readonly kinks: readonly string[];
  /** The outputs that are NaN or infinite at the point, and so have no derivatives to check. */
  readonly nonFinite: readonly string[];
  /** All this as a table. */
  readonly text: string;
}

const STATUSES = ["ok", "unsure", "wrong"] as const;

/** An index into `STATUSES`. */
function severityOf({ got, expected, allowed, doubt }: Comparison): number {
  if (doubt === Infinity) return 1;
  if (!Number.isFinite(got) && !Number.isFinite(expected)) return 1;
  const distance = Math.abs(got - expected);
  return distance <= allowed ? 0 : distance <= allowed + 8 * doubt ? 1 : 2;
}

function errorOf({ got, expected, size }: Comparison): number {
  const error = got === expected ? 0 : Math.abs(got - expected) / (size || 1);
  return Number.isNaN(error) ? Infinity : error;
}

function summarise(name: string, comparisons: readonly Comparison[]): Check {
  const worst = comparisons.reduce((a, b) =>
    (severityOf(b) - severityOf(a) || errorOf(b) - errorOf(a)) > 0 ? b : a,
  );
  const { output, input, got, expected } = worst;
  return {
    name,
    status: STATUSES[severityOf(worst)],
    entries: comparisons.length,
    worst: { output, input, got, expected, error: errorOf(worst) },
  };
}

export function tabulate(
  compared: readonly (readonly [string, readonly Comparison[]])[],
  kinks: readonly string[],
  nonFinite: ReadonlyMap<string, number>,
): Verification {
  const checks = compared.map(([name, comparisons]) => summarise(name, comparisons));
  const shown = (number: number): string => String(Number(number.toPrecision(9)));
  const rows = [
    ["Check", "Result", "Entries", "Worst entry", "Got", "Expected", "Error"],
    ...checks.map(({ name, status, entries, worst }) => [
      name,
      status,
      String(entries),
      `∂${worst.output}/∂${worst.input}`,
      shown(worst.got),
      shown(worst.expected),
      worst.error === 0 ? "0" : worst.error.toExponential(0),
    ]),
  ];
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const lines = rows.map((row) => row.map((cell, k) => cell.padEnd(widths[k])).join("  "));
  const listed = (items: readonly string[]): string =>
    items.slice(0, 5).join(", ") + (items.length > 5 ? ", …" : "");
  const values = Array.from(nonFinite, ([name, value]) => `${name} is ${value}`);
  if (values.length > 0)
    lines.push(`The function itself is not finite at this point: ${listed(values)}.`);
  if (kinks.length > 0)
    lines.push(
      `The point is at or near a kink: the slopes on its two sides differ in ${listed(kinks)}.`,
    );
  // Keys are the user's text, and control characters must not reach a terminal.
  const text = lines.map((line) => line.trimEnd().replace(/\p{Cc}/gu, "\ufffd")).join("\n");
  const ok = checks.every(({ status }) => status !== "wrong");
  return { ok, checks, kinks, nonFinite: [...nonFinite.keys()], text };
}
