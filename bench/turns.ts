/** Alternates between calls on two sets of arguments, so that V8 can treat neither as constant. */
export function inTurn(first: () => unknown, second: () => unknown): () => unknown {
  let isFirst = false;
  return () => {
    isFirst = !isFirst;
    return isFirst ? first() : second();
  };
}
