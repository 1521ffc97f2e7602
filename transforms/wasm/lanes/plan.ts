// Decides whether the passes of a loop can run side by side, and what the lanes then share.
import type {
  Cell,
  Instruction,
  InstructionOf,
  Layout,
  Place,
  Value,
} from "../../../src/kernel/ir.js";
import { instructionsIn } from "../../../src/kernel/walk.js";
import { Counting } from "../passes/counting.js";
import { innerCells, transientLayouts } from "../passes/lifetimes.js";
import { splitPass } from "./carried.js";
import type { Carried } from "./carried.js";
import { listTerms } from "./late-sums.js";
import type { LateSum } from "./late-sums.js";
import { Overlaps } from "./overlap.js";
import type { ItemAccess } from "./overlap.js";
import { NoLanes } from "./refusal.js";
import { Variance } from "./variance.js";

/** A list from outside the loop that every pass uses as its own. Each lane gets a copy. */
export interface Scratch {
  readonly list: Value;
  readonly place: Place;
  /** `refilled`: a pass reads only what it has written. `restored`: it leaves the list as it found it. */
  readonly use: "refilled" | "restored";
}

export interface Plan extends Carried {
  readonly width: number;
  readonly counting: Counting;
  readonly variance: Variance;
  /** The layouts of objects that are made in a pass, for all lanes at once. */
  readonly transient: ReadonlySet<Layout>;
  readonly scratch: readonly Scratch[];
  readonly lateSums: readonly LateSum[];
  readonly overlaps: Overlaps;
  /** The pushes, or else the pops, whose other end is outside the loop. */
  readonly recorded: readonly Instruction[];
  /** The cells in the order of their first pushes. */
  readonly cells: readonly Cell[];
}

function writtenPlaces(
  inside: readonly Instruction[],
  transient: ReadonlySet<Layout>,
): ItemAccess[][] {
  const byPlace = new Map<Place, ItemAccess[]>();
  for (const it of inside)
    if (it.op === "get" || it.op === "set" || it.op === "add")
      if (!transient.has(it.place.layout))
        byPlace.set(it.place, [...(byPlace.get(it.place) ?? []), it]);
  return [...byPlace.values()].filter((all) =>
    all.some((it) => it.op === "set" || it.op !== all[0].op),
  );
}

function scratchFor(accesses: readonly ItemAccess[], counting: Counting): Scratch {
  const [{ op, place, args }] = accesses;
  const [list] = args;
  const isOwnList = !place.layout.isRecord && place.type === "real" && counting.isInvariant(list);
  const isRestored = accesses.some((it) => it.op === "set" && it.isReverse);
  if (!isOwnList || accesses.some((it) => it.args[0] !== list) || (op !== "set" && !isRestored))
    throw new NoLanes("every pass updates the same places");
  return { list, place, use: op === "set" ? "refilled" : "restored" };
}

function findRecorded(
  head: readonly Instruction[],
  inside: readonly Instruction[],
): InstructionOf<"push" | "pop">[] {
  const inner = innerCells(inside);
  const recorded = inside.flatMap((it) =>
    (it.op === "push" || it.op === "pop") && !inner.has(it.cell) ? [it] : [],
  );
  if (recorded.some((it) => it.op !== recorded[0].op || !head.includes(it)))
    throw new NoLanes("its passes record different amounts for a later reverse sweep");
  return recorded;
}

/** It changes the loop, which must be a copy. */
export function planLanes(loop: Instruction, width: number): Plan {
  const lateSums = listTerms(loop);
  const counting = new Counting(loop);
  if (!counting.count) throw new NoLanes("its number of passes is not known when it starts");
  const inside = instructionsIn(loop.blocks);
  if (inside.some((it) => it.op === "call")) throw new NoLanes("it calls a recursive function");
  if (inside.some((it) => it.op === "host"))
    throw new NoLanes("it records objects for TypeScript code");
  const transient = transientLayouts(loop);
  const allocates = (it: Instruction): boolean =>
    it.op === "view" || ((it.op === "new" || it.op === "resize") && !transient.has(it.layout));
  if (inside.some(allocates))
    throw new NoLanes("its passes make or lengthen lists that outlive them");
  const carried = splitPass(
    counting,
    lateSums.map((it) => it.position),
  );
  const recorded = findRecorded(carried.head, inside);
  const seeds = [...loop.params, ...recorded.map((it) => it.cell)];

  const places = writtenPlaces(inside, transient);
  const first = new Variance(carried.head, seeds, transient);
  const isReused = (accesses: ItemAccess[]): boolean =>
    accesses.some((it) => it.op === "set" && !it.args.slice(0, 2).some(first.has));
  const scratch = places.filter(isReused).map((accesses) => scratchFor(accesses, counting));
  const overlaps = new Overlaps(counting, width);
  for (const accesses of places) if (!isReused(accesses)) overlaps.add(accesses);

  const wide = new Set([...transient, ...scratch.map(({ place }) => place.layout)]);
  const variance = new Variance(carried.head, seeds, wide);
  const cells = inside.flatMap((it) => (it.op === "push" ? [it.cell] : []));
  return {
    ...carried,
    width,
    counting,
    variance,
    transient,
    scratch,
    overlaps,
    recorded,
    cells,
    lateSums,
  };
}
