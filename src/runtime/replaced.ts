// Generated code has the derivatives of the functions that an exported constant held at first.
import { isContainer, keysOf, read } from "./containers.js";

/**
 * Notes the functions at `keys` of the constant, where `null` stands for every item, and returns what
 * throws if one has been replaced since.
 */
export function watchFunctions(
  place: string,
  constant: () => unknown,
  ...keys: (string | null)[]
): () => void {
  const collect = (part: unknown, level = 0, found: unknown[] = []): unknown[] => {
    if (level === keys.length) found.push(part);
    else if (isContainer(part))
      for (const key of keys[level] === null ? keysOf(part) : [keys[level]])
        collect(read(part, key), level + 1, found);
    return found;
  };
  let first: unknown[] | undefined;
  try {
    if (constant() !== undefined) first = collect(constant());
  } catch {
    // In a cycle of imports the source has not run yet, and the first call must serve.
  }
  return () => {
    const now = collect(constant());
    first ??= now;
    if (now.length !== first.length || now.some((it, k) => it !== first![k]))
      throw new TypeError(
        `adgen cannot follow the function that has been put in ${place}, since it has the derivatives of the first one only. Choose among fixed functions by a variable or an argument.`,
      );
  };
}
