const NUMBER = new Float64Array(1);
const WORDS = new Int32Array(NUMBER.buffer);

const hashOfText = (text: string): number =>
  [...text].reduce((hash, letter) => Math.imul(hash, 31) + letter.codePointAt(0)!, 0);

/**
 * The results of calls that must not be made twice. The first run of some code notes them, and a
 * repetition reads them in place of calling.
 */
export class Journal {
  /** Whether this is the first run. */
  isLive = true;
  protected position = 0;
  private checksum = 0;
  private readonly entries: unknown[] = [];

  note(result: unknown): void {
    this.entries[this.position++] = result;
  }

  /** Generated code knows the type. */
  recall(): never {
    return this.entries[this.position++] as never;
  }

  /** Adds what has just been read to a checksum. */
  tally(value: unknown): void {
    const part =
      typeof value === "string" ? hashOfText(value) : Number(typeof value === "object" ? 0 : value);
    NUMBER[0] = part === part ? part : 0.123;
    this.checksum = Math.imul(this.checksum ^ WORDS[0], 0x01000193) + WORDS[1];
    this.checksum = Math.imul(this.checksum ^ (this.checksum >>> 15), 0x2c1b3c6d);
  }

  tallyAll(list: ArrayLike<unknown>): void {
    for (let k = 0; k < list.length; k++) this.tally(list[k]);
  }

  /** Ends a run, and throws if it has not read what the first run read. */
  confirm(cause: string): void {
    const { checksum } = this;
    this.checksum = 0;
    if (this.isLive) this.note(checksum);
    else if (this.recall() !== checksum)
      throw new Error(
        `Code that adgen cannot read has changed memory that the function reads, and ${cause}. Let it return its results instead.`,
      );
  }

  repeatFrom(position: number): void {
    this.checksum = 0;
    this.isLive = false;
    this.position = position;
  }
}
