// Files are named from bench/, without an extension. A function has its file's name by default.
import path from "node:path";
import type { Values } from "../test/support/values.js";

export type Plain = (...args: unknown[]) => number;
export type Gradient = (...args: unknown[]) => { value: number; grad: Values };

const load = (file: string) => import(new URL(`${file}.js`, import.meta.url).href);

export async function loadPlain(file: string, name = path.basename(file)): Promise<Plain> {
  return (await load(file))[name];
}

export async function loadGradient(
  file: string,
  name = path.basename(file),
  suffix = "ad",
): Promise<Gradient> {
  return (await load(`${file}.${suffix}`))[`${name}Grad`];
}
