import type { Values } from "../test/support/values.js";

export interface Differentiated {
  readonly f: (...args: unknown[]) => number;
  readonly fGrad: (...args: unknown[]) => { value: number; grad: Values };
}

/** A function and its generated gradient, from a file named from bench/ without its extension. */
export async function loadGradient(file: string, name: string): Promise<Differentiated> {
  const [source, generated] = await Promise.all([
    import(`./${file}.js`),
    import(`./${file}.ad.js`),
  ]);
  return { f: source[name], fGrad: generated[`${name}Grad`] };
}
