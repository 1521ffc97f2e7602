// Writes a WebAssembly module, which imports its memory and its host functions from `host`.
import { list, sized, text, TYPE_CODES, unsigned } from "./binary.js";
import type { Bytes } from "./binary.js";
import { FunctionEncoder } from "./encode-function.js";
import type { Fn, InstructionOf, Value } from "./ir.js";
import { functionsFrom, instructionsIn } from "./walk.js";

const PREAMBLE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const [FUNCTION, MEMORY] = [0, 2];

/** One call of each host function, by name. */
export function hostCalls(functions: readonly Fn[]): Map<string, InstructionOf<"host">> {
  const all = instructionsIn(functions.map((fn) => fn.block));
  return new Map(all.flatMap((it) => (it.op === "host" ? [[it.name, it]] : [])));
}

function signature(from: readonly Value[], to: readonly Value[]): Bytes {
  return [0x60, ...[from, to].flatMap((side) => list(side.map(({ type }) => [TYPE_CODES[type]])))];
}

export function encodeModule(exported: Readonly<Record<string, Fn>>): Uint8Array {
  const functions = Object.values(exported).flatMap(functionsFrom);
  const hosts = [...hostCalls(functions).values()];
  // Each function has a type of its own, with the same index.
  const all = [...hosts.map((it) => it.name), ...functions];
  const indexOf = (callee: Fn | string): number => all.indexOf(callee);
  const section = (id: number, items: Bytes[]): Bytes => [id].concat(sized(list(items)));
  const imported = (name: string, ...what: Bytes): Bytes => [
    ...text("host"),
    ...text(name),
    ...what,
  ];
  const sections = [
    section(SECTION.types, [
      ...hosts.map((it) => signature(it.args, it.results)),
      ...functions.map((fn) => signature(fn.params, fn.block.yields)),
    ]),
    section(SECTION.imports, [
      imported("memory", MEMORY, 0, 1),
      ...hosts.map(({ name }, k) => imported(name, FUNCTION, ...unsigned(k))),
    ]),
    section(
      SECTION.functions,
      functions.map((fn) => unsigned(indexOf(fn))),
    ),
    section(
      SECTION.exports,
      Object.entries(exported).map(([name, fn]) => [
        ...text(name),
        FUNCTION,
        ...unsigned(indexOf(fn)),
      ]),
    ),
    section(
      SECTION.code,
      functions.map((fn) => sized(new FunctionEncoder(fn, indexOf).encode())),
    ),
  ];
  return Uint8Array.from(PREAMBLE.concat(...sections));
}
