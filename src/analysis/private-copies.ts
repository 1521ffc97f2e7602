// Whether a private module-level object is only scratch space: nothing that it holds from before
// the call is read. Only then does a copy of it behave like the original.
import { isInstalled } from "../files/paths.js";
import { typeAt } from "../ir/builder.js";
import { isConstant, keyOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { isContainer, isOnly, joinAll, mayBe, Primitive, reachableShapes } from "../ir/types.js";
import { slotsOf, typeOfShape } from "../ir/types.js";
import type { Shape } from "../ir/types.js";
import { contains, containsDeeply, functionsFrom, walk } from "../ir/walk.js";
import { findFlow } from "./flow.js";

export interface Copy {
  /** Whether code outside the program may write to it. */
  isWritten(): boolean;
  /** Whether that is other code than the program has a copy of. */
  readonly isUsedElsewhere: () => boolean;
  /** Whether any code may change the length of a list in it. */
  isResized(): boolean;
  /** Writes that only happen on some paths are checked at run time, and not refused. */
  readonly isLenient: boolean;
}

export interface Verdict {
  /** The copies whose earlier contents are read. */
  readonly stale: Set<Shape>;
  /** The copies that the program writes to. */
  readonly written: Set<Shape>;
  /** The reads that may find something unwritten, with the shapes that they look into. */
  readonly unproven: Map<Instruction, Shape[]>;
}

/** Places as `shape:key`, where the key `*` is every place and `?` is some place. */
interface Progress {
  surely: Set<string>;
  perhaps: Set<string>;
}

/** Such as a callback. A package's own calls are followed through its heap. */
const runsUnknownCode = (it: Instruction): boolean =>
  it.op === "foreign" &&
  it.effect === "unknown" &&
  !it.isLastResort &&
  !(it.at && isInstalled(it.at.file.path));

const place = (shape: Shape, key: string): string => `${shape.id}:${key}`;
const common = (a: Set<string>, b: Set<string>): Set<string> =>
  new Set([...a].filter((it) => b.has(it)));
const copyOf = ({ surely, perhaps }: Progress): Progress => ({
  surely: new Set(surely),
  perhaps: new Set(perhaps),
});

export function judgeCopies(root: Fn, copies: ReadonlyMap<Shape, Copy>): Verdict {
  const verdict: Verdict = { stale: new Set(), written: new Set(), unproven: new Map() };
  const owners = new Map<Shape, Shape>();
  for (const top of copies.keys())
    for (const shape of reachableShapes(typeOfShape(top)))
      if (shape.origin === "global" && isContainer(shape)) owners.set(shape, top);
  const { written } = findFlow(root);
  for (const [shape, top] of owners) if (written.has(shape)) verdict.written.add(top);
  // What the caller is handed, the caller can write to.
  const outputs = joinAll([...root.params, ...root.block.yields].map(({ type }) => type));
  const handedOut = new Set([...reachableShapes(outputs)].map((shape) => owners.get(shape)));
  for (const [shape, top] of owners)
    if (!verdict.written.has(top) && !handedOut.has(top) && !copies.get(top)!.isWritten())
      owners.delete(shape);
  if (owners.size > 0)
    new Tracker(root, copies, owners, verdict).run(root.block, {
      surely: new Set(),
      perhaps: new Set(),
    });
  return verdict;
}

class Tracker {
  private readonly relevant = new Set<Fn>();
  /** Under one of these tests, a read supplies a default that is unlikely to be needed. */
  private readonly absenceTests = new Set<Operand>();
  private fallbackDepth = 0;
  private readonly open = new Set<Fn>();
  /** Shapes for which one key may mean several places. */
  private readonly blurred = new Set<Shape>();

  constructor(
    root: Fn,
    private readonly copies: ReadonlyMap<Shape, Copy>,
    private readonly owners: ReadonlyMap<Shape, Shape>,
    private readonly verdict: Verdict,
  ) {
    for (const shape of owners.keys())
      for (const slot of slotsOf(shape))
        for (const part of slot.type.shapes) this.blurred.add(part);
    const functions = functionsFrom(root);
    for (const fn of functions)
      walk(
        fn.block,
        (it) =>
          it.op === "view" && this.tracked(it.args[0]).forEach((shape) => this.blurred.add(shape)),
      );
    const matters = (it: Instruction): boolean =>
      it.op === "call"
        ? this.relevant.has(it.callee)
        : runsUnknownCode(it) ||
          it.args.some(
            (arg) => (it.op === "foreign" ? this.below(arg) : this.tracked(arg)).length > 0,
          );
    for (let count = -1; count < this.relevant.size;) {
      count = this.relevant.size;
      for (const fn of functions) if (contains(fn.block, matters)) this.relevant.add(fn);
    }
  }

  private tracked({ type }: Operand): Shape[] {
    return type.shapes.filter((shape) => this.owners.has(shape));
  }

  private below({ type }: Operand): Shape[] {
    return [...reachableShapes(type)].filter((shape) => this.owners.has(shape));
  }

  /** Returns whether the end of the block can be reached. */
  run(block: Block, progress: Progress): boolean {
    for (const it of block.body) {
      if (it.op === "throw") return false;
      if (it.op === "if") {
        const testsAbsence = this.absenceTests.has(it.args[0]);
        this.fallbackDepth += Number(testsAbsence);
        const arms = it.blocks
          .map((arm) => [arm, copyOf(progress)] as const)
          .filter((arm) => this.run(...arm));
        this.fallbackDepth -= Number(testsAbsence);
        if (arms.length === 0) return false;
        const [a, b] = [arms[0][1], arms.at(-1)![1]];
        const isLenient = (key: string): boolean =>
          [...this.owners].some(
            ([shape, top]) => key.startsWith(`${shape.id}:`) && this.copies.get(top)!.isLenient,
          );
        progress.surely = common(a.surely, b.surely);
        progress.perhaps = new Set([
          ...common(a.perhaps, b.perhaps),
          ...[...a.perhaps, ...b.perhaps].filter(isLenient),
        ]);
      } else if (it.op === "loop") {
        const inside = copyOf(progress);
        // A later pass comes after the unknown code of an earlier one.
        if (containsDeeply([it], runsUnknownCode))
          [inside, progress].forEach((at) => this.forget(at));
        for (const part of it.blocks) this.run(part, inside);
        progress.perhaps = inside.perhaps;
      } else if (it.op !== "call") this.step(it, progress);
      else if (this.relevant.has(it.callee) && !this.open.has(it.callee)) {
        this.open.add(it.callee);
        const returns = this.run(it.callee.block, progress);
        this.open.delete(it.callee);
        if (!returns) return false;
      }
    }
    return true;
  }

  private step(it: Instruction, progress: Progress): void {
    const [object, second] = it.args;
    if (it.op === "compute" && it.operator === "===" && isConstant(second, undefined))
      this.absenceTests.add(it.results[0]);
    const write = (key: string | undefined): void => {
      for (const shape of this.tracked(object)) {
        const isExact =
          key !== undefined && object.type.shapes.length === 1 && !this.blurred.has(shape);
        if (isExact) progress.surely.add(place(shape, key));
        progress.perhaps.add(
          place(shape, key === undefined || (shape.kind !== "record" && !isExact) ? "?" : key),
        );
      }
    };
    const require = (shapes: Shape[]): void => {
      for (const shape of shapes)
        if (!progress.surely.has(place(shape, "*")))
          this.verdict.stale.add(this.owners.get(shape)!);
    };
    const resized = (): Shape[] =>
      this.tracked(object).filter((shape) => {
        const top = this.owners.get(shape)!;
        // What only other code writes to is no scratch space, and a store may lengthen it.
        return (
          shape.kind !== "typed" &&
          (this.copies.get(top)!.isResized() || !this.verdict.written.has(top))
        );
      });
    switch (it.op) {
      case "load":
        return this.read(
          it,
          object,
          object.type.shapes.some((shape) => shape.kind === "map") ? undefined : keyOf(second),
          progress,
        );
      case "slice":
      case "convert":
        require(resized());
        return this.read(it, object, undefined, progress);
      case "copy":
        this.read(it, second, undefined, progress);
        return write(undefined);
      case "store":
        // An object that is put here would have to be followed from call to call.
        if (it.args[2].type.shapes.length > 0 && keyOf(second) === undefined)
          require(this.tracked(object));
        return write(keyOf(second));
      case "fill":
        require(resized());
        return write(it.args.length === 2 ? "*" : undefined);
      case "resize":
        return isConstant(second, 0) ? write("*") : require(this.tracked(object));
      case "append":
      case "removeLast":
        return require(this.tracked(object));
      case "length":
        return require(resized());
      case "record":
        return it.keys[0] === undefined && object ? require(this.tracked(object)) : undefined;
      case "foreign":
        if (it.empties) return write("*");
        if (runsUnknownCode(it)) this.forget(progress);
        return require(it.isTypeTest ? [] : it.args.flatMap((arg) => this.below(arg)));
    }
  }

  /** Unknown code may call whatever uses the originals. Who reads them is known only in the user's files. */
  private forget({ surely, perhaps }: Progress): void {
    for (const [shape, top] of this.owners) {
      const { isLenient, isUsedElsewhere } = this.copies.get(top)!;
      if (isLenient && this.verdict.written.has(top)) this.verdict.stale.add(top);
      for (const places of isUsedElsewhere() ? [surely, perhaps] : [])
        for (const it of places) if (it.startsWith(place(shape, ""))) places.delete(it);
    }
  }

  private read(
    it: Instruction,
    object: Operand,
    key: string | undefined,
    { surely, perhaps }: Progress,
  ): void {
    for (const shape of this.tracked(object)) {
      const top = this.owners.get(shape)!;
      if (surely.has(place(shape, "*")) || (key !== undefined && surely.has(place(shape, key))))
        continue;
      const content = typeAt(typeOfShape(shape), key);
      const leadsOn =
        !mayBe(content, ~Primitive.missing) &&
        content.shapes.length > 0 &&
        content.shapes.every((part) => this.owners.has(part));
      if (leadsOn && shape.kind !== "map") continue;
      const mayBeWritten = [...perhaps].some((it) =>
        key === undefined
          ? it.startsWith(place(shape, ""))
          : [key, "?", "*"].some((other) => it === place(shape, other)),
      );
      const holdsMark =
        isOnly(content, Primitive.number) &&
        shape.kind !== "map" &&
        /^(Float(32|64)Array|Int32Array|)$/.test(shape.typedArray ?? "");
      const isFallback =
        this.fallbackDepth > 0 && this.verdict.written.has(top) && this.copies.get(top)!.isLenient;
      if ((mayBeWritten || isFallback) && holdsMark)
        this.verdict.unproven.set(it, [...(this.verdict.unproven.get(it) ?? []), shape]);
      else this.verdict.stale.add(top);
    }
  }
}
