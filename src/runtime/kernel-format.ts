// What a compiled kernel and the runtime agree on. Generated files hold kernels, so none of this may change.

/** Byte addresses in the memory. All below `sink` is zero, for reads that nothing uses. */
export const ADDRESS = {
  /** Where lanes that are switched off write. */
  sink: 1024,
  /** Why the kernel stopped. It stays 0 where the tape ran into the end of the memory. */
  failure: 1040,
  /** A bit for each loop that must not run in lanes. */
  barred: 1044,
  heapTop: 1048,
  heapEnd: 1052,
  tapeStart: 1056,
  tapeTop: 1060,
  tapePeak: 1064,
  /** The kernel's estimate of what it has saved, in sixteenths of a processor cycle, as a 64-bit integer. */
  saving: 1072,
  /** The operands of a `Math` function, lane by lane. The results replace the first ones. */
  math: 1088,
  /** Eight bytes for each input, and afterwards for each output. The heap follows. */
  slots: 2048,
} as const;

/** Byte offsets in an object. `origin` numbers the copies of JavaScript objects from 1. */
export const HEADER = { length: 0, origin: 4, data: 8, capacity: 12, size: 16 } as const;

export const FAILURE = {
  tapeFull: 0,
  /** Something happened that only the TypeScript code gives JavaScript's meaning to. */
  irregular: 1,
  heapFull: 2,
  /** It needs more of the caller's tape than it was given. */
  tapeEmpty: 3,
  /** An assumption failed in lanes. The loop's bit in `barred` is added to this. */
  lanes: 4,
} as const;

/**
 * What a place holds: a double, a 32-bit integer, a flag as a double, a position among the kernel's
 * `texts` as a double, or an object of the layout with that index.
 */
export type Content = "number" | "integer" | "boolean" | "text" | number;

/** How a class of objects is copied. Objects of different layouts must not overlap if one is written. */
export interface Transfer {
  /** For lists: `Array` and the names of typed arrays. */
  readonly kinds?: readonly string[];
  /** Absent where only the length is read. */
  readonly items?: Content;
  /** For records: the fields in use. */
  readonly fields?: readonly (readonly [string, Content])[];
  readonly isWritten?: boolean;
  /** The kind of the lists that the kernel makes and hands out. */
  readonly makes?: string;
}

export interface KernelSource {
  readonly inputs: readonly Content[];
  readonly outputs: readonly Content[];
  readonly layouts: readonly Transfer[];
  /** Those that it names. Any other that it is given gets a later position. */
  readonly texts?: readonly string[];
  /** Whether it takes numbers from the caller's tape, and whether it leaves any there. */
  readonly pops?: boolean;
  readonly pushes?: boolean;
  /** Functions that each work through the first `count` lanes of `values`. */
  readonly math?: (values: Float64Array) => Record<string, (count: number) => void>;
  /** The module, in base 64. */
  readonly code: string;
}

/** The processor cycles that it takes to call a kernel, without the copying. */
export const CALL_COST = 4000;
