// The methods of arrays that look at numbers: as indices, as truth values, or to compare them.
import { isNumeric, unbox } from "./active.js";
import { withBoxes } from "./elements.js";
import { plain, same, Site, truthy } from "./operators.js";

export type Method = (this: unknown, ...args: unknown[]) => unknown;

const realMethod = (name: string): Method => Reflect.get(Array.prototype, name) as Method;

/** The positions of the arguments that are indices or counts. */
const INDICES: Record<string, readonly number[]> = {
  at: [0],
  copyWithin: [0, 1, 2],
  fill: [1, 2],
  flat: [0],
  slice: [0, 1],
  splice: [0, 1],
  toSpliced: [0, 1],
  with: [0],
};
const TESTING = ["every", "filter", "find", "findIndex", "findLast", "findLastIndex", "some"];

function byText(a: unknown, b: unknown): number {
  const [first, second] = [String(unbox(a)), String(unbox(b))];
  return first < second ? -1 : Number(first > second);
}

/** The method `name`, with its arguments passed through `adapt`. */
const adapted = (name: string, adapt: (args: unknown[]) => unknown[]): [string, Method] => [
  name,
  function (...args) {
    return realMethod(name).apply(withBoxes(this), adapt(args));
  },
];

const searching = (name: string): [string, Method] => [
  name,
  function (wanted, ...from) {
    if (!isNumeric(wanted)) return realMethod(name).call(this, wanted, ...from.map(unbox));
    const findsNaN = name === "includes" && Number.isNaN(unbox(wanted));
    const hits = Array.from(this as ArrayLike<unknown>, (item) =>
      findsNaN ? Number.isNaN(unbox(item)) : same(item, wanted, Site.search),
    );
    return realMethod(name).call(hits, true, ...from.map(unbox));
  },
];

export const ARRAY_METHODS: ReadonlyMap<string, Method> = new Map([
  ...Object.entries(INDICES).map(([name, positions]) =>
    adapted(name, (args) => args.map((arg, k) => (positions.includes(k) ? unbox(arg) : arg))),
  ),
  ...TESTING.map((name) =>
    adapted(name, ([test, self]) => [
      (...args: unknown[]) => truthy((test as Method).apply(self, args)),
    ]),
  ),
  ...["sort", "toSorted"].map((name) =>
    adapted(name, ([compare = byText]) => [
      (a: unknown, b: unknown) => plain((compare as Method)(a, b)),
    ]),
  ),
  ...["includes", "indexOf", "lastIndexOf"].map(searching),
]);

export const arrayMethod = (name: string): Method => ARRAY_METHODS.get(name) ?? realMethod(name);
