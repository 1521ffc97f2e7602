/**
 * The results of calls that must not be made twice. The first run of some code notes them, and a
 * repetition reads them in place of calling.
 */
export class Journal {
  /** Whether this is the first run. */
  isLive = true;
  protected position = 0;
  private readonly entries: unknown[] = [];

  note(result: unknown): void {
    this.entries[this.position++] = result;
  }

  /** Generated code knows the type. */
  recall(): never {
    return this.entries[this.position++] as never;
  }

  repeatFrom(position: number): void {
    this.isLive = false;
    this.position = position;
  }
}
