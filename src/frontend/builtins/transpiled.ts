// What the helpers of Babel and TypeScript do to the values that adgen follows. Like the prelude,
// this file is never run. The helpers themselves work by reflection, which cannot be specialised.

interface Step<T> {
  done: boolean;
  value: T;
}

export function transpiledTypeOf(value: unknown): string {
  return typeof value;
}

export function transpiledList<T>(items: T[]): T[] {
  return [...items];
}

export function transpiledConcatenation<T>(first: T[], second: T[]): T[] {
  return [...first, ...second];
}

export function transpiledStepper<T>(items: T[]): () => Step<T> {
  const list = Array.isArray(items) ? items : [...(items as T[])];
  let index = 0;
  return () => ({ done: index >= list.length, value: list[index++] });
}

export function transpiledIterator<T>(items: T[]): { s(): void; n: () => Step<T> } {
  return { s(): void {}, n: transpiledStepper(items) };
}

export function transpiledAssign(target: object, ...sources: object[]): object {
  return Object.assign(target, ...sources) as object;
}

export function transpiledPrototypeOf(derived: object): unknown {
  return Object.getPrototypeOf(derived);
}

export function transpiledSuper(self: object, derived: object, args?: unknown[]): object {
  (Object.getPrototypeOf(derived) as (...args: unknown[]) => void).apply(self, args!);
  return self;
}
