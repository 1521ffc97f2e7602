// The numbers of shadows in the order in which they are counted: depth first, by index and by key.
import { forEachPlace, isNumberList, read, write } from "./containers.js";
import type { Container } from "./containers.js";

/** A run of places: those of `keys`, or else all of a list of numbers. */
interface Run {
  readonly container: Container;
  readonly keys?: unknown[];
  readonly start: number;
}

/** The numbers under some keys of a record, as one list that can be read and written. */
export class Numbers {
  length = 0;
  private readonly runs: Run[] = [];

  constructor(record: Container, names: readonly unknown[]) {
    forEachPlace<void>(record, names, undefined, (part, key, _, container) => {
      if (typeof part === "number") {
        if (this.runs.at(-1)?.container !== container)
          this.runs.push({ container, keys: [], start: this.length });
        this.runs.at(-1)!.keys!.push(key);
        this.length++;
      } else if (isNumberList(part)) {
        this.runs.push({ container: part, start: this.length });
        this.length += part.length;
      }
    });
  }

  set(index: number, value: number): void {
    let [low, high] = [0, this.runs.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.runs[middle].start <= index) low = middle;
      else high = middle;
    }
    const { container, keys, start } = this.runs[low];
    write(container, keys ? keys[index - start] : index - start, value);
  }

  /** The result may be one of the record's own arrays. */
  values(): ArrayLike<number> {
    if (this.runs.length === 1 && !this.runs[0].keys) return this.runs[0].container as number[];
    return this.copyTo(new Float64Array(this.length));
  }

  copyTo(values: Float64Array, offset = 0): Float64Array {
    for (const { container, keys, start } of this.runs) {
      const at = offset + start;
      if (keys) keys.forEach((key, k) => (values[at + k] = read(container, key) as number));
      else values.set(container as number[], at);
    }
    return values;
  }
}
