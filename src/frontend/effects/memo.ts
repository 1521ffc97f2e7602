/** Remembers a result for each list of keys. */
export class Memo {
  private readonly next = new Map<unknown, Memo>();
  private held?: { readonly result: unknown };

  /** Whether these keys are seen for the first time. */
  isNew(keys: readonly unknown[]): boolean {
    let isNew = false;
    this.once(keys, () => (isNew = true));
    return isNew;
  }

  once<T>(keys: readonly unknown[], make: () => T): T {
    const end = keys.reduce<Memo>(
      (memo, key) => memo.next.get(key) ?? memo.next.set(key, new Memo()).get(key)!,
      this,
    );
    return (end.held ??= { result: make() }).result as T;
  }
}
