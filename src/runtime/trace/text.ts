// Active numbers as text. The text is a token without digits, so it can be logged, serve as a key and
// be read back whole, while any other attempt to read it spoils the run's numbers and is found out.
import { Active, unbox, withSlopeOf } from "./active.js";
import type { Numeric } from "./active.js";
import { abandonLeftover, recording, refuse, suspect } from "./recording.js";
import type { Recording } from "./recording.js";

type Form = "exact" | "json" | "rounded";

/** Rounding to this many decimals or more only tidies a number. */
export const FINE_DECIMALS = 6;

const OPEN = "\ue000";
const TOKEN = /^\s*(\ue000[\ue030-\ue039]+\ue001)\s*$/;
const THROUGH_TEXT = "text that is taken apart, or that holds a rounded number";

interface Spoken {
  readonly boxes: Map<string, { box: Active; form: Form }>;
  readonly tokens: Map<string, string>;
}

const spokenIn = new WeakMap<Recording, Spoken>();
/** Tokens are never used again, since a cache may keep one from run to run. */
let tokens = 0;

export function tokenFor(box: Active, form: Form = "exact"): string {
  if (!spokenIn.has(recording)) spokenIn.set(recording, { boxes: new Map(), tokens: new Map() });
  const spoken = spokenIn.get(recording)!;
  const key = form + Active.node(box);
  if (form !== "rounded" && spoken.tokens.has(key)) return spoken.tokens.get(key)!;
  suspect("a number with a derivative becomes text or a key");
  const digits = Array.from(String(++tokens), (digit) => 0xe030 + Number(digit));
  const token = `${OPEN}${String.fromCharCode(...digits)}\ue001`;
  spoken.tokens.set(key, token);
  spoken.boxes.set(token, { box, form });
  return token;
}

/** The number that `text` stands for, if it holds a token of one of the `forms`. */
export function numberIn(text: string, ...forms: Form[]): Numeric | undefined {
  if (!text.includes(OPEN)) return undefined;
  const token = TOKEN.exec(text)?.[1];
  if (token === undefined) return forms.includes("exact") ? refuse(THROUGH_TEXT) : undefined;
  const { box, form } = spokenIn.get(recording)?.boxes.get(token) ?? {};
  if (!box || !form) return abandonLeftover();
  if (!forms.includes(form)) return forms.includes("exact") ? refuse(THROUGH_TEXT) : undefined;
  // Text drops the sign of a zero.
  return Object.is(Active.value(box), -0) ? withSlopeOf(0, box) : box;
}

/** `toFixed` and its kin. With `finest` digits or more, the text still stands for the number. */
const rounded = (real: (digits?: number) => string, finest: number) =>
  function (this: Active, digits?: number): string {
    const count = unbox(digits);
    if (!(recording.isStraightThrough || count! >= finest)) return tokenFor(this, "rounded");
    return tokenFor(withSlopeOf(Number(real.call(Active.value(this), count)), this) as Active);
  };

const METHODS = {
  toString(this: Active, radix = 10) {
    return tokenFor(this, radix === 10 ? "exact" : "rounded");
  },
  toLocaleString(this: Active) {
    return tokenFor(this, "rounded");
  },
  toJSON(this: Active) {
    return Number.isFinite(Active.value(this)) ? tokenFor(this, "json") : null;
  },
  toFixed: rounded(Number.prototype.toFixed, FINE_DECIMALS),
  toPrecision: rounded(Number.prototype.toPrecision, FINE_DECIMALS + 1),
  toExponential: rounded(Number.prototype.toExponential, FINE_DECIMALS),
};

for (const [name, value] of Object.entries(METHODS))
  Object.defineProperty(Active.prototype, name, { value });
